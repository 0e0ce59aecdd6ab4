"""Knapsacks as clauses: a chain of running totals, on which unit propagation is complete."""

from collections import defaultdict
from itertools import groupby

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_KNAPSACK_CLAUSES
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel


class TooManyClauses(InputError):
    def __init__(self) -> None:
        super().__init__(f"as clauses, the counts and sums exceed the limit of {MAX_KNAPSACK_CLAUSES:,}")


def knapsack_clauses(model: BooleanModel) -> tuple[Lists, int]:
    """The clauses, and the last variable that they use."""
    chain, knapsacks = _Chain(model.variables), model.knapsacks
    # An auxiliary is like a cell of its own.
    cells = [*model.cells.tolist(), *range(-model.auxiliaries, 0)] if len(knapsacks) else []
    weights = iter(knapsacks.weights.tolist())
    for members, capacity in zip(knapsacks.members, knapsacks.capacities.tolist(), strict=True):
        shares = []
        for _, variables in groupby(members, lambda variable: cells[variable - 1]):
            by_weight = defaultdict(list)
            for variable in variables:
                by_weight[next(weights)].append(variable)
            shares.append({weight: chain.any_of(alike) for weight, alike in by_weight.items()})
        chain.limit(shares, capacity)
    return Lists.of(chain.clauses), chain.last


class _Chain:
    def __init__(self, last: int) -> None:
        self.last, self.clauses = last, list[list[int]]()

    def fresh(self) -> int:
        self.last += 1
        return self.last

    def any_of(self, variables: list[int]) -> int:
        if len(variables) == 1:
            return variables[0]
        joint = self.fresh()
        self.clauses += [[-variable, joint] for variable in variables]
        return joint

    def limit(self, shares: list[dict[int, int]], capacity: int) -> None:
        """Each share has a cell's variable for each weight. A total's variable says that it is reached."""
        to_come = sum(map(max, shares))
        if to_come > capacity < 0:
            self.clauses.append([])
        reached: dict[int, list[int]] = {0: []}  # as the literals that deny it
        for share in shares:
            checkpoint()
            to_come -= max(share)
            if len(self.clauses) + len(reached) * len(share) > MAX_KNAPSACK_CLAUSES:
                raise TooManyClauses
            following: dict[int, int] = defaultdict(self.fresh)
            for total, denial in reached.items():
                for weight, taken in [(0, []), *((weight, [-each]) for weight, each in share.items())]:
                    if total + weight > capacity:
                        self.clauses.append(denial + taken)
                    # A total from which nothing can overflow needs no variable.
                    elif total + weight > max(0, capacity - to_come):
                        self.clauses.append([*denial, *taken, following[total + weight]])
            reached = {0: [], **{total: [-variable] for total, variable in following.items()}}
