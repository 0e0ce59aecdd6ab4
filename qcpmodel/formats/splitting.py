"""Finds the squares in a file that has many: one a line, or blocks between empty lines or names."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_TEXT_BYTES
from qcpmodel.formats.dispatch import Reader
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.source import too_large
from qcpmodel.formats.syntax.line import NO_ANSWER, NO_BOXES, is_preamble
from qcpmodel.formats.syntax.records import LEAST_ORDER, LEAST_SURE_ORDER
from qcpmodel.formats.tables.rows import LAYER_COMMENT
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import HOLE_MARKS
from qcpmodel.model.shape import sides_of

Block = tuple[int, str]  # its first line, and its text
Split = Callable[[Iterable[str]], Iterator[Block]]

BLOCKS_TRIED = 8
# Enough for three of the largest squares.
SAMPLE_LENGTH, SAMPLE_LINES = 2**21, 2_000
# Empty lines may also part the bands of a Sudoku.
MOST_PARAGRAPHS = 5
COMMENT = re.compile(r"\s*+(?:[#%] |[#%]$|<!--|//)")
DIVIDER = re.compile(r"[\s,;]*+|\s*+[-=*_]{5,}+\s*+")
HEADING = re.compile(r"^(?:[#%]|<!--) (?:puzzle|completion|file) [0-9\"]", re.M)
FOOTNOTE = re.compile(r"(?:[#%]|<!--) table: [0-9]")
# A spreadsheet pads a name to the width of the rows.
LONE_FIELD = re.compile(r'(?:"[^"]*+"|[^,;]++)[,;][,;\s]*+')
WORD = re.compile(r'"[^"]*+"|[^\s,;|]++')


def split_of(text: str, reader: Reader) -> Split | None:
    """The way that gives the greatest share of squares, at least half. Blocks go before lines."""
    lines = text[:SAMPLE_LENGTH].split("\n", SAMPLE_LINES)[:-1]
    if sum(bool(FOOTNOTE.match(line)) for line in lines) > 1:
        return by_footnote
    best, greatest = None, 0.0
    most = min(MOST_PARAGRAPHS, len(list(islice(by_paragraph(1, lines), MOST_PARAGRAPHS + 1))) - 1)
    splits: list[Split] = [*(partial(by_paragraph, count) for count in range(1, most + 1)), by_line]
    for split in splits:
        blocks = [block for _, block in islice(split(lines), BLOCKS_TRIED)]
        if len(blocks) < 2:
            continue
        squares = [(block, table) for block in blocks if (table := _square_in(block, reader))]
        if split is by_line and not _are_whole_squares(squares, reader.hints):
            continue
        least = 1 if len(blocks) == 2 and len(blocks[0].split()) == len(blocks[1].split()) else 2
        if len(squares) >= max(least, len(blocks) / 2) and (share := len(squares) / len(blocks)) > greatest:
            best, greatest = split, share
        if greatest == 1:
            break
    return best


def is_headed(text: str) -> bool:
    """Whether it names several squares as our writers do."""
    return len(list(islice(HEADING.finditer(text), 2))) == 2


def _are_whole_squares(squares: list[tuple[str, Table]], hints: Hints) -> bool:
    """Or else these lines could as well be the rows of one square, with a row too many or too few."""
    symbols = defaultdict[int, set[object]](set)
    for text, table in squares:
        if not table.as_line:
            if len(table.cells) == 1 and sides_of(table.constraints).get("height") != 1:
                return False
        elif (
            NO_BOXES not in text and hints.format != "line" and len(list(hints.symbols or ())) != table.order
        ):
            symbols[table.order] |= table.used
    return all(
        order >= LEAST_SURE_ORDER or (order >= LEAST_ORDER and len(used) <= order)
        for order, used in symbols.items()
    )


def by_line(lines: Iterable[str]) -> Iterator[Block]:
    def parts() -> Iterator[tuple[list[str], bool]]:
        before = ""
        for number, line in enumerate(lines):
            has_cells = before == NO_BOXES or line.startswith(NO_ANSWER) or not is_preamble(line, not number)
            yield [line], has_cells
            before = line

    return _grouped(parts(), 1)


def by_footnote(lines: Iterable[str]) -> Iterator[Block]:
    """A table has any shape, so only the line that we write under it shows where it ends."""
    return _grouped((([line], bool(FOOTNOTE.match(line))) for line in lines), 1)


def by_paragraph(count: int, lines: Iterable[str]) -> Iterator[Block]:
    parts = ((each, not all(map(is_preamble, each)) or _rows(each) > 1) for each in _paragraphs(lines))
    return _grouped(parts, count)


def _square_in(text: str, reader: Reader) -> Table | None:
    try:
        table = replace(reader, is_split=True).table(text)
    except InputError:
        return None
    return table if table.order > 1 and table.fits else None


def _grouped(parts: Iterable[tuple[list[str], bool]], count: int) -> Iterator[Block]:
    """Each block has `count` of the parts that hold cells, what stands before those, and any layers."""
    start, block, waiting, left, size = 1, list[str](), list[str](), count, 0
    for lines, has_cells in parts:
        waiting += lines
        if (size := size + sum(map(len, lines)) + len(lines)) > 2 * MAX_TEXT_BYTES:
            raise too_large(MAX_TEXT_BYTES, " for one square")
        if not has_cells:
            continue
        if left <= 0 and not any(map(LAYER_COMMENT.match, waiting[: len(waiting) - len(lines) + 1])):
            yield start, "\n".join([*block, ""])
            start, block, left, size = start + len(block), [], count, 0
        block, waiting, left = block + waiting, [], left - 1
    # Words at the end are no square, but must not vanish.
    ending = [line for line in waiting if not (DIVIDER.fullmatch(line) or COMMENT.match(line))]
    yield start, "\n".join([*block, ""])
    if ending and block:
        yield start + len(block), "\n".join([*waiting, ""])


def _paragraphs(lines: Iterable[str]) -> Iterator[list[str]]:
    """An empty line ends one. So does a comment, a name or a divider, once there are rows enough."""
    paragraph, words, rows, width, size = list[str](), set[str](), 0, 0, 0
    top = list[str]()
    for line in lines:
        checkpoint()
        own, is_full = WORD.findall(line), 1 < width <= rows
        own_width = _width(line, own)
        # Rows with labels are one cell wider than they are many.
        is_name = (
            is_preamble(line)
            and (own_width != width or LONE_FIELD.fullmatch(line) or _repeats_header(own, top))
            and not words.intersection(own[:1])
            and (is_full or own_width != width == rows + 1)
        )
        is_divider = DIVIDER.fullmatch(line) and (is_full or not line.strip())
        size += len(line) + 1
        if is_divider or (is_name and rows > 1) or (is_full and COMMENT.match(line)) or size > MAX_TEXT_BYTES:
            yield [*paragraph, ""] if is_divider else paragraph
            paragraph, words, rows, width, size = [], set(), 0, 0, 0
        if not is_divider:
            paragraph.append(line)
        if not is_divider and not COMMENT.match(line):
            words.update(own if rows else ())
            rows, width = rows + 1 if own_width == width else 1, own_width
            top = own if rows == 1 else top
    yield paragraph


def _repeats_header(words: list[str], header: list[str]) -> bool:
    """A further row of a Latin rectangle never would."""
    return any(word == above and word not in HOLE_MARKS for word, above in zip(words, header, strict=False))


def _width(line: str, words: list[str]) -> int:
    fields = max(map(re.sub(r'"[^"]*+"', "", line).count, ",;|" if line.startswith("|") else ",;"))
    return fields + 1 if fields else len(words[0]) if len(words) == 1 else len(words)


def _rows(lines: list[str]) -> int:
    return sum(bool(line.strip()) and not COMMENT.match(line) for line in lines)
