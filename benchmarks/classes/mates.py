"""Orthogonal squares, and the other designs that have formulas."""

from cases import Case, Cases, empty, spec
from generators import full_square, with_holes

RESTS_ON = ["certificate", "formulas", "transversals", "mates of given squares", "turn squares"]
RESTS_ON += ["cdcl", "algebra first", "unwalkable"]
DIAGONALS = [f"require distinct(mate(1, i, {column}) for i in rows)" for column in ("i", "11 - i")]


def cases() -> Cases:
    yield Case("A pair of order 6: none", empty(6, "mates 1"), threads=2)
    yield Case("A pair of order 10", empty(10, "mates 1"), threads=2, seeds=5)
    yield Case("A pair of order 14", empty(14, "mates 1"), threads=2)
    yield Case("A pair of order 54, with 3 givens", _with_givens(54, 3, "mates 1"), threads=2)
    yield Case("A pair of order 7, with 14 givens", _with_givens(7, 14, "mates 1"), threads=2, seeds=1)
    yield Case("A mate of a random square of order 11", _to_be_mated, threads=2, seeds=6)
    pair = empty(10, "mates 1", "diagonal", *DIAGONALS)
    yield Case("A pair of diagonal squares of order 10", pair, seeds=8, limit=60, is_quick=False)
    triples = empty(
        7, "mates 2", "reduced", "for c in columns: require mate(1, 1, c) = c and mate(2, 1, c) = c"
    )
    yield Case("Count the reduced triples of order 7", triples, "count", seeds=1, limit=60, is_quick=False)
    yield Case("Row-complete, order 60", empty(60, "row-complete"), threads=2)
    yield Case("Row-complete, order 15", empty(15, "row-complete"), threads=2)


def _with_givens(order: int, givens: int, statement: str) -> str:
    return spec(with_holes(full_square(order, 1), order**2 - givens, 1), statement)


def _to_be_mated(seed: int) -> str:
    return spec(full_square(11, seed), "mates 1")
