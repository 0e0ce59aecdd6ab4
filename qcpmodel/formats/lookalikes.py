"""In a collection of puzzles, one a line, most lines differ from an earlier one only in their givens."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import InputError
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.syntax.line import ALPHABET, NO_BOXES, with_rest
from qcpmodel.formats.syntax.records import Record, record_in
from qcpmodel.formats.syntax.stray_statements import starts_with_keyword
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square

PLAIN_CELLS = re.compile("[.1-9A-Z]++|[01-9A-Z]++")
MOST_OTHER_FIELDS = 8
DIGIT = re.compile("[1-9]")
# From a character to its symbol's position, as a signed byte.
POSITIONS = bytes.maketrans(f".0{ALPHABET}".encode(), bytes([HOLE % 256] * 2 + list(range(len(ALPHABET)))))

Look = tuple[bool, int, bool]


class Read(NamedTuple):
    instance: Instance
    table: Table  # what was inferred; without cells


@dataclass(frozen=True)
class _Pattern:
    first: Read
    # For each cell, where the tallies of its row's symbols start, and those of its column's.
    tallies: NDArray[np.intp]

    def givens(self, characters: str) -> Square | None:
        """None where the full reader would have to decide something, or to refuse."""
        order = self.first.instance.order
        holes = characters.count(".") + characters.count("0")
        if holes <= order or not DIGIT.search(characters) or characters.strip(f".0{ALPHABET[:order]}"):
            return None
        givens = np.frombuffer(characters.encode().translate(POSITIONS), np.int8).astype(np.int16)
        times = np.bincount((self.tallies + givens).ravel())
        times[:: order + 1] = 0  # the tallies of holes
        has_repeat = np.count_nonzero(times) < 2 * (order**2 - holes)
        givens.flags.writeable = False
        return None if has_repeat else givens.reshape(order, order)


class Lookalikes:
    """For one file. It learns each look of a line from the full reader."""

    def __init__(self) -> None:
        self.patterns: dict[Look, _Pattern] = {}

    def read(self, text: str) -> Read | None:
        if not (found := _plain_line(text)):
            return None
        look, record = found
        if not (pattern := self.patterns.get(look)) or (givens := pattern.givens(str(record.cells))) is None:
            return None
        instance, table = pattern.first
        return Read(instance.with_givens(givens), with_rest(table, record))

    def learn(self, text: str, instance: Instance, table: Table) -> None:
        if not (table.as_line and table.numbered and not table.doubts and (found := _plain_line(text))):
            return
        look, record = found
        if math.isqrt(len(record.cells)) == instance.order <= len(ALPHABET):
            rows, columns = np.indices(instance.shape).reshape(2, -1)
            tallies = np.array([rows, columns + instance.order]) * (instance.order + 1) - HOLE
            inferred = replace(table, cells=[], dropped=(), dropped_texts=())
            pattern = _Pattern(Read(instance, inferred), tallies)
            if pattern.givens(str(record.cells)) is not None:
                self.patterns[look] = pattern


def _plain_line(text: str) -> tuple[Look, Record] | None:
    line = text.removeprefix(NO_BOXES + "\n")
    is_marked, line = len(line) < len(text), line.removesuffix("\n")
    if PLAIN_CELLS.fullmatch(line):
        return (is_marked, len(line), False), Record(line)
    try:
        record = record_in(line, Hints(), is_marked) if line.replace("\t", " ").isprintable() else None
    except InputError:
        return None
    if not record or record.regions or len(record.rest) > MOST_OTHER_FIELDS:
        return None
    if any(map(starts_with_keyword, record.rest)):
        return None
    is_plain = isinstance(record.cells, str) and PLAIN_CELLS.fullmatch(record.cells)
    return ((is_marked, len(record.cells), record.has_answer), record) if is_plain else None
