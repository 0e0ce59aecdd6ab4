"""A square on one line, a character for each cell, as collections of Sudoku have them."""

import math
import re
import string
from dataclasses import replace
from functools import lru_cache
from itertools import chain

from qcpmodel.formats.cells import bare_label
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.rows import skipped
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import Label, LabelRows
from qcpmodel.model.legend import Legend

ALPHABET = string.digits[1:] + string.ascii_uppercase
LABELS = {character: bare_label(character) for character in string.printable}
HOLES = set(".-_*?")
# A rating, a name or the answer may follow.
PUZZLE = re.compile(r"\s*+([0-9A-Za-z.\-_*?]++)(?:[\s,;#]++(.*))?")
WORDS = re.compile(r"(?!.*(?:\.\.|[\w.-]{16}|[\[{]))(?=.*[^\W\d_]{2})")
NO_BOXES = "# no boxes"
# Stands for a puzzle without an answer, so that the answers stay beside their puzzles.
NO_ANSWER = "# no answer: "
# Below this order, a line could be any word or number.
LEAST_ORDER = 4
LONGEST_TEXT = 2**16


def is_preamble(line: str, is_first: bool = False) -> bool:
    """Empty, a comment or a name; a file may also start with its count."""
    text = line.strip()
    return (
        text[:1] in "#%" or bool(WORDS.match(text[:200])) or (is_first and text.isdigit() and len(text) < 9)
    )


def starts_with_puzzles(head: bytes) -> bool:
    """The first one repeats a symbol, so it is not just the first row of a large square."""
    lines = head.decode("latin-1").split("\n")[:-1]
    first = next((line for line in lines if not is_preamble(line)), "")
    symbols = [each for each in _characters(first, Hints()) if each not in HOLES and each != "0"]
    return len(set(symbols)) < len(symbols)


def read_line(text: str, hints: Hints) -> Table | None:
    """None unless the text has just one such line."""
    lines = text.split("\n") if len(text) < LONGEST_TEXT else []
    is_marked = NO_BOXES in lines or hints.format == "line"
    content = [(number, line) for number, line in enumerate(lines, 1) if line.strip()[:1] not in "#%"]
    *titles, (number, line) = content or [(1, "")]
    # With words above it, even a line of the expected length may be a row of a grid.
    hints = replace(hints, symbols=None) if titles else hints
    is_alone = all(is_preamble(title, is_first=at == 1) for at, title in titles)
    if hints.sides or not is_alone or not (characters := _characters(line, hints, is_marked)):
        if hints.format == "line":
            raise InputError(
                "a line has a character for each cell of a square, and . for a hole", line=number
            )
        return None
    order, side = math.isqrt(len(characters)), math.isqrt(math.isqrt(len(characters)))
    used = set(characters) - HOLES
    if used == set(characters) and (
        characters.count("0") != order or str(order) in used or len(used) != order
    ):
        # As in a grid, 0 is a hole if nothing else marks one.
        used -= {"0"}
    is_numbered = used <= set(ALPHABET[:order]) and not "".join(used).isalpha()
    labels: list[Label | None] = [LABELS[each] if each in used else None for each in characters]
    table = Table(
        [labels[start : start + order] for start in range(0, len(labels), order)],
        [number] * order,
        [LABELS[each] for each in ALPHABET[:order]] if is_numbered and order <= len(ALPHABET) else None,
        numbered=is_numbered,
        as_line=True,
    ).noting(*skipped([at for at, _ in titles], "a title"))
    table = table.noting("the rest of the line left aside") if line.strip() != characters else table
    return table.with_boxes(side, side, hints) if side**2 == order > 1 and NO_BOXES not in lines else table


def _characters(line: str, hints: Hints, is_marked: bool = False) -> str:
    found = PUZZLE.fullmatch(line)
    characters = found[1] if found else ""
    order = math.isqrt(len(characters))
    is_expected = is_marked or (1 < order == len(list(hints.symbols or ())) and line.strip() == characters)
    fits = len(set(characters) - HOLES - {"0", str(hints.hole)}) <= order
    is_plausible = fits and (
        order >= LEAST_ORDER or (order > 1 and ".." in characters and line.strip() == characters)
    )
    return characters if order**2 == len(characters) and (is_expected or is_plausible) else ""


def own_characters(symbols: tuple[Label, ...]) -> bool:
    """Or else the symbols are numbered 1 to 9, and on with letters."""
    return all(str(each).isalnum() and LABELS.get(str(each)) == each for each in symbols)


@lru_cache(maxsize=1)
def _character_of(symbols: tuple[Label, ...]) -> dict[Label | None, str]:
    if not own_characters(symbols) and len(symbols) > len(ALPHABET):
        raise InputError(f"a line has characters for {len(ALPHABET)} symbols; write a grid instead")
    return {
        None: ".",
        **dict(zip(symbols, map(str, symbols) if own_characters(symbols) else ALPHABET, strict=False)),
    }


def write_line(legend: Legend, square: LabelRows) -> str:
    legend.require_square("line")
    return "".join(map(_character_of(legend.symbols).__getitem__, chain(*square))) + "\n"
