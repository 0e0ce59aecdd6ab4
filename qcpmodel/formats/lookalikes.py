"""In a collection of puzzles, one a line, most lines differ from an earlier one only in their givens."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.formats.line import ALPHABET, NO_BOXES
from qcpmodel.formats.table import Table
from qcpmodel.model.instance import Instance
from qcpmodel.model.legend import HOLE, Square

PLAIN_LINE = re.compile(
    rf"({NO_BOXES}\n)?([.1-9A-Z]++|[01-9A-Z]++)([ \t,;]++\w[\w \t,;.:-]{{0,999}}+)?\n", re.ASCII
)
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
        order, holes = self.first.instance.order, characters.count(".") + characters.count("0")
        if holes <= order or not DIGIT.search(characters) or characters.strip(f".0{ALPHABET[:order]}"):
            return None
        givens = np.frombuffer(characters.encode().translate(POSITIONS), np.int8).astype(np.int16)
        times = np.bincount((self.tallies + givens).ravel())
        times[:: order + 1], givens.flags.writeable = 0, False
        return givens.reshape(order, order) if np.count_nonzero(times) == 2 * (order**2 - holes) else None


class Lookalikes:
    """For one file. It learns each look of a line from the full reader."""

    def __init__(self) -> None:
        self.patterns: dict[Look, _Pattern] = {}

    def read(self, text: str) -> Read | None:
        if not (found := PLAIN_LINE.fullmatch(text)) or not (pattern := self.patterns.get(_look(found))):
            return None
        givens, (instance, table) = pattern.givens(found[2]), pattern.first
        return None if givens is None else Read(instance.with_givens(givens), table)

    def learn(self, text: str, instance: Instance, table: Table) -> None:
        found = table.as_line and table.numbered and not table.doubts and PLAIN_LINE.fullmatch(text)
        if found and math.isqrt(len(found[2])) == instance.order <= len(ALPHABET):
            rows, columns = np.indices(instance.shape).reshape(2, -1)
            tallies = np.array([rows, columns + instance.order]) * (instance.order + 1) - HOLE
            pattern = _Pattern(Read(instance, replace(table, cells=[])), tallies)
            if pattern.givens(found[2]) is not None:
                self.patterns[_look(found)] = pattern


def _look(found: re.Match[str]) -> Look:
    return bool(found[1]), len(found[2]), bool(found[3])
