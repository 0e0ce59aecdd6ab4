"""The hybrid search of Gomes and Shmoys, and backtracking alone."""

from cases import Case, Cases
from generators import qwh

PEERS = {"Gecode": "minizinc:gecode"}


def cases() -> Cases:
    yield Case("`hybrid`, QWH 35 / 420", qwh(35, 420), options={"solver": "hybrid"})
    yield Case("`csp`, QWH 30 / 320", qwh(30, 320), options={"solver": "csp"}, seeds=6)
