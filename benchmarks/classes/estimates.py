"""Estimates of the count, until the ends of the interval are within a factor of each other."""

from collections.abc import Iterator

from cases import Case, empty
from generators import qwh

RESTS_ON = ["particles", "dives"]


def cases() -> Iterator[Case]:
    for label, text, factor in [
        ("reduced squares of order 11", empty(11, "reduced"), 1.3),
        ("QWH 16 / 145", qwh(16, 145)(1), 2),
        ("order 9 with a sum", empty(9, "sum (4, 1..3) = 12"), 1.3),
    ]:
        yield Case(
            f"Estimate {label} to a factor of {factor}", text, "estimate", {"target": factor}, 2, seeds=2
        )
