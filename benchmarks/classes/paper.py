"""The hybrid search of Gomes and Shmoys, and backtracking alone."""

from collections.abc import Iterator

from cases import Case
from generators import qwh

PEERS = {"Gecode": "minizinc:gecode"}


def cases() -> Iterator[Case]:
    yield Case("`hybrid`, QWH 35 / 420", qwh(35, 420), options={"solver": "hybrid"})
    yield Case("`csp`, QWH 30 / 320", qwh(30, 320), options={"solver": "csp"}, seeds=6)
