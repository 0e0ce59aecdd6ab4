"""Finds the squares in a file that has many: one a line, or blocks between empty lines or names."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice

from qcpmodel.formats.detection import detect
from qcpmodel.formats.dispatch import Reader
from qcpmodel.formats.line import NO_ANSWER, NO_BOXES, is_preamble
from qcpmodel.formats.rows import MATE_COMMENT
from qcpmodel.formats.source import too_large
from qcpmodel.model.errors import InputError
from qcpmodel.model.limits import MAX_TEXT_BYTES

Block = tuple[int, str]  # its first line, and its text
Split = Callable[[Iterable[str]], Iterator[Block]]

BLOCKS_TRIED = 8
# Enough for three of the largest squares.
SAMPLE_LENGTH, SAMPLE_LINES = 2**21, 2_000
# Empty lines may also part the bands of a Sudoku.
MOST_PARAGRAPHS = 5
COMMENT = re.compile(r"\s*+(?:[#%] |[#%]$|<!--|//)")
DIVIDER = re.compile(r"[\s,;]*+|\s*+[-=*_]{5,}+\s*+")
WORD = re.compile(r'"[^"]*+"|[^\s,;|]++')


def split_of(text: str, reader: Reader) -> Split | None:
    """The first way that gives several blocks, of which at least half are squares."""
    if (reader.hints.format or detect(text[:SAMPLE_LENGTH])) in ("spec", "col", "xcsp3", "mzn"):
        return None
    lines = text[:SAMPLE_LENGTH].split("\n", SAMPLE_LINES)[:-1]
    splits: list[Split] = [by_line, *(partial(by_paragraph, k) for k in range(1, MOST_PARAGRAPHS + 1))]
    for split in splits:
        blocks = [block for _, block in islice(split(lines), BLOCKS_TRIED)]
        least = 1 if len(blocks) == 2 and len(blocks[0].split()) == len(blocks[1].split()) else 2
        if len(blocks) > 1 and sum(_is_square(reader, block) for block in blocks) >= max(
            least, len(blocks) / 2
        ):
            return split
    return None


def by_line(lines: Iterable[str]) -> Iterator[Block]:
    def parts() -> Iterator[tuple[list[str], bool]]:
        before = ""
        for number, line in enumerate(lines):
            yield (
                [line],
                before == NO_BOXES
                or line.startswith(NO_ANSWER)
                or not is_preamble(line, is_first=not number),
            )
            before = line

    return _grouped(parts(), 1)


def by_paragraph(count: int, lines: Iterable[str]) -> Iterator[Block]:
    return _grouped(
        ((each, not all(map(is_preamble, each)) or _rows(each) > 1) for each in _paragraphs(lines)), count
    )


def _is_square(reader: Reader, text: str) -> bool:
    try:
        table = reader.table(text)
    except InputError:
        return False
    return table.order > 1 and table.is_partial_latin_square


def _grouped(parts: Iterable[tuple[list[str], bool]], count: int) -> Iterator[Block]:
    """Each block has `count` of the parts that hold cells, what stands before those, and any mates."""
    start, block, waiting, left, size = 1, list[str](), list[str](), count, 0
    for lines, has_cells in parts:
        waiting += lines
        if (size := size + sum(map(len, lines)) + len(lines)) > 2 * MAX_TEXT_BYTES:
            raise too_large(MAX_TEXT_BYTES, " for one square")
        if not has_cells:
            continue
        if left <= 0 and not any(map(MATE_COMMENT.match, waiting[: len(waiting) - len(lines) + 1])):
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
    for line in lines:
        own, is_full = WORD.findall(line), 1 < width <= rows
        # Rows with labels are one cell wider than they are many.
        is_name = (
            is_preamble(line)
            and not words.intersection(own[:1])
            and (is_full or _width(line) != width == rows + 1)
        )
        is_divider = DIVIDER.fullmatch(line) and (is_full or not line.strip())
        size += len(line) + 1
        if is_divider or (is_name and rows > 1) or (is_full and COMMENT.match(line)) or size > MAX_TEXT_BYTES:
            yield paragraph + [""] * bool(is_divider)
            paragraph, words, rows, width, size = [], set(), 0, 0, 0
        if not is_divider:
            paragraph.append(line)
        if not is_divider and not COMMENT.match(line):
            words.update(own if rows else ())
            rows, width = rows + 1 if _width(line) == width else 1, _width(line)
    yield paragraph


def _width(line: str) -> int:
    words = WORD.findall(line)
    fields = max(map(re.sub(r'"[^"]*+"', "", line).count, ",;|" if line.startswith("|") else ",;"))
    return fields + 1 if fields else len(words[0]) if len(words) == 1 else len(words)


def _rows(lines: list[str]) -> int:
    return sum(bool(line.strip()) and not COMMENT.match(line) for line in lines)
