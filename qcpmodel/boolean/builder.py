"""Collects clauses and groups over arrays of literals, in which TRUE and FALSE may stand."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_EXPANSION
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.boolean.sums import Sum
from qcpmodel.model.quotas import Quotas

Literals = NDArray[np.int32]
Weighted = tuple[Literals, NDArray[np.int64]]  # the weights are positive

TRUE = np.int32(2**31 - 1)
FALSE = -TRUE
LITERALS_PER_STEP = 2**20
NO_WEIGHTS: Weighted = np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int64)


class TooManyLiterals(InputError):
    """A search that needs no clauses for these rules or costs may still go on."""


class Indexed(NamedTuple):
    """Says how a symmetry of the square moves these literals.

    Each axis runs over the rows ("r"), the columns ("c"), the symbols ("s"), or something else ("-").
    """

    literals: Literals
    axes: str


class Builder:
    def __init__(
        self,
        variables: int,
        width: int = 0,
        *,
        partial: bool = False,
        implied: bool = False,
        whole_sums: bool = False,
    ) -> None:
        """If `partial`, holes may stay empty. If `implied`, rules may add what follows from them.

        If `whole_sums`, what is in `sums` needs no knapsacks or clauses. `width` is the frame's.
        """
        self.variables, self.partial, self.implied, self.whole_sums = variables, partial, implied, whole_sums
        self.width, self.first_cell = width, 0  # of the layer whose rules are being lowered
        self.knapsacks: list[Knapsacks] = []
        self.equivalences = np.zeros((0, 2), dtype=np.int32)
        self.exactly_one: list[Lists] = []
        self.at_most_one: list[Lists] = []
        self.clauses: list[Lists] = []
        self.regions: list[list[int]] = []
        self.sums: list[Sum] = []
        self.tables: list[Indexed] = []
        self.penalties: Weighted = NO_WEIGHTS
        self._triples, self._size = variables, 0

    def reserve(self, literals: int) -> None:
        """Call it before making an array of that size."""
        checkpoint()
        self._size += literals
        if self._size > MAX_EXPANSION:
            raise TooManyLiterals(
                f"the side constraints expand to more than the limit of {MAX_EXPANSION:,} literals"
            )

    def cell_number(self, place: tuple[int, int]) -> int:
        return self.first_cell + place[0] * self.width + place[1]

    def new_variables(self, shape: Sequence[int]) -> Literals:
        self.reserve(count := math.prod(shape))
        self.variables += count
        return np.arange(self.variables - count + 1, self.variables + 1, dtype=np.int32).reshape(shape)

    def copies_of(self, literals: Literals) -> Literals:
        """A new variable for each, which is true where it is."""
        copies = self.new_variables(literals.shape)
        self.add_mutual_implications(literals, copies)
        return copies

    def describe(self, literals: Literals, axes: str) -> None:
        self.tables.append(Indexed(literals, axes))

    def add_clause_family(self, *literals: Any) -> None:
        """The arrays are broadcast together, and each position gives one clause."""
        self.reserve(len(literals) * math.prod(np.broadcast_shapes(*map(np.shape, literals))))
        self.add_clauses(np.stack(np.broadcast_arrays(*literals), axis=-1).reshape(-1, len(literals)))

    def add_mutual_implications(self, *literals: Any) -> None:
        """Wherever all but one of the literals are true, so is the last."""
        self.reserve(len(literals) ** 2 * math.prod(np.broadcast_shapes(*map(np.shape, literals))))
        negated = -np.stack(np.broadcast_arrays(*literals), axis=-1).reshape(-1, len(literals))
        for signs in 1 - 2 * np.eye(len(literals), dtype=np.int32):
            self.add_clauses(negated * signs)

    def add_clauses(self, rows: Literals) -> None:
        checkpoint()
        self.clauses.append(_without_false(rows[~(rows == TRUE).any(axis=1)]))

    def add_copies(self, clauses: Lists, rows: Literals) -> None:
        """The clauses once for each row, whose literals they name by their places, from 1."""
        if not len(clauses):
            return
        is_open, starts = (rows != TRUE) & (rows != FALSE), clauses.starts[:-1]
        self.reserve(int(is_open.sum(axis=0)[abs(clauses.items) - 1].sum()))
        step = max(1, LITERALS_PER_STEP // len(clauses.items))
        for first in range(0, len(rows), step):
            checkpoint()
            own = rows[first : first + step]
            # Negative places count from the end.
            items = np.hstack([own[:, :1], own, -own[:, ::-1]]).take(clauses.items, axis=1)
            if is_open[first : first + step].all():
                self.clauses.append(Lists.from_sizes(np.tile(clauses.sizes, len(items)), items.ravel()))
                continue
            stays = np.maximum.reduceat(items, starts, axis=1) != TRUE
            is_kept = (items != FALSE) & np.repeat(stays, clauses.sizes, axis=1)
            sizes = np.add.reduceat(is_kept, starts, axis=1, dtype=np.int32)
            self.clauses.append(Lists.from_sizes(sizes[stays], items[is_kept]))

    def add_groups(self, rows: Literals, *, exactly: bool) -> None:
        """At most one, or exactly one, of each row's variables is true."""
        self.reserve(rows.size)
        true_members = (rows == TRUE).sum(axis=1)
        if (true_members > 1).any():
            self.contradict()
        if true_members.any():
            settled = rows[true_members > 0]
            self.add_clauses(-settled[settled != TRUE][:, np.newaxis])
        (self.exactly_one if exactly else self.at_most_one).append(_without_false(rows[true_members == 0]))

    def add_distinct(self, square: Literals, *areas: Sequence[tuple[int, int]]) -> None:
        """No symbol twice in the cells of one area."""
        order, by_size = square.shape[-1], defaultdict(list)
        for places in areas:
            by_size[len(places)].append(places)
        for size, alike in by_size.items():
            if size > order and not self.partial:
                self.contradict()
            elif size > 1:
                rows, columns = np.moveaxis(np.array(alike), -1, 0)
                groups = square[rows, columns].swapaxes(1, 2).reshape(-1, size)
                self.add_groups(groups, exactly=size == order and not self.partial)
                if size == order and not self.first_cell:
                    self.regions += (rows * order + columns).tolist()

    def add_pairs(self, first: Literals, second: Literals, pairs: Literals) -> None:
        """Makes pairs[line, a, b] say that, in this line, `second` has b where `first` has a."""
        self.add_mutual_implications(first[..., np.newaxis], second[:, :, np.newaxis], pairs[:, np.newaxis])

    def add_orthogonal(self, first: Literals, second: Literals) -> None:
        """Which long line shows each pair of symbols is itself a Latin square, or a part of one."""
        is_tall, order = first.shape[0] > first.shape[1], first.shape[-1]
        self.describe(pairs := self.new_variables((min(first.shape), order, order)), "rc"[is_tall] + "ss")
        self.add_pairs(first.swapaxes(0, is_tall), second.swapaxes(0, is_tall), pairs)
        for axis, size in enumerate(pairs.shape):
            self.add_groups(np.moveaxis(pairs, axis, -1).reshape(-1, size), exactly=size == order)

    def add_quotas(self, square: Literals, quotas: Quotas) -> None:
        lines, is_symbol = [*square, *square.swapaxes(0, 1)], np.eye(square.shape[-1], dtype=np.int64)
        for cells, low, high in zip(lines, *quotas, strict=True):
            self.add_groups(cells.T[(low == 1) & (high == 1)], exactly=True)
            self.add_groups(cells.T[(low != 1) & (high == 1)], exactly=False)
            self.add_clauses(cells.T[(low == 1) & (high != 1)])
            for symbol in np.flatnonzero((high != 1) & (high < len(cells))):
                self.add_at_most(cells, is_symbol[symbol], int(high[symbol]))
            for symbol in np.flatnonzero(low > 1):
                self.add_at_most(cells, -is_symbol[symbol], -int(low[symbol]))

    def add_equivalences(self, left: Literals, right: Literals) -> None:
        """Each is true where its mirror image is."""
        are_open = (abs(left) != TRUE) & (abs(right) != TRUE)
        self.reserve(4 * int(are_open.sum()))
        self.equivalences = np.vstack([self.equivalences, np.column_stack([left[are_open], right[are_open]])])
        self.add_mutual_implications(left[~are_open], right[~are_open])

    def add_at_most(
        self, cells: Literals, values: NDArray[np.int64], most: int, extras: Weighted = NO_WEIGHTS
    ) -> None:
        """Each row is a cell's literals. Their true ones' `values` and the extras sum to at most `most`."""
        self.reserve(cells.size)
        is_possible, values = cells != FALSE, np.broadcast_to(values, cells.shape)
        least = np.where(is_possible, values, values.max(initial=0)).min(axis=1, keepdims=True)
        weights = np.where(is_possible, values - least, 0)
        is_open = abs(extras[0]) != TRUE
        room = most - sum(least.ravel().tolist()) - sum(extras[1][extras[0] == TRUE].tolist())
        if room < 0:
            self.contradict()
        elif room < weights.max(axis=1).sum() + extras[1][is_open].sum():
            auxiliaries, own = self._on_auxiliaries(extras[0][is_open], extras[1][is_open])
            members = Lists.of_rows(np.append(cells[weights > 0], auxiliaries)[np.newaxis])
            capacities = np.array([room], dtype=np.int64)
            self.knapsacks.append(Knapsacks(members, np.append(weights[weights > 0], own), capacities))

    def set_penalties(self, literals: Literals, weights: NDArray[np.int64]) -> None:
        """Each true one adds its weight to the cost."""
        counts = (literals != FALSE) & (weights > 0)
        self.penalties = self._on_auxiliaries(literals[counts], weights[counts])

    def contradict(self) -> None:
        self.clauses.append(Lists.of([[]]))

    def _on_auxiliaries(self, literals: Literals, weights: NDArray[np.int64]) -> Weighted:
        """The same sum, with each literal once, and as an auxiliary variable."""
        if not len(literals):
            return NO_WEIGHTS
        members, places = np.unique(literals, return_inverse=True)
        sums = np.zeros(len(members), dtype=np.int64)
        np.add.at(sums, places, weights)
        is_other = (members <= self._triples) | (members == TRUE)
        members[is_other] = self.copies_of(members[is_other])
        return members, sums


def _without_false(rows: Literals) -> Lists:
    keep = rows != FALSE
    return Lists.from_sizes(keep.sum(axis=1), rows[keep])
