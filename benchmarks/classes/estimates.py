"""Estimates of the count, until the ends of the interval are within a factor of each other."""

from cases import Case, Cases, empty
from generators import qwh

RESTS_ON = ["particles", "dives", "exact cover"]


def cases() -> Cases:
    for name, text, factor in [
        ("reduced squares of order 11", empty(11, "reduced"), 1.3),
        ("QWH 16 / 145", qwh(16, 145)(1), 2),
        ("order 9 with a sum", empty(9, "sum (4, 1..3) = 12"), 1.3),
    ]:
        label = f"Estimate {name} to a factor of {factor}"
        yield Case(label, text, "estimate", {"target": factor}, threads=2, seeds=2)
