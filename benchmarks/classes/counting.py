"""Exact counts."""

import numpy as np
from cases import Case, Cases, empty, spec
from classes.puzzles import futoshiki
from generators import qwh
from variants.sources import generated_killer

RESTS_ON = ["model counter", "many mates", "transversal listing", "sums"]


def cases() -> Cases:
    yield Case("Count QWH 9 / 53", qwh(9, 53), "count")
    yield Case("Count QWH 15 / 108", qwh(15, 108), "count", threads=2)
    yield Case("Count the squares of order 7", empty(7), "count", threads=2, seeds=1)
    yield Case("Count the row-complete squares of order 6", empty(6, "row-complete"), "count", seeds=1)
    yield Case("Count a Futoshiki 10", futoshiki(10, 0.72), "count")
    cyclic = np.add.outer(range(7), range(7)) % 7 + 1
    yield Case("Count the mates of the cyclic square of order 7", spec(cyclic, "mates 1"), "count", seeds=1)
    yield Case("Count 1,500 of a Killer", generated_killer(3).spec, "count", {"limit": 1500}, seeds=1)
    yield Case("Count the pairs of order 5", empty(5, "mates 1"), "count", seeds=1)
