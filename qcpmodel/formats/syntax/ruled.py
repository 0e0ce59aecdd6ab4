"""Tables in plain text: with borders, as in Markdown, or with cells in groups, as Sudoku are typed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import groupby
from statistics import median_low

from qcpmodel.formats.hints import Hints
from qcpmodel.formats.syntax.delimited import field_label
from qcpmodel.formats.syntax.markup import from_markdown
from qcpmodel.formats.tables.cells import SPACED_CELL, labels_in
from qcpmodel.formats.tables.layout import MOST_TITLE_ROWS
from qcpmodel.formats.tables.rows import Row, skipped
from qcpmodel.model.labels import Label, LabelRows

HEAVY = "\u2503\u2551"
BAR = re.compile(rf"(?<!\\)[|\u2502{HEAVY}]")
RULE = re.compile(
    r"(?=.*(?:[-=_]{3}|[-=][+|]|[\u2500\u2501\u2550]))[-=_+|: \u2500-\u257f]++|[*.'](?:-{3,}+[*.'+])+"
)
MARKDOWN_RULE = re.compile(r"\|?(?: *+:?-++:? *+\|)+(?: *+:?-++:?)?")


@dataclass(frozen=True)
class Paste:
    rows: list[Row]
    labelled: bool | None = None
    # The cells between the borders of a row, and the rows between borders.
    groups: list[int] = field(default_factory=list)
    bands: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Whether it has the signs of its form. If not, it is only a guess, which must prove right.
    is_sure: bool = True
    regions: LabelRows | None = None
    # A phrase, and the text that it is about.
    dropped: list[tuple[str, list[str]]] = field(default_factory=list)
    walls: list[str] = field(default_factory=list)  # lines with borders that may mean more than a table's do


def beside_the_table(paste: Paste, lines: list[tuple[int, str]]) -> Paste:
    """A few lines above it are a title. Any others are quoted."""
    above = [number for number, _ in lines if number < paste.rows[0].line]
    titles = above if len(above) <= MOST_TITLE_ROWS else []
    others = [(number, line) for number, line in lines if number not in titles]
    phrases = skipped([number for number, _ in others], "remarks")
    dropped = [(phrase, [line for _, line in others]) for phrase in phrases]
    notes = [*paste.notes, *skipped(titles, "a title")]
    return replace(paste, notes=notes, dropped=[*paste.dropped, *dropped])


def _whole(text: str) -> list[Label]:
    return [field_label(from_markdown(text))]


def _characters(text: str) -> list[Label]:
    return [field_label(each) for each in text if not each.isspace()]


def _every_other(text: str) -> list[Label]:
    """Where a space is a hole."""
    return list(map(field_label, text[1::2])) if not text[::2].strip() else labels_in(text)


def ruled(text: str, hints: Hints) -> Paste | None:
    """What stands between two borders is one cell, or several: whichever comes nearest to a square."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    filled = [(number, line) for number, line in lines if line]
    rules = {number for number, line in filled if RULE.fullmatch(line)}
    rules |= {number for number, line in filled[1:2] if MARKDOWN_RULE.fullmatch(line) and not rules}
    content = [(number, line) for number, line in filled if number not in rules]
    has_bars = 2 * sum(bool(BAR.search(line)) for _, line in content) > len(content)
    unbarred = ((number, line) for number, line in content if has_bars and not BAR.search(line))
    titles = [number for number, line in unbarred if Row(0, [line]).is_title]
    content = [(number, line) for number, line in content if number not in titles]
    if not content or "[|" in text:
        return None
    is_framed = all(BAR.match(line) for _, line in content)
    parts = [
        (number, _between_bars(line, is_framed) if has_bars else SPACED_CELL.findall(line))
        for number, line in content
    ]
    ways: list[Callable[[str], list[Label]]] = [_whole, labels_in] if has_bars else [labels_in]
    if content[0][0] + 1 not in rules:
        # No band of a Sudoku has just one row.
        ways += [_every_other, _characters] if is_framed else [_characters]
    readings = [[(number, list(map(way, own))) for number, own in parts] for way in ways]

    def misfit(reading: list[tuple[int, list[list[Label]]]]) -> tuple[int, int]:
        widths = [sum(map(len, groups)) for _, groups in reading]
        wanted = hints.sides.get("width", median_low(widths) if hints.sides else len(widths))
        return max(abs(median_low(widths) - wanted), 1), len(set(widths[1:]))

    best = min(readings, key=misfit)
    rows = [Row(number, [cell for group in groups for cell in group]) for number, groups in best]
    runs = groupby(lines, lambda each: bool(each[1]) and each[0] not in rules)
    bands = [len(list(run)) for is_row, run in runs if is_row]
    groups = [len(group) for group in best[-1][1]]
    if set(groups) == {1} and re.search(f"[{HEAVY}]", (last := content[-1][1])[1:-1]):
        groups = [len(BAR.split(each)) for each in re.split(f"[{HEAVY}]", last[1:-1])]
    paste = Paste(rows, None, groups, [] if titles else bands, is_sure=has_bars or bool(rules))
    paste = beside_the_table(paste, [(number, line) for number, line in filled if number in titles])
    shapes = {tuple(map(len, groups)): number for number, groups in best[1:]}
    if has_bars and (len(shapes) > 1 or (len(groups) > 2 and max(groups) > 1)):
        paste = replace(paste, walls=[line for number, line in content if number in shapes.values()])
        paste = replace(paste, groups=[]) if len(shapes) > 1 else paste
    below_rules = [row.line for row in rows[1:] if row.line - 1 in rules]
    return _with_header(paste, has_header=bool(below_rules) and below_rules == [rows[1].line])


def _between_bars(line: str, is_framed: bool) -> list[str]:
    parts = BAR.split(line)
    return parts[1 : None if parts[-1] else -1] if is_framed else parts


def _with_header(paste: Paste, has_header: bool) -> Paste:
    top, *rest = paste.rows
    if has_header and not top.filled:
        return replace(paste, rows=rest, labelled=False)
    if len(rest) > 2 and len(rest[0].cells) == 1 and len(rest[-1].cells) == len(rest):
        # pandas prints the name of the index on a line of its own.
        notes = [*paste.notes, *skipped([rest[0].line], "the index's name")]
        return replace(paste, rows=[top, *rest[1:]], labelled=True, notes=notes)
    is_cayley = len(paste.groups) == 2 and paste.groups[0] == 1 < paste.groups[1]
    is_above_square = len(rest) == len(top.cells) == len(paste.rows[-1].cells)
    return replace(paste, labelled=True) if has_header and (is_cayley or is_above_square) else paste
