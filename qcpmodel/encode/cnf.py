"""A BooleanModel as clauses, produced in blocks so that a large formula never sits in memory whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, compress

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import NO_CARDINALITIES, BooleanModel
from qcpmodel.encode.knapsack_clauses import knapsack_clauses

ENCODINGS = ("extended", "minimal")
# Our names for the members of pysat.card.EncType.
PYSAT_AT_MOST_ONE = {
    "sequential": "seqcounter",
    "ladder": "ladder",
    "bitwise": "bitwise",
    "totalizer": "totalizer",
    "mtotalizer": "mtotalizer",
    "kmtotalizer": "kmtotalizer",
    "sortnetwork": "sortnetwrk",
    "cardnetwork": "cardnetwrk",
}
AT_MOST_ONE = ("auto", "pairwise", *PYSAT_AT_MOST_ONE)
# Solvers do best with pairwise clauses on hard instances, whose groups are smaller than this.
LARGEST_PAIRWISE = 24
LARGEST_TOTALIZER = 64  # for a quota; it propagates fully, but grows with the square of the size
LITERALS_PER_BLOCK = 2**18


@dataclass(frozen=True, eq=False)
class _Template:
    """At most so many of the variables 1..size; the auxiliaries follow them."""

    clauses: Lists
    auxiliaries: int


class Cnf:
    """The model's variables keep their numbers."""

    def __init__(
        self, model: BooleanModel, encoding: str = "extended", amo: str = "auto", *, lines: str = "covered"
    ) -> None:
        """The square's lines are "covered" once, "at most once", or "left out" if another Cnf has them."""
        for name, value, choices in (("encoding", encoding, ENCODINGS), ("amo", amo, AT_MOST_ONE)):
            if value not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {quoted(value)}")
        self.model, self.encoding, self.amo = model, encoding, amo
        kinds = 0 if lines == "left out" else len(model.must_cover)
        groups = [model.lines(kind) for kind in range(kinds)]
        self._clauses = list(compress(groups, model.must_cover)) if lines == "covered" else []
        if encoding == "minimal" and model.is_table:
            raise InputError("the minimal encoding needs a Latin square, and this is a table")
        if encoding == "minimal":
            # Enough by counting: a row's holes take at least as many symbols as it lacks.
            self._clauses, groups = groups[:1], groups[1:]
        totals, self._last_before_groups = knapsack_clauses(model)
        for clauses in (model.disjunctions, totals):
            self._clauses += map(_without_repeats, clauses.chunks(LITERALS_PER_BLOCK))
        # Of each list in these, at most so many literals are true.
        self._groups = [(each, 1) for each in [*groups, model.exclusions]]
        quotas = model.cardinalities if kinds else NO_CARDINALITIES
        members, capacities = quotas.members, quotas.capacities
        self._groups += [
            (members.keeping_lists(capacities == most), most) for most in np.unique(capacities).tolist()
        ]
        self._clauses += [Lists.of([[]])] if (capacities < 0).any() else []

        self.variables = self._last_before_groups
        self.clause_count = sum(map(len, self._clauses))
        for lists, most in self._groups:
            for size, count in _sizes(lists, most):
                template = _template(size, most, amo)
                self.variables += count * template.auxiliaries
                self.clause_count += count * len(template.clauses)
        # Some parsers reject an empty clause or an empty formula, so those get a variable that is true.
        self._padded = not self.variables or any((part.sizes == 0).any() for part in self._clauses)
        self.variables += self._padded
        self.clause_count += self._padded

    def blocks(self) -> Iterator[Lists]:
        if self._padded:
            yield Lists.of([[self.variables]])
        for clauses in self._clauses:
            is_empty = clauses.sizes == 0
            if is_empty.any():
                yield Lists.of([[-self.variables]] * int(is_empty.sum()))
                clauses = clauses.keeping_lists(~is_empty)
            yield from clauses.chunks(LITERALS_PER_BLOCK)
        yield from self._group_blocks()

    def __iter__(self) -> Iterator[list[int]]:
        for block in self.blocks():
            yield from block

    def _group_blocks(self) -> Iterator[Lists]:
        last_variable = self._last_before_groups
        for groups, most in self._groups:
            for size, count in _sizes(groups, most):
                template = _template(size, most, self.amo)
                starts = groups.starts[:-1][groups.sizes == size]
                step = max(1, LITERALS_PER_BLOCK // len(template.clauses.items))
                for first in range(0, count, step):
                    checkpoint()
                    members = groups.items[starts[first : first + step, np.newaxis] + np.arange(size)]
                    yield _instances(template, members, last_variable)
                    last_variable += len(members) * template.auxiliaries


def _without_repeats(clauses: Lists) -> Lists:
    """Some proof checkers crash on a clause that has a variable twice. Few do, so they are found first."""
    keys = np.sort(clauses.owners.astype(np.int64) << 32 | np.abs(clauses.items))
    if not len(repeats := keys[1:][keys[1:] == keys[:-1]]):
        return clauses
    has_repeat = np.isin(np.arange(len(clauses)), repeats >> 32)
    return Lists.joined([clauses.keeping_lists(~has_repeat), clauses.keeping_lists(has_repeat).simplified()])


def _sizes(groups: Lists, most: int) -> list[tuple[int, int]]:
    """(size, how many) for the groups that need clauses."""
    counts = np.bincount(groups.sizes).tolist()
    return [(size, count) for size, count in enumerate(counts) if count and size > most >= 0]


@cache
def _template(size: int, most: int, amo: str) -> _Template:
    if most != 1:
        totalizer = "totalizer" if size <= LARGEST_TOTALIZER else "kmtotalizer"
        amo = "pairwise" if most in (0, size - 1) else totalizer
    if amo == "auto":
        amo = "pairwise" if size <= LARGEST_PAIRWISE else "sequential"
    if amo == "pairwise":
        return _Template(Lists.of(list(combinations(range(-1, -size - 1, -1), most + 1))), 0)
    from pysat.card import CardEnc, EncType

    formula = CardEnc.atmost(
        list(range(1, size + 1)), most, encoding=getattr(EncType, PYSAT_AT_MOST_ONE[amo])
    )
    clauses = Lists.of(formula.clauses)
    # Networks leave gaps in their numbering, and MiniSat reports no value for a last unused variable.
    used = np.union1d(np.abs(clauses.items), np.arange(size + 1))
    literals = np.sign(clauses.items) * np.searchsorted(used, np.abs(clauses.items))
    return _Template(_without_repeats(Lists.from_sizes(clauses.sizes, literals)), len(used) - 1 - size)


def _instances(template: _Template, members: NDArray[np.int32], last_variable: int) -> Lists:
    """The template's clauses for each row of `members`."""
    count, literals = len(members), template.clauses.items
    fresh = np.arange(1, count * template.auxiliaries + 1, dtype=np.int32) + last_variable
    variables = np.hstack([members, fresh.reshape(count, template.auxiliaries)])
    items = variables[:, np.abs(literals) - 1] * np.sign(literals)
    return Lists.from_sizes(np.tile(template.clauses.sizes, count), items.ravel())
