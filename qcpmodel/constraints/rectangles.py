"""Latin rectangles, and the balanced ones that are called Youden squares."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, count

import numpy as np

from qcpmodel.boolean.builder import FALSE, TRUE, Builder, Literals
from qcpmodel.constraints.syntax import LIKE_A_TITLE, statement
from qcpmodel.model.labels import Labels, Mask, Place
from qcpmodel.model.rule import Constraint, Rule, Symmetry
from qcpmodel.model.shape import Side
from qcpmodel.verifier.claim import Claim

BALANCE = """\
array[{line}, I] of var bool: holds =
  array2d({line}, I, [exists(k in {along})({cell} = s) | l in {line}, s in I]);
constraint forall(a, b in I where a < b)(
  sum(l in {line})(holds[l, a] /\\ holds[l, b]) * (N - 1) = {pairs});"""


@statement("height 3", LIKE_A_TITLE)
class Height(Side):
    """A Latin rectangle with only `length` rows."""

    keyword = "height"


@statement("width 3", LIKE_A_TITLE)
class Width(Side):
    """A Latin rectangle with only `length` columns."""

    keyword = "width"


@statement("youden", LIKE_A_TITLE)
class Youden(Constraint):
    """In a rectangle, each pair of symbols shares equally many of the short lines."""

    keyword = "youden"

    def rule(self, labels: Labels) -> Rule:
        labels.require_latin(self.keyword)
        return YoudenRule(self, *labels.shape, symmetry=Symmetry.SYMBOLS | Symmetry.ROWS | Symmetry.COLUMNS)


@dataclass(eq=False, repr=False)
class YoudenRule(Rule):
    height: int
    width: int
    is_algebraic = True

    def violations(self, claim: Claim) -> Iterator[str]:
        is_wide = self.height < self.width
        lines = zip(*claim.square, strict=True) if is_wide else claim.square
        shares = Counter(pair for line in lines for pair in combinations(sorted(set(line)), 2))
        pairs = sorted(combinations(range(claim.labels.order), 2), key=shares.__getitem__)
        if pairs and shares[pairs[0]] != shares[pairs[-1]]:
            least, most = (" and ".join(map(claim.name, pair)) for pair in (pairs[0], pairs[-1]))
            kind = "columns" if is_wide else "rows"
            yield f"{least} share {shares[pairs[0]]} of the {kind}, but {most} share {shares[pairs[-1]]}"

    def certificate(self, permitted: Mask, areas: list[list[Place]]) -> str | None:
        return youden_certificate(max(self.height, self.width), min(self.height, self.width))

    def lower(self, builder: Builder, square: Literals) -> None:
        """The pairs' shares have a fixed sum, so it is enough that none is above their mean."""
        lines, kind = (square.swapaxes(0, 1), "c") if self.height < self.width else (square, "r")
        order, length = lines.shape[:2]
        if length in (1, order):
            return
        builder.describe(holds := builder.new_variables((order, order)), kind + "s")
        builder.add_clause_family(-lines, holds[:, np.newaxis])
        builder.add_clauses(np.dstack([-holds, lines.swapaxes(1, 2)]).reshape(order**2, -1))
        first, second = np.triu_indices(order, 1)
        both, table = builder.new_variables((order, len(first))), np.full((order,) * 3, FALSE)
        table[:, first, second] = table[:, second, first] = both
        builder.describe(table, kind + "ss")
        builder.add_clause_family(-holds[:, first], -holds[:, second], both)
        builder.add_clause_family(-both, np.array([holds[:, first], holds[:, second]]))
        if (mean := length * (length - 1) // (order - 1)) == 1:
            builder.add_groups(both.T, exactly=True)
        else:
            _at_most(builder, both, mean)

    def minizinc(self) -> Iterator[str]:
        line, along, cell = ("C", "R", "x[k, l]") if self.height < self.width else ("R", "C", "x[l, k]")
        length = min(self.height, self.width)
        yield BALANCE.format(line=line, along=along, cell=cell, pairs=length * (length - 1))


def _at_most(builder: Builder, literals: Literals, most: int) -> None:
    """In each column. reached[i, j] says that the first i of its literals have j or more that are true."""
    reached = np.full((len(literals) + 1, most + 2, literals.shape[1]), FALSE)
    reached[:, 0], reached[1:, 1:-1] = TRUE, builder.new_variables(reached[1:, 1:-1].shape)
    now, before, one_fewer, added = reached[1:, 1:], reached[:-1, 1:], reached[:-1, :-1], literals[:, None]
    builder.add_clause_family(-before, now)
    builder.add_clause_family(-one_fewer, -added, now)
    builder.add_clause_family(-now, before, added)
    builder.add_clause_family(-now, one_fewer)


def youden_certificate(order: int, length: int) -> str | None:
    """The short lines are the blocks of a symmetric design, and these are the known tests for one."""
    if length in (1, order):
        return None
    shares, rest = divmod(length * (length - 1), order - 1)
    if rest:
        return (
            f"a symbol meets {length * (length - 1)} others in its {length} short lines, "
            f"which cannot be shared equally among {order - 1} symbols"
        )
    excess = length - shares
    if _has_root(excess, (-1) ** (order // 2) * shares) if order % 2 else math.isqrt(excess) ** 2 == excess:
        return None
    return f"the theorem of Bruck, Ryser and Chowla rules out {order} symbols in short lines of {length}"


def _has_root(a: int, b: int) -> bool:
    """Whether z² = ax² + by² for some whole numbers that are not all 0. Pre: a > 0, and b != 0.

    It has if Hilbert's symbol is 1 at each odd prime; his product formula then settles the prime 2.
    """
    for prime in range(3, max(a, abs(b)) + 1, 2):
        if all(prime % divisor for divisor in range(3, prime, 2)):
            i, j = (next(power for power in count() if each % prime ** (power + 1)) for each in (a, b))
            unit = (-1) ** (i * j) * (a // prime**i) ** j * (b // prime**j) ** i
            if pow(unit, prime // 2, prime) != 1:
                return False
    return True
