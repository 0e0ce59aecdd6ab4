"""Orthogonal squares: laid over one another, two of them show no pair of symbols twice."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_MATES, checked_integer
from qcpmodel.constraints.areas import Areas, Partition
from qcpmodel.constraints.syntax import NUMBER_FOLLOWS, as_labels, statement
from qcpmodel.model.labels import Label, Labels, Mask, Place, Square, distinct_labels, spelt
from qcpmodel.model.rule import Constraint, Remark, Rule, Symmetry, checked_by
from qcpmodel.model.sketch import Sketch
from qcpmodel.verifier.claim import Claim, shared

PAIR = """\
function var int: pair(var I: a, var I: b) =
  let { var 1..N * N: both; constraint both = N * (a - 1) + b :: domain } in both;"""
MATES = """\
set of int: M = 1..{count};
array[M, R, C] of var I: mate;
constraint forall(m in M)(latin(mate[m, .., ..]));"""


@statement('orthogonal to "mate.pls", or a line for each row, then end', r"[ \t]++to")
class OrthogonalTo(Partition):
    """Laid over the Latin square `grid`, the square shows each pair of symbols once."""

    keyword = "orthogonal to a given square"

    def rule(self, labels: Labels) -> Rule:
        labels.require_latin("orthogonal")
        areas, marks = self.parts("the area of the given square's", labels, min(labels.shape))
        square = np.zeros(labels.shape, dtype=np.int16)
        for symbol, area in enumerate(areas.values()):
            square[tuple(np.transpose(area))] = symbol
            if any(len(set(lines)) < len(area) for lines in zip(*area, strict=True)):
                raise InputError("the given square is not a Latin square")
        sketch = Sketch(marks=marks)
        return GivenMate(self, given_mate=square, areas=areas, symmetry=Symmetry.SYMBOLS, sketch=sketch)


class GivenMate(Areas):
    def certificate(self, permitted: Mask, areas: list[list[Place]]) -> str | None:
        return None if self.given_mate is None else _cyclic_certificate(self.given_mate)


@statement("mates 1", NUMBER_FOLLOWS)
@dataclass(frozen=True, repr=False)
class Mates(Constraint):
    """`count` more Latin squares, all mutually orthogonal. Only a rule that reads `mate` binds them."""

    count: int = checked_by(lambda count: checked_integer("the number of mates", count, 0, MAX_MATES))

    def statement(self) -> str:
        return f"mates {self.count}"

    def rule(self, labels: Labels) -> Rule:
        labels.require_latin("mates")
        pairs = dict.fromkeys(combinations(range(1 + self.count), 2))
        return Orthogonality(self, mates=self.count, orthogonal=pairs, symmetry=~Symmetry.NONE)


@statement("mate-symbols x y z", r"[ \t]++\S")
@dataclass(frozen=True, repr=False)
class MateSymbols(Constraint):
    """The labels of the next mate. A mate without any has those of the square."""

    symbols: Iterable[Label] = checked_by(as_labels)

    def statement(self) -> str:
        return " ".join(["mate-symbols", *map(spelt, self.symbols)])

    def rule(self, labels: Labels) -> Rule:
        names = distinct_labels("symbols", self.symbols, labels.order)
        return Remark(self, mate_symbols=names, symmetry=~Symmetry.NONE)


class Orthogonality(Rule):
    is_algebraic = True

    def violations(self, claim: Claim) -> Iterator[str]:
        places = claim.labels.all_places
        squares = [list(chain(*each)) for each in claim.layers]
        for one, other in self.orthogonal:
            if len(set(pairs := list(zip(squares[one], squares[other], strict=True)))) < len(places):
                who = f"{f'mate {one}' if one else 'the square'} and mate {other}"
                for found in shared(zip(pairs, places, strict=True)).values():
                    yield f"{who} show the same pair in {claim.cells(found)}"

    def minizinc(self) -> Iterator[str]:
        yield from [PAIR, MATES.format(count=self.mates)] if self.mates else []
        for layers in self.orthogonal:
            cells = ", ".join(f"mate[{layer}, r, c]" if layer else "x[r, c]" for layer in layers)
            yield f"constraint all_different_int(r in R, c in C)(pair({cells})) :: domain;"


def mates_certificate(permitted: Mask, mates: int) -> str | None:
    """Returns a sentence that proves that no square with these triples has so many, if there is one."""
    height, width, order = permitted.shape
    if not mates or min(height, width) == 1:
        return None
    if mates >= order - 1:
        return f"no more than {order - 1} squares of order {order} are mutually orthogonal"
    if (permitted.sum(axis=2) == 1).all() and (sentence := _cyclic_certificate(permitted.argmax(axis=2))):
        return sentence
    return "no Latin square of order 6 has a mate, as Tarry showed" if height == width == 6 else None


def _cyclic_certificate(square: Square) -> str | None:
    """Euler's: along a transversal of the sums modulo an even n, the symbols would add up to 0 and to n/2.

    A square is such a table, in some labelling, if its rows are the powers of one cycle.
    """
    order = len(square)
    if order % 2 or square.shape[1] != order or (np.sort(square) != np.arange(order)).any():
        return None
    steps = square[:, np.argsort(square[0])]
    rows = {row.tobytes() for row in steps}
    for step in steps:
        power, powers = step, set[bytes]()
        while power.tobytes() in rows and power.tobytes() not in powers:
            powers.add(power.tobytes())
            power = step[power]
        if len(powers) == order and len(set(steps[:, 0].tolist())) == order:
            return "the given square is cyclic and of even order, so it has no transversal, and no mate"
    return None
