"""A model under an assumed symmetry: each orbit of variables becomes one variable.

Any solution of that is one of the model, whatever the rules are. Its failure proves nothing.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.builder import FALSE, TRUE, Literals
from qcpmodel.model.labels import Square
from qcpmodel.solvers import tuning
from qcpmodel.solvers.algebraic.congruence import Congruence
from qcpmodel.solvers.algebraic.symmetries import GroupAction
from qcpmodel.solvers.switches import is_on


@dataclass(frozen=True, eq=False)
class Quotient:
    model: BooleanModel  # of auxiliaries alone
    original: BooleanModel
    literals: Literals  # what each original variable, from 1, has become

    def squares(self, true_variables: NDArray[Any]) -> Square:
        return self.original.squares(np.flatnonzero(np.isin(self.literals, [*true_variables, TRUE])))


class Quotients:
    def __init__(self, model: BooleanModel) -> None:
        self.model, self.clauses = model, model.all_clauses()
        self.groups = model.all_exactly_one(), model.all_at_most_one()
        self.literals = sum(
            len(lists.items) for lists in (self.clauses, *self.groups, model.knapsacks.members)
        )
        is_unplaced = np.arange(model.variables + 1) > len(model.triples)
        for literals, _ in model.tables:
            is_unplaced[literals[abs(literals) != TRUE]] = False
        self.congruence = Congruence(model.clauses, is_unplaced)

    def under(self, action: GroupAction) -> Quotient | None:
        """None if it plainly has no solution, or if the rules are so far from symmetric that it is large."""
        if (literals := self._orbits(action)) is None:
            return None
        variables = int(literals[abs(literals) != TRUE].max(initial=0))
        if variables > tuning.LARGEST_QUOTIENT * self.model.variables:
            return None
        exactly_one, at_most_one = (_distinct(groups, literals) for groups in self.groups)
        clauses = [_distinct(self.clauses, literals), *map(_barred, (exactly_one, at_most_one))]
        checkpoint()
        is_open = np.bincount(exactly_one.owners[exactly_one.items == TRUE], minlength=len(exactly_one)) == 0
        model = BooleanModel(
            np.zeros((1, 1, 1), dtype=np.int16),
            np.zeros((0, 4), dtype=np.uint16),
            auxiliaries=variables,
            exactly_one=_variables(exactly_one.keeping_lists(is_open)).simplified(),
            at_most_one=_variables(at_most_one).simplified(),
            clauses=_unsatisfied(Lists.joined(clauses)).simplified(),
            knapsacks=self.model.knapsacks.renumbered(
                np.where(abs(literals) == TRUE, 0, literals), literals == TRUE
            ),
        )
        return Quotient(model, self.model, literals) if model.disjunctions.sizes.all() else None

    def _orbits(self, action: GroupAction) -> Literals | None:
        """Each variable's orbit, or the constant in it."""
        orbit_of = np.arange(self.model.variables + 1, dtype=np.int32)
        for literals, axes in self.model.tables:
            # Constants come first, TRUE before FALSE.
            least = np.where(abs(literals) == TRUE, -2 + (literals == FALSE), literals)
            for images, order in action.generators():
                checkpoint()
                for _ in range(order.bit_length()):
                    moved = (
                        action.along(images, n) if axis in action.axes else np.arange(n)
                        for axis, n in zip(axes, least.shape, strict=True)
                    )
                    least, images = np.minimum(least, least[np.ix_(*moved)]), images[images]
            if (least[literals == FALSE] == -2).any():
                return None
            orbit_of[literals[abs(literals) != TRUE]] = least[abs(literals) != TRUE]
        if is_on("tied gates"):
            self.congruence.tie(orbit_of)
        numbers = np.cumsum(orbit_of == np.arange(len(orbit_of))) - 1
        return np.append(numbers, [TRUE, FALSE]).astype(np.int32)[orbit_of]


def _distinct(lists: Lists, literals: Literals) -> Lists:
    """With the new literals, and one of the lists that then are alike. Random sums tell them apart."""
    signed = np.concatenate([literals, -literals[:0:-1]])
    top = len(literals)  # stands for TRUE
    codes = np.random.default_rng(0).integers(2**64, size=2 * top + 1, dtype=np.uint64)[
        signed.clip(-top, top)
    ]
    sums = np.concatenate([np.zeros(1, dtype=np.uint64), np.cumsum(codes[lists.items])])
    checkpoint()
    stays = np.zeros(len(lists), dtype=bool)
    stays[np.unique(np.diff(sums[lists.starts]), return_index=True)[1]] = True
    checkpoint()
    kept = lists.keeping_lists(stays)
    return Lists(kept.starts, signed[kept.items])


def _barred(groups: Lists) -> Lists:
    """Unit clauses against each member that stands twice in a group, or beside a true one."""
    keys, times = np.unique(groups.owners << 32 | groups.items.astype(np.int64) - FALSE, return_counts=True)
    owners, members = keys >> 32, (keys & (2**32 - 1)) + FALSE
    is_barred = (times > 1) | (np.isin(owners, owners[members == TRUE]) & (members != TRUE))
    return Lists.of_rows(-members[is_barred, np.newaxis])


def _variables(lists: Lists) -> Lists:
    return lists.keeping_items(abs(lists.items) != TRUE)


def _unsatisfied(clauses: Lists) -> Lists:
    trues = np.bincount(clauses.owners[clauses.items == TRUE], minlength=len(clauses))
    return _variables(clauses.keeping_lists(trues == 0))
