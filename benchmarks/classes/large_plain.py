"""Large plain squares, away from their hard peak."""

from cases import Case, Cases, empty
from generators import qwh

RESTS_ON = ["walk"]


def cases() -> Cases:
    yield Case("QWH 100 / 4,000", qwh(100, 4000), threads=2, seeds=5)
    yield Case("QWH 200 / 14,000", qwh(200, 14_000), threads=2)
    yield Case("Empty, order 128", empty(128), threads=2)
    yield Case("Empty, order 256", empty(256), threads=2, is_quick=False)
