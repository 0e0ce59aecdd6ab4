"""Constraints that show each pair of symbols once in neighbouring cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from qcpmodel.boolean.builder import FALSE, Builder, Literals
from qcpmodel.constraints.mates import PAIR
from qcpmodel.constraints.syntax import statement
from qcpmodel.model.labels import Labels
from qcpmodel.model.rule import Constraint, Rule, Symmetry
from qcpmodel.verifier.claim import Claim, shared


@statement("row-complete")
class RowComplete(Constraint):
    """Each symbol directly follows each other one in exactly one row; in a rectangle, at most one."""

    keyword = "row-complete"

    def rule(self, labels: Labels) -> Rule:
        labels.require_latin(self.keyword)
        return Neighbours(self, down=0, across=1, symmetry=Symmetry.SYMBOLS | Symmetry.ROWS)


@statement("column-complete")
class ColumnComplete(Constraint):
    """Each symbol is directly above each other one in exactly one column; in a rectangle, at most one."""

    keyword = "column-complete"

    def rule(self, labels: Labels) -> Rule:
        labels.require_latin(self.keyword)
        return Neighbours(self, down=1, across=0, symmetry=Symmetry.SYMBOLS | Symmetry.COLUMNS)


@dataclass(eq=False, repr=False)
class Neighbours(Rule):
    down: int
    across: int
    is_algebraic = True

    def violations(self, claim: Claim) -> Iterator[str]:
        """A square has as many neighbours as pairs of symbols, so a missing pair shows as a repeated one."""
        height, width = claim.labels.shape
        places = product(range(height - self.down), range(width - self.across))
        pairs = (((claim[i, j], claim[i + self.down, j + self.across]), (i, j)) for i, j in places)
        for pair, found in shared(pairs).items():
            yield f"{' is followed by '.join(map(claim.name, pair))} more than once: {claim.cells(found)}"

    def lower(self, builder: Builder, square: Literals) -> None:
        square, order = square.swapaxes(0, self.down), square.shape[-1]
        (lines, length), differ = square.shape[:2], ~np.eye(order, dtype=bool)
        follows = np.full((lines, order, order), FALSE)
        follows[:, differ] = builder.new_variables((lines, order * (order - 1)))
        builder.describe(follows, "rc"[self.down] + "ss")
        builder.add_pairs(square[:, :-1], square[:, 1:], follows)
        builder.add_groups(follows[:, differ].T, exactly=lines == length)
        # A line's last symbol has no follower, and its first follows none.
        for pairs, end in ((follows, square[:, -1]), (follows.swapaxes(1, 2), square[:, 0])):
            builder.add_groups(np.dstack([pairs, end]).reshape(-1, order + 1), exactly=length == order)
        for symbol in range(order) if length < order else ():
            # A short line lacks some symbols, and those have no follower either.
            builder.add_clause_family(-follows[:, symbol], *square[:, :, symbol].T[..., np.newaxis])

    def minizinc(self) -> Iterator[str]:
        yield PAIR
        cells = f"r in 1..max(R) - {self.down}, c in 1..max(C) - {self.across}"
        neighbours = f"pair(x[r, c], x[r + {self.down}, c + {self.across}])"
        yield f"constraint all_different_int({cells})({neighbours}) :: domain;"
