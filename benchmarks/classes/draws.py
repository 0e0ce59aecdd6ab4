"""Uniform draws, with their preparation."""

from cases import Case, Cases, empty
from classes.puzzles import futoshiki
from generators import qwh

RESTS_ON = ["quick count", "weighted dives", "dives first", "worm", "worm lead"]


def cases() -> Cases:
    for number, label, text in [
        (1000, "Sudoku grids", empty(9, "boxes 3 x 3")),
        (200, "of QWH 12 / 75", qwh(12, 75)),
        (200, "squares of order 10", empty(10)),
        (10, "of QWH 25 / 330", qwh(25, 330)),
        (20, "of a Futoshiki 11", futoshiki(11, 0.95)),
        (20, "of a Futoshiki 7", futoshiki(7, 0.15)),
        (20, "rectangles of 5 x 12", empty(12, "height 5")),
        (5, "rectangles of 4 x 80", empty(80, "height 4")),
        (20, "symmetric squares of order 9", empty(9, "symmetric")),
    ]:
        options = {"limit": number, "uniform": True}
        yield Case(f"Draw {number:,} {label}", text, "completions", options, seeds=1)
