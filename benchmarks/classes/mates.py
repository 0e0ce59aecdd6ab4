"""Orthogonal squares, and the other designs that have formulas."""

from cases import Case, Cases, empty, spec
from generators import full_square, with_holes

RESTS_ON = ["certificate", "formulas", "transversals", "mates of given squares"]


def cases() -> Cases:
    yield Case("A pair of order 6: none", empty(6, "mates 1"), threads=2)
    yield Case("A pair of order 10", empty(10, "mates 1"), threads=2, seeds=5)
    yield Case("A pair of order 14", empty(14, "mates 1"), threads=2)
    yield Case("A pair of order 54, with 3 givens", _with_givens(54, 3, "mates 1"), threads=2)
    yield Case("A pair of order 7, with 14 givens", _with_givens(7, 14, "mates 1"), threads=2, seeds=1)
    yield Case("A mate of a random square of order 11", _to_be_mated, threads=2, seeds=6)
    yield Case("Row-complete, order 60", empty(60, "row-complete"), threads=2)
    yield Case("Row-complete, order 15", empty(15, "row-complete"), threads=2)


def _with_givens(order: int, givens: int, statement: str) -> str:
    return spec(with_holes(full_square(order, 1), order**2 - givens, 1), statement)


def _to_be_mated(seed: int) -> str:
    return spec(full_square(11, seed), "mates 1")
