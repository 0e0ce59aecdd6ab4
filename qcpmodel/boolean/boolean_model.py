"""The one Boolean form of a problem, from which search, CNF and LP all start."""

from collections.abc import Sized
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import NO_LISTS, Lists
from qcpmodel.boolean.builder import NO_WEIGHTS, Indexed, Weighted
from qcpmodel.boolean.cost_functions import CostFunctions
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.boolean.sums import Sum
from qcpmodel.model.labels import ABSENT, HOLE, Square
from qcpmodel.model.objective import Objective
from qcpmodel.model.quotas import Quotas, counts_in

Triples = NDArray[np.uint16]

# The two coordinates that the triples of a line share: a cell, a symbol in a row, a symbol in a column.
LINE_KINDS = ((1, 2), (1, 3), (2, 3))
NO_CARDINALITIES = Knapsacks()


@dataclass(frozen=True, eq=False)
class BooleanModel:
    """Variables count from 1, as in DIMACS: first one for each of `triples`, then the auxiliaries.

    Every line that `fixed` leaves open takes exactly one triple, but a rectangle's short lines need not
    hold every symbol. In a table, the lines other than cells take as many as their `quotas` say. The groups
    and clauses are what side constraints add to that.
    """

    fixed: Square  # by layer, row and column; a layer is one square
    triples: Triples  # rows of (layer, row, column, symbol); none lies on a line that fixed cells have filled
    quotas: Quotas | None = None  # only a table has them; among several layers they are side constraints
    auxiliaries: int = 0
    exactly_one: Lists = NO_LISTS
    at_most_one: Lists = NO_LISTS
    clauses: Lists = NO_LISTS
    # Flat cell indices that hold every symbol. `exactly_one` says so too; these only add filtering.
    regions: Lists = NO_LISTS
    knapsacks: Knapsacks = field(default_factory=Knapsacks)
    # For our clause learning. Unless they are whole, knapsacks or clauses say them too.
    sums: tuple[Sum, ...] = ()
    has_whole_sums: bool = False
    # Pairs of variables that mirror each other in a symmetric square.
    equivalences: NDArray[np.int32] = field(default_factory=lambda: np.zeros((0, 2), dtype=np.int32))
    # Auxiliaries, and what each adds to the cost in the objective's units, if the model is for optimising.
    penalties: Weighted = NO_WEIGHTS
    # Only in the model of local search, in place of some clauses and all auxiliaries.
    functions: CostFunctions = field(default_factory=CostFunctions)
    # Where the variables came from, if there are side constraints and the model is as it was lowered.
    tables: tuple[Indexed, ...] = ()

    @property
    def layers(self) -> int:
        return len(self.fixed)

    @property
    def is_table(self) -> bool:
        return self.quotas is not None

    @property
    def order(self) -> int:
        return int((self.quotas.low if self.quotas else self.fixed).shape[1])

    @property
    def height(self) -> int:
        return int((self.fixed[0, :, 0] != ABSENT).sum())

    @property
    def width(self) -> int:
        return int((self.fixed[0, 0] != ABSENT).sum())

    @property
    def must_cover(self) -> tuple[bool, ...]:
        """For each kind of line that takes at most one triple."""
        return (True,) if self.quotas else (True, self.width == self.order, self.height == self.order)

    @cached_property
    def open_quotas(self) -> Quotas:
        assert self.quotas
        return self.quotas.less(counts_in(self.fixed[0], self.order))

    @cached_property
    def cardinalities(self) -> Knapsacks:
        """A table's quotas, as far as they can be broken. A least number bounds the negations."""
        if not self.quotas or self.layers > 1:
            return NO_CARDINALITIES
        _, row, column, symbol = self.triples.astype(np.intp).T
        keys = np.append(row, self.height + column) * self.order + np.tile(symbol, 2)
        low, high = (each.ravel() for each in self.open_quotas)
        variables = np.argsort(keys, kind="stable") % max(1, len(symbol)) + 1
        lines = Lists.from_sizes(np.bincount(keys, minlength=len(low)), variables)
        both = Lists.joined([lines, Lists(lines.starts, -lines.items)])
        most = np.append(high, lines.sizes - low)
        return Knapsacks.unweighted(both.keeping_lists(most < both.sizes), most[most < both.sizes])

    @property
    def holes(self) -> int:
        return int((self.fixed == HOLE).sum())

    @property
    def variables(self) -> int:
        return len(self.triples) + self.auxiliaries

    @property
    def has_only_lines(self) -> bool:
        parts: list[Sized] = [
            self.exactly_one,
            self.at_most_one,
            self.clauses,
            self.knapsacks,
            self.functions,
        ]
        return not (self.auxiliaries or len(self.equivalences) or any(map(len, parts)))

    @property
    def is_plain(self) -> bool:
        """An exact cover of lines by triples, and no more."""
        return self.has_only_lines and all(self.must_cover) and not self.quotas

    @property
    def cells(self) -> NDArray[np.intp]:
        """The flat index of each triple's cell."""
        return self._line_keys(self.triples, 0)

    def all_clauses(self) -> Lists:
        implications = np.concatenate([self.equivalences * [1, -1], self.equivalences * [-1, 1]])
        return Lists.joined([self.clauses, Lists.of_rows(implications)])

    @cached_property
    def exclusions(self) -> Lists:
        """The at-most-one half of the side constraints."""
        return Lists.joined([self.exactly_one, self.at_most_one])

    @cached_property
    def disjunctions(self) -> Lists:
        """The at-least-one half of the side constraints."""
        return Lists.joined([self.exactly_one, self.all_clauses()])

    @cached_property
    def share_in_regions(self) -> float:
        """Of the cells, for disjoint regions. One that nearly is a row or column counts for less."""
        order, regions = self.order, self.regions
        # The pairs of cells that no row or column keeps apart. In any box they are a third, or more.
        pairs = np.full(len(regions), order * (order + 1))
        for lines in np.divmod(regions.items, order):
            shared = np.bincount(regions.owners * order + lines, minlength=len(lines))
            pairs -= (shared.reshape(-1, order) ** 2).sum(axis=1)
        return float(np.minimum(3 * pairs / max(1, order * (order - 1)), 1).sum() / order)

    @property
    def look_ups(self) -> float:
        """The knapsacks and cost functions that one triple takes part in, on average."""
        in_knapsacks = len(self.knapsacks.members.items) / max(1, len(self.triples))
        return in_knapsacks + len(self.functions.scopes.items) / self.fixed.size

    def lines(self, kind: int) -> Lists:
        """The variables of each open line of one kind."""
        keys = self._line_keys(self.triples, kind)
        exists = np.zeros(self.fixed.shape, dtype=bool)
        exists[:, : self.width if kind == 2 else self.height, : self.order if kind else self.width] = True
        is_open = exists.ravel()
        is_open[self._line_keys(filled_triples(self.fixed), kind)] = False
        sizes = np.bincount(keys, minlength=self.fixed.size)[is_open]
        return Lists.from_sizes(sizes, np.argsort(keys, kind="stable") + 1)

    def all_exactly_one(self) -> Lists:
        lines = [self.lines(kind) for kind, must in enumerate(self.must_cover) if must]
        return Lists.joined([*lines, self.exactly_one])

    def all_at_most_one(self) -> Lists:
        lines = [self.lines(kind) for kind, must in enumerate(self.must_cover) if not must]
        return Lists.joined([*lines, self.at_most_one])

    def without_padding(self, squares: Square) -> Square:
        """The walk fills a rectangle's whole frame."""
        return np.where(self.fixed == ABSENT, self.fixed, squares.reshape(self.fixed.shape))

    def above_cheapest(self, costs: NDArray[Any]) -> tuple[NDArray[Any], Any]:
        """Each triple's cost above the least in its cell, and the sum of those least."""
        cells, least = self.cells, np.zeros(self.fixed.size, dtype=costs.dtype)
        least[cells] = costs
        np.minimum.at(least, cells, costs)
        return costs - least[cells], least.sum().item()

    def costs(self, objective: Objective) -> tuple[NDArray[np.int64], int]:
        """What each variable costs, none less than 0, and what every completion costs besides."""
        extras, least = self.above_cheapest(objective.of_triples(self.triples))
        return self.with_penalties(extras), least + objective.total(self.fixed)

    def with_penalties(self, of_triples: NDArray[np.int64]) -> NDArray[np.int64]:
        """A cost for each variable."""
        costs = np.append(of_triples, np.zeros(self.auxiliaries, dtype=np.int64))
        costs[self.penalties[0] - 1] = self.penalties[1]
        return costs

    def region_groups(self) -> NDArray[np.intp]:
        """For each triple, region * order + symbol, or more outside the regions. Pre: they are disjoint."""
        firsts = np.full(self.fixed.size, len(self.regions.items))
        firsts[self.regions.items] = self.regions.owners * self.order
        return np.asarray(firsts[self.cells] + self.triples[:, 3])

    def sum_over_lines(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each triple, from values by line and then by symbol of a region, in the kernel's order."""
        (_, row, column, symbol), lines = self.triples.T, 3 * self.fixed.size
        in_cell, in_column, in_row = values[:lines].reshape(3, self.order, self.order)
        total: NDArray[np.float64] = in_cell[row, column] + in_column[column, symbol] + in_row[symbol, row]
        return total + np.append(values[lines:], np.zeros(self.order))[self.region_groups()]

    def held_by(self, squares: Square) -> NDArray[np.bool_]:
        """Which of the triples they hold."""
        held: NDArray[np.bool_] = squares.ravel()[self.cells] == self.triples[:, 3]
        return held

    def squares(self, true_variables: NDArray[Any]) -> Square:
        """The fixed cells, and the triples among these variables."""
        chosen = self.triples[true_variables[true_variables <= len(self.triples)] - 1]
        squares = self.fixed.copy()
        squares[tuple(chosen[:, :3].T)] = chosen[:, 3]
        return squares

    def _line_keys(self, triples: Triples, kind: int) -> NDArray[np.intp]:
        first, second = LINE_KINDS[kind]
        return np.ravel_multi_index((triples[:, 0], triples[:, first], triples[:, second]), self.fixed.shape)


def filled_triples(squares: Square) -> Triples:
    filled = squares >= 0
    return np.column_stack([*np.nonzero(filled), squares[filled]]).astype(np.uint16)


def triples_where(allowed: NDArray[np.bool_]) -> Triples:
    """Like np.argwhere on a (layer, row, column, symbol) mask, in a quarter of the memory."""
    places = np.zeros((*allowed.shape[2:], 4), dtype=np.uint16)
    places[..., 2], places[..., 3] = np.indices(allowed.shape[2:])
    packed, end = np.empty(np.count_nonzero(allowed), dtype=np.uint64), 0
    for layer, row in np.ndindex(allowed.shape[:2]):
        checkpoint()
        own = places.view(np.uint64)[..., 0][allowed[layer, row]]
        start, end = end, end + len(own)
        packed[start:end] = own | np.array([layer, row, 0, 0], dtype=np.uint16).view(np.uint64)
    return packed.view(np.uint16).reshape(-1, 4)
