"""Plain squares so small that setting up is most of the work."""

from cases import Case, Cases
from generators import qwh
from peers import KISSAT

RESTS_ON = ["short search", "probe"]
PEERS = {"Kissat": KISSAT, "CP-SAT": "cpsat", "Gecode": "minizinc:gecode"}


def cases() -> Cases:
    for order, holes in (12, 80), (20, 176), (30, 320):
        yield Case(f"QWH {order} / {holes}", qwh(order, holes), threads=2, seeds=40)
