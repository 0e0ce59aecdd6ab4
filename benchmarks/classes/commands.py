"""Whole commands in which Python's start, the reading or the writing is most of the work."""

from cases import Case, Cases, empty
from generators import qwh

APART = "for a, b in pairs(0, 1): require abs(cell(a) - cell(b)) > 1"


def cases() -> Cases:
    def command(label: str, text: str, *words: str, seeds: int = 3) -> Case:
        return Case(label, text, "command", {"words": [*words, "{}"]}, seeds=seeds)

    yield command("`solve`, order 9", "order 9\n" + "-1 -1 -1 -1 -1 -1 -1 -1 -1\n" * 9, "solve", seeds=6)
    yield command("`solve`, a spec of order 9", empty(9, APART), "solve")
    yield command("`export --cnf`, QWH 70 / 2,450", qwh(70, 2450)(1), "export", "--cnf")
    yield command("`export --cnf`, 3,120 cases of a rule", empty(40, APART), "export", "--cnf")
