"""What a model's conditions say about symbols that cannot repeat, in whichever way they say it.

MiniZinc has put the givens in, so most of what a given rules out is left only in the others' domains.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.flatzinc.definitions import Condition
from qcpmodel.flatzinc.frame import Frame, Spot
from qcpmodel.terms.tabulation import shape_of, table_of
from qcpmodel.terms.terms import NEVER, Shape, Term

Bits = int  # a set of cells, or of symbols


class Group(NamedTuple):
    """Open cells in which none of some symbols stands twice."""

    cells: Bits
    symbols: Bits
    condition: Condition
    givens: Bits = 0  # the symbols of the constants that stand with the cells
    is_exact: bool = False  # its one symbol must stand in it


def members(bits: Bits) -> list[int]:
    found = []
    while bits:
        found.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return found


def bits_of(numbers: Iterable[int]) -> Bits:
    return sum(1 << number for number in set(numbers))


def _where(mask: Iterable[int]) -> Bits:
    return bits_of(at for at, is_set in enumerate(mask) if is_set)


class Distinctness:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.all_symbols = frame, (1 << frame.order) - 1
        self.lines = list(dict.fromkeys(rank for rank in frame.ranks.values() if rank.op == "line"))
        self.numbers = {line: at for at, line in enumerate(self.lines)}  # of the open cells
        self.allowed = [self.all_symbols] * len(self.lines)
        # The cells that a cell differs from: always, and where it holds one symbol.
        self.apart, self.apart_in = [0] * len(self.lines), defaultdict[tuple[int, int], Bits](int)
        self.groups: list[Group] = []
        self.others: list[Condition] = []  # that groups and `allowed` do not say in full
        self.is_contradictory = False
        self._pairs: dict[Shape, tuple[Bits, bool]] = {}
        self._symbols: dict[Shape, Bits] = {}

    def add(self, conditions: Iterable[Condition]) -> None:
        for condition in conditions:
            checkpoint()
            if not self._take(condition):
                self.others.append(condition)
        self.is_contradictory |= 0 in self.allowed

    def cells_of(self, spots: Iterable[Spot]) -> list[int]:
        ranks = (self.frame.ranks[spot] for spot in spots)
        return [self.numbers[rank] for rank in ranks if rank.op == "line"]

    def givens_of(self, spots: Iterable[Spot]) -> list[int]:
        ranks = (self.frame.ranks[spot] for spot in spots)
        return [rank.low - 1 for rank in ranks if rank.op == "constant"]

    def entails(self, area: Sequence[Spot]) -> bool:
        """Whether no symbol stands twice there, in any solution."""
        if self.is_contradictory:
            return True
        cells, givens = self.cells_of(area), self.givens_of(area)
        whole, taken = bits_of(cells), bits_of(givens)
        if whole.bit_count() + taken.bit_count() < len(area):
            return False
        for cell in cells:
            if self.allowed[cell] & taken:
                return False
            if doubtful := whole & ~self.apart[cell] & ~(1 << cell):
                for symbol in members(self.allowed[cell]):
                    rivals = members(doubtful & ~self.apart_in[cell, symbol])
                    if any(self.allowed[other] >> symbol & 1 for other in rivals):
                        return False
        return True

    def _take(self, condition: Condition) -> bool:
        """Notes what it says, and whether that is all."""
        term = condition.term
        if term is NEVER:
            self.is_contradictory = True
        elif term.op == "distinct" and term.data is None:
            return self._take_list(condition)
        elif term.only_line in self.numbers:
            self.allowed[self.numbers[term.only_line]] &= self._true_for(term)
            return True
        elif self._take_count(condition):
            return True
        elif term.lines and len(term.lines) == 2:
            return self._take_pair(condition, term.lines)
        return False

    def _take_list(self, condition: Condition) -> bool:
        """Its parts may be codes for their cells' symbols. Cells with different codes cannot clash."""
        parts = condition.term.parts
        self.is_contradictory |= len(set(parts)) < len(parts)
        cells, codes = defaultdict(list), dict[tuple[int, Shape], list[int]]()
        for part in (part for part in parts if part.op != "constant"):
            if not (line := part.only_line) or line not in self.numbers:
                return False
            if (key := (line.data[0], shape_of(part))) not in codes:
                codes[key] = table_of(part).tolist()
            cells[key].append(self.numbers[line])
        if len(set(chain(*codes.values()))) < len(codes) * self.frame.order or len(set(parts)) < len(parts):
            return False
        constants = {part.low for part in parts if part.op == "constant"}
        for key, code in codes.items():
            givens = _where(value in constants for value in code)
            self._add(Group(bits_of(cells[key]), self.all_symbols, condition, givens))
        return True

    def _take_pair(self, condition: Condition, lines: tuple[Term, ...]) -> bool:
        if not all(line in self.numbers for line in lines) or lines[0].data[0] != lines[1].data[0]:
            return False
        if (shape := shape_of(condition.term)) not in self._pairs:
            barred = table_of(condition.term) == 0
            self._pairs[shape] = _where(barred.diagonal().tolist()), barred.sum() == np.trace(barred)
        symbols, is_all = self._pairs[shape]
        self._add(Group(bits_of(self.numbers[line] for line in lines), symbols, condition), is_all)
        return is_all

    def _take_count(self, condition: Condition) -> bool:
        """At most or exactly one of some cells holds a symbol."""
        term = condition.term
        if (
            term.op != "in"
            or term.data not in (range(2), range(1, 2))
            or (count := term.parts[0]).op != "sum"
        ):
            return False
        triples = [triple for part in count.parts if (triple := self._triple(part))]
        cells, kinds = {cell for cell, _ in triples}, {(self.lines[cell].data[0], s) for cell, s in triples}
        if count.data != (0, (1,) * len(cells)) or len(kinds) != 1:
            return False
        self._add(Group(bits_of(cells), triples[0][1], condition, is_exact=0 not in term.data))
        return True

    def _triple(self, term: Term) -> tuple[int, Bits] | None:
        """The cell and the symbol, if it says no more than that the one holds the other."""
        if term.only_line not in self.numbers or (term.low, term.high) != (0, 1):
            return None
        symbols = self._true_for(term)
        return (self.numbers[term.only_line], symbols) if symbols.bit_count() == 1 else None

    def _true_for(self, term: Term) -> Bits:
        """The symbols for which a condition on one cell holds."""
        if (shape := shape_of(term)) not in self._symbols:
            self._symbols[shape] = _where(table_of(term).tolist())
        return self._symbols[shape]

    def _add(self, group: Group, is_kept: bool = True) -> None:
        if is_kept:
            self.groups.append(group)
        symbols = members(group.symbols) if group.symbols != self.all_symbols else []
        for cell in members(group.cells):
            self.allowed[cell] &= ~group.givens
            if group.symbols == self.all_symbols:
                self.apart[cell] |= group.cells
            for symbol in symbols:
                self.apart_in[cell, symbol] |= group.cells
