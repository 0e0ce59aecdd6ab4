"""Turns a pasted table into rows of cells, whatever borders, brackets or markup stand around them."""

import math
import re
from dataclasses import replace

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import MAX_TOKENS
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.source import line_at
from qcpmodel.formats.syntax.markup_tables import html, latex, wiki
from qcpmodel.formats.syntax.ruled import Paste, ruled
from qcpmodel.formats.syntax.walls import walled
from qcpmodel.formats.tables.cells import STRING, label_of, labels_in
from qcpmodel.formats.tables.rows import Row, skipped
from qcpmodel.formats.tables.sheet import read_sheet
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import Label

# What a console shows beside the square.
CONSOLE = re.compile(
    r"(?:>>?>?|sage:|julia>|gap>|In ?\[\d*\]:) .*|[\w.]++ ?= ?|\[\d+ rows x \d+ columns\]|\d+\xd7\d+ .*:|\S :"
)
COMMENT = re.compile(r"[#%](?: .*)?|%.*")
OUTPUT_MARK = re.compile(r"^Out ?\[\d+\]:", re.M)
IN_BRACKETS = re.compile(rf"{STRING}|'[^'\n]*+'|[\[\]{{}};\n]|[^\s,;\[\]{{}}]++")
AROUND_BRACKETS = re.compile(r"[\w\s.=<:(,-]{0,200}+([\[{][^:=|]*[\]}])(?:,\s*+dtype=[^\n)]*+)?[\s);]*+")
MACE4 = re.compile(r"function\((\S{1,20}?)\(_,_\), *+(\[[^\[\]]*+\])")
R_COLUMN, R_ROW = re.compile(r"\[,\d+\]"), re.compile(r" *+\[\d+,\]")
# The line under the header of a tibble or a data.table.
R_TYPES = re.compile(r"^(?> *+<(?i:chr|char|dbl|num|int|fctr?|ord|lgc?l|date|dttm)>){2,} *+$", re.M)
R_CUT_SHORT = re.compile(r"^# .{0,20}\b[0-9]++ more (?:row|variable)", re.M)
SECTION = re.compile(r"^\[(\w++)\] *+$", re.M)
CUT_SHORT = "the printout is cut short{}: print all of it, or save it as CSV"


def read_pasted(text: str, hints: Hints) -> Table | None:
    """None if it is none of these forms."""
    if not (paste := paste_in(text, hints)):
        return None
    is_grouped = len(paste.groups) > 1 and len(set(paste.groups)) == 1 < paste.groups[0]
    if not (paste.is_sure or is_grouped or paste.notes):
        return None
    if paste.labelled is not None and hints.labelled is None:
        hints = replace(hints, format="labelled" if paste.labelled else "unlabelled")
    try:
        table = read_sheet(paste.rows, hints)
    except InputError:
        if paste.is_sure:
            raise
        return None
    if not paste.is_sure and not (table.fits and table.order > 1):
        return None
    table = table.noting(*paste.notes)
    for what, texts in paste.dropped:
        table = table.dropping(what, texts)
    if paste.regions:
        return table.with_regions(paste.regions, "its walls")
    width, height = paste.groups[0] if paste.groups else 0, len(paste.groups)
    is_boxed = set(paste.groups) == {width} and set(paste.bands) in ({height}, {1}, {table.order}, set())
    if is_boxed and min(width, height) > 1 and width * height == len(table.cells) == len(table.cells[0]):
        return table.with_boxes(height, width, hints)
    if not paste.walls:
        return table
    wall = quoted(paste.walls[0], 80)
    return table.doubting(f"its inner walls make no boxes or regions, and are left aside: {wall}")


def paste_in(text: str, hints: Hints) -> Paste | None:
    if text.count("\n") > MAX_TOKENS:
        return None
    if found := R_CUT_SHORT.search(text):
        raise InputError(CUT_SHORT.format(""), line=line_at(text, found.start()))
    lines = OUTPUT_MARK.sub("", text).split("\n")
    console = [number for number, line in enumerate(lines, 1) if CONSOLE.fullmatch(line.strip())]
    is_aside = [CONSOLE.fullmatch(line.strip()) or COMMENT.fullmatch(line.strip()) for line in lines]
    bare = "\n".join("" if aside else line for line, aside in zip(lines, is_aside, strict=True))
    # Walls may be drawn with the sign of a comment.
    paste = walled(text) or _sections(text, hints)
    for form in (latex, html, wiki, _r_matrix, _tibble, _bracketed):
        paste = paste or form(bare)
    paste = paste or ruled(bare, hints)
    return paste and replace(paste, notes=[*paste.notes, *skipped(console, "a console's own")])


