"""States what is known of distinct cells anew: as boxes, diagonals, further sets, and cells' own symbols."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qcpmodel.flatzinc.definitions import Condition
from qcpmodel.flatzinc.distinctness import Bits, Distinctness, Group, bits_of, members
from qcpmodel.flatzinc.frame import Spot
from qcpmodel.model.labels import Labels
from qcpmodel.model.rule import Constraint


class _Area(NamedTuple):
    cells: Bits  # the open ones
    is_full: bool
    givens: Bits


class Areas:
    """With Latin rows and columns, which must be entailed, `constraints` and `conditions` say it all."""

    def __init__(self, known: Distinctness, labels: Labels) -> None:
        self.known, self.frame, self.labels = known, known.frame, labels
        self.constraints: list[Constraint] = []
        self.around: dict[int, list[_Area]] = defaultdict(list)  # by open cell
        for layer in () if labels.is_table else range(len(self.frame.grids)):
            for line in self.frame.lines(layer):
                self._add_area(line)
        groups = [group for group in known.groups if not self._is_implied(group)]
        may_be_usual = groups and not (known.is_contradictory or labels.is_table)
        for constraint in self._usual_rules() if may_be_usual else ():
            groups = self._try(constraint, groups)
        self.conditions = [
            group.condition for group in groups if not (self._is_implied(group) or self._restate(group))
        ]
        self.conditions += self._restrictions()

    def _usual_rules(self) -> Iterator[Constraint]:
        from qcpmodel.constraints import Boxes, Diagonal

        (height, width), order = self.frame.shape, self.frame.order
        for side in range(2, order):
            if order % side == height % side == width % (order // side) == 0:
                yield Boxes(side, order // side)
        if height == width:
            yield Diagonal()

    def _try(self, constraint: Constraint, groups: list[Group]) -> list[Group]:
        """It is added if the model entails it. Returns the groups that are still to be stated."""
        areas = [[(0, *place) for place in area] for area in constraint.rule(self.labels).areas.values()]
        if not groups or not all(map(self.known.entails, areas)):
            return groups
        self.constraints.append(constraint)
        for area in areas:
            self._add_area(area)
        return [group for group in groups if not self._is_implied(group)]

    def _restate(self, group: Group) -> bool:
        """As `distinct`, on the first layer. For a constant any given serves, so it takes the nearest."""
        from qcpmodel.constraints import Distinct

        if group.symbols != self.known.all_symbols or group.is_exact:
            return False
        cells = group.cells if group.givens else self._grown(group.cells)
        spots = [self.known.lines[cell].data[:3] for cell in members(cells)]
        for symbol in members(group.givens):
            givens = [at for at, rank in self.frame.givens.items() if not at[0] and rank == symbol + 1]
            spots += sorted(givens, key=lambda at: _distance(at, spots))[:1]
        if spots[0][0] or not self.known.entails(spots):
            return False
        self.constraints.append(Distinct([(row + 1, column + 1) for _, row, column in sorted(spots)]))
        self._add_area(spots)
        return True

    def _grown(self, cells: Bits) -> Bits:
        """Two cells are likely part of a larger set that is stated pair by pair."""
        if cells.bit_count() == 2:
            first, second = members(cells)
            for cell in members(self.known.apart[first] & self.known.apart[second] & ~cells):
                is_new = not any(cells & ~area == 0 for area, _, _ in self.around[cell])
                if is_new and not cells & ~self.known.apart[cell]:
                    cells |= 1 << cell
        return cells

    def _restrictions(self) -> Iterator[Condition]:
        """Those that no given accounts for. A further layer's are conditions."""
        for cell, line in enumerate(self.known.lines):
            allowed, taken = self.known.allowed[cell], 0
            for _, _, givens in self.around[cell]:
                taken |= givens
            if not (barred := self.known.all_symbols & ~(allowed | taken)):
                continue
            if line.data[0]:
                ranks = frozenset(symbol + 1 for symbol in members(allowed))
                yield Condition(self.frame.terms.among(line, ranks))
            else:
                self._restrict(line.data[1], line.data[2], allowed, barred)

    def _restrict(self, row: int, column: int, allowed: Bits, barred: Bits) -> None:
        from qcpmodel.constraints import CellIn, CellNotIn

        kind, bits = (CellIn, allowed) if allowed.bit_count() < barred.bit_count() else (CellNotIn, barred)
        self.constraints.append(
            kind((row + 1, column + 1), [self.labels.symbols[at] for at in members(bits)])
        )

    def _add_area(self, spots: Sequence[Spot]) -> None:
        cells = self.known.cells_of(spots)
        area = _Area(bits_of(cells), len(spots) == self.frame.order, bits_of(self.known.givens_of(spots)))
        for cell in cells:
            self.around[cell].append(area)

    def _is_implied(self, group: Group) -> bool:
        for cells, is_full, givens in self.around[group.cells.bit_length() - 1]:
            if group.cells & ~cells:
                continue
            if not group.is_exact:
                return True
            has_no_other_place = not any(
                self.known.allowed[each] & group.symbols for each in members(cells & ~group.cells)
            )
            if is_full and not givens & group.symbols and has_no_other_place:
                return True
        return False


def _distance(spot: Spot, others: list[Spot]) -> int:
    return sum(abs(spot[1] - row) + abs(spot[2] - column) for _, row, column in others)
