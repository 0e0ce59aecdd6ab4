"""The three kinds of instance."""

from random import Random

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.legend import HOLE
from qcpmodel.model.limits import MAX_SEED, checked_integer, checked_order
from qcpmodel.model.problem import Problem
from qcpmodel.tasks.generate.givens import random_givens
from qcpmodel.tasks.generate.squares import random_cells, random_square

KINDS = ("qwh", "qcp", "square")


def generate(
    kind: str, order: int, *, holes: int | None = None, balanced: bool = False, seed: int | None = None
) -> Problem:
    """A random problem on the symbols 0..order-1.

    "square" is a uniformly random Latin square. "qwh" is one with holes, so it can be completed. "qcp"
    has random givens, and perhaps no completion. `holes` defaults to where instances are hard.
    """
    if kind not in KINDS:
        raise InputError(f"no kind of instance is called {quoted(kind)}; choose from {', '.join(KINDS)}")
    order = checked_order(order)
    random = Random(None if seed is None else checked_integer("seed", seed, 0, MAX_SEED))
    if kind == "square":
        if holes or balanced:
            raise InputError("a full square has no holes: generate qwh to have some")
        return Problem(random_square(order, random), symbols=range(order))

    holes = _hard_holes(kind, order) if holes is None else checked_integer("holes", holes, 0, order**2)
    is_hole = random_cells(order, holes, balanced, random)
    square = random_square(order, random) if kind == "qwh" else random_givens(~is_hole, random)
    square[is_hole] = HOLE
    return Problem(square, symbols=range(order))


def _hard_holes(kind: str, order: int) -> int:
    """QWH peaks near 1.7 n^1.55 holes and QCP near 42 % givens (Gomes and Shmoys, 2.1 and Figure 6)."""
    return min(order**2, round(1.7 * order**1.55 if kind == "qwh" else 0.58 * order**2))