def _sections(text: str, hints: Hints) -> Paste | None:
    """Sudoku programs save the givens under [Puzzle], and the player's progress in further sections."""
    above, *parts = SECTION.split(text := re.sub("(?m)^#.*", "", text))
    if above.strip() or not parts or parts[0].lower() != "puzzle":
        return None
    if not (paste := ruled("\n" * above.count("\n") + parts[1], hints)):
        return None
    side, others = math.isqrt(len(paste.rows)), [f"[{name}]" for name in parts[2::2]]
    return Paste(paste.rows, False, [side] * side, dropped=[("further sections left aside", others)])


def _tibble(text: str) -> Paste | None:
    """Below the line of types, each row starts with its number."""
    if not (types := R_TYPES.search(text)):
        return None
    at = line_at(text, types.start())
    rows = [Row(number, labels_in(line)) for number, line in enumerate(text.split("\n"), 1) if number != at]
    return Paste([row.cut(1) if row.line > at else row for row in rows if row.cells])


def _r_matrix(text: str) -> Paste | None:
    """R marks lines that have no names, and prints a wide matrix in several parts."""
    if not (R_COLUMN.search(text) or re.search(r"\[1,\]", text)):
        return None
    rows: dict[object, Row] = {}
    for number, line in enumerate(R_COLUMN.sub("", text).split("\n"), 1):
        index = R_ROW.match(line)
        if cells := labels_in(line[index.end() if index else 0 :]):
            rows.setdefault(index[0] if index else number, Row(number, [])).cells.extend(cells)
    return Paste(list(rows.values()))


def _bracketed(text: str) -> Paste | None:
    """A row ends with a bracket or a semicolon; in a single list, also with its line."""
    notes, dropped = [], []
    if operations := list(MACE4.finditer(text)):
        chosen = next((each for each in operations if each[1] == "*"), operations[0])
        if sum(each[1] == chosen[1] for each in operations) > 1:
            raise InputError("it holds several models: put an empty line between them, and none inside")
        body, start, notes = chosen[2], chosen.start(2), [f"the operation {chosen[1]} of a Mace4 model"]
        dropped = [("other operations left aside", [each[1] for each in operations if each is not chosen])]
    elif found := AROUND_BRACKETS.fullmatch(text):
        body, start = found[1], found.start(1)
        above = text[:start].split("\n")[:-1]
        notes = skipped(
            [at for at, line in enumerate(above, 1) if line.strip() and "=" not in line], "a title"
        )
        dropped = [("other parameters left aside", [line.strip() for line in above if "=" in line])]
    else:
        return None
    has_more = re.match(r".\s*+[\[{]", body) and re.search(r"[\]}]\s*+[\]}]\s*+\S", body)
    if re.match(r"(?:[\[{]\s*+){3}", body) or has_more:
        return None
    is_single, rows = not re.search(r"[\[{]", body[1:]), [Row(line := text.count("\n", 0, start) + 1, [])]
    for token in IN_BRACKETS.findall(body):
        line += token == "\n"
        if token in "[]{};" or (token == "\n" and is_single):
            rows.append(Row(line, []))
        elif token != "\n":
            rows[-1].cells.append(_bracketed_label(token, line))
    rows = [row for row in rows if row.cells]
    if len(rows) == 1 and (order := math.isqrt(len(cells := rows[0].cells))) ** 2 == len(cells):
        rows = [Row(line, cells[first : first + order]) for first in range(0, len(cells), order)]
    return Paste(rows, False, notes=notes, dropped=dropped)


def _bracketed_label(token: str, line: int) -> Label:
    if token == "...":
        raise InputError(CUT_SHORT.format(" with dots"), line=line)
    if token.lower() in ("none", "null", "missing", "nothing", "--"):
        return "."
    return token[1:-1] if token[0] == token[-1] == "'" else label_of(re.sub(r"^(-?\d++)\.$", r"\1", token))
