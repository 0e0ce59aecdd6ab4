"""A few completions or many, and the candidates of every cell."""

from cases import Case, Cases, empty
from classes.puzzles import futoshiki
from generators import qwh

RESTS_ON = ["enumeration", "reseeding", "backbone", "backbone first", "few wanted", "depth first"]


def cases() -> Cases:
    yield Case("List 2,000 of QWH 12 / 90", qwh(12, 90), "completions", {"limit": 2000})
    yield Case("List 10 of QWH 40 / 600", qwh(40, 600), "completions", {"limit": 10})
    yield Case("List 20 of balanced QWH 38 / 450", qwh(38, 450, balanced=True), "completions", {"limit": 20})
    yield Case("List 10 of a Futoshiki 11", futoshiki(11, 0.8), "completions", {"limit": 10})
    yield Case("List 2,000 pairs of order 7", empty(7, "mates 1"), "completions", {"limit": 2000}, seeds=1)
    yield Case("Candidates of QWH 30 / 400", qwh(30, 400), "candidates", seeds=2)
    yield Case("Candidates of a Futoshiki 9", futoshiki(9, 0.7), "candidates")
