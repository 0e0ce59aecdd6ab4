"""Costs on several cells, and costs under rules that bar most moves."""

from cases import Case, Cases, empty
from classes.cell_costs import priced
from classes.puzzles import futoshiki
from generators import qwh

RESTS_ON = ["neighbourhoods", "few completions"]
NEAR = "for a, b in pairs(0, 1): minimize abs(cell(a) - cell(b))"
LOADS = "sum(c * cell(r, c) for c in columns) for r in rows"


def _in_a_puzzle(seed: int) -> str:
    return futoshiki(9, 0.9)(seed) + NEAR


def cases() -> Cases:
    yield Case("The optimum of near neighbours, order 4", empty(4, NEAR), threads=2)
    yield Case("The optimum of near neighbours, QWH 9 / 45", qwh(9, 45, NEAR), threads=2)
    yield Case("The optimum of near neighbours, in a Futoshiki 9", _in_a_puzzle, threads=2)
    for label, text, target in [
        ("Near neighbours, order 16", empty(16, NEAR), 1000),
        ("Near neighbours, Sudoku 16", empty(16, "boxes 4 x 4", NEAR), 1700),
        ("Near neighbours, QWH 20 / 280", qwh(20, 280, NEAR)(1), 3900),
        ("Even loads, order 16", empty(16, f"minimize max({LOADS}) - min({LOADS})"), 10),
        ("Random costs, row-complete 8", priced(8, 1, "row-complete"), 2200),
    ]:
        yield Case(f"{label}, down to {target:,}", text, "cheapen", {"target": target}, threads=2)
