"""Constraints that show each pair of symbols once: in neighbouring cells, or in two squares."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from qcpmodel.constraints.syntax import NUMBER_FOLLOWS, statement
from qcpmodel.model.builder import FALSE, Builder, Literals
from qcpmodel.model.claim import Claim, shared
from qcpmodel.model.legend import Legend
from qcpmodel.model.limits import MAX_MATES, checked_integer
from qcpmodel.model.rule import Constraint, Freedom, Rule, normalise

PAIR = """\
function var int: pair(var I: a, var I: b) =
  let { var 1..N * N: both; constraint both = N * (a - 1) + b :: domain } in both;"""
MATES = """\
set of int: M = 1..{count};
array[M, I, I] of var I: mate;
constraint forall(m in M)(latin(mate[m, .., ..]));
constraint forall(m in M)(all_different_int(r, c in I)(pair(x[r, c], mate[m, r, c])) :: domain);
constraint forall(m, k in M where m < k)(
  all_different_int(r, c in I)(pair(mate[m, r, c], mate[k, r, c])) :: domain);"""


@statement("row-complete")
class RowComplete(Constraint):
    """Each symbol is directly followed by each other symbol in exactly one row."""

    keyword = "row-complete"

    def rule(self, legend: Legend) -> Rule:
        return Neighbours(self, down=0, across=1, freedom=Freedom.SYMBOLS)


@statement("column-complete")
class ColumnComplete(Constraint):
    """Each symbol is directly above each other symbol in exactly one column."""

    keyword = "column-complete"

    def rule(self, legend: Legend) -> Rule:
        return Neighbours(self, down=1, across=0, freedom=Freedom.SYMBOLS)


@dataclass(frozen=True, eq=False)
class Neighbours(Rule):
    down: int
    across: int
    walkable = False

    def faults(self, claim: Claim) -> Iterator[str]:
        """There are as many neighbours as pairs of symbols, so a missing pair shows as a repeated one."""
        places = product(range(claim.legend.order - self.down), range(claim.legend.order - self.across))
        pairs = (((claim[i, j], claim[i + self.down, j + self.across]), (i, j)) for i, j in places)
        for pair, found in shared(pairs).items():
            yield f"{' is followed by '.join(map(claim.name, pair))} more than once: {claim.cells(found)}"

    def lower(self, builder: Builder, layers: Literals) -> None:
        square, order = layers[0].swapaxes(0, self.down), layers.shape[-1]
        differ = ~np.eye(order, dtype=bool)
        follows = np.full((order,) * 3, FALSE)
        follows[:, differ] = builder.new_variables((order, order * (order - 1)))
        _pairs_by_row(builder, square[:, :-1], square[:, 1:], follows)
        # A row's last symbol has no follower, and its first follows none.
        builder.add_groups(follows[:, differ].T, exactly=True)
        builder.add_groups(np.dstack([follows, square[:, -1]]).reshape(order**2, -1), exactly=True)
        builder.add_groups(
            np.dstack([follows.swapaxes(1, 2), square[:, 0]]).reshape(order**2, -1), exactly=True
        )

    def minizinc(self) -> Iterator[str]:
        yield PAIR
        cells = f"r in 1..N - {self.down}, c in 1..N - {self.across}"
        neighbours = f"pair(x[r, c], x[r + {self.down}, c + {self.across}])"
        yield f"constraint all_different_int({cells})({neighbours}) :: domain;"


@statement("mates 1", NUMBER_FOLLOWS)
@dataclass(frozen=True, repr=False)
class Mates(Constraint):
    """`count` more Latin squares, all mutually orthogonal. Givens and other constraints do not bind them."""

    count: int

    def __post_init__(self) -> None:
        normalise(self, count=checked_integer("the number of mates", self.count, 0, MAX_MATES))

    def statement(self) -> str:
        return f"mates {self.count}"

    def rule(self, legend: Legend) -> Rule:
        return Orthogonality(self, mates=self.count, freedom=~Freedom.NOTHING)


class Orthogonality(Rule):
    walkable = False

    def faults(self, claim: Claim) -> Iterator[str]:
        places = list(product(range(claim.legend.order), repeat=2))
        for (one, first), (other, second) in combinations(enumerate([claim.square, *claim.mates]), 2):
            for found in shared(((first[i][j], second[i][j]), (i, j)) for i, j in places).values():
                who = f"{f'mate {one}' if one else 'the square'} and mate {other}"
                yield f"{who} show the same pair in {claim.cells(found)}"

    def lower(self, builder: Builder, layers: Literals) -> None:
        """Which row shows each pair of symbols is itself a Latin square."""
        order = layers.shape[-1]
        for first, second in combinations(layers, 2):
            pairs = builder.new_variables((order,) * 3)
            _pairs_by_row(builder, first, second, pairs)
            for axis in range(3):
                builder.add_groups(np.moveaxis(pairs, axis, -1).reshape(-1, order), exactly=True)

    def minizinc(self) -> Iterator[str]:
        yield from [PAIR, MATES.format(count=self.mates)] if self.mates else []


def _pairs_by_row(builder: Builder, first: Literals, second: Literals, pairs: Literals) -> None:
    """Makes pairs[row, a, b] say that, in this row, `second` has b where `first` has a."""
    builder.add_mutual_implications(first[..., np.newaxis], second[:, :, np.newaxis], pairs[:, np.newaxis])
