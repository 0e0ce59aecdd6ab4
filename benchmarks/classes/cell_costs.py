"""A cost on every choice of a symbol for a cell, at random or in a pattern."""

import numpy as np
from cases import Case, Cases, empty, spec
from generators import cost_lines, sudoku_grid, with_holes

RESTS_ON = ["annealing", "lp bound", "highs", "cdcl descent", "proof by search"]
PEERS = {"CP-SAT": "cpsat", "HiGHS": "mip"}
CHESSBOARD = "minimize sum(cell(r, c) if (r + c) % 2 = 0 else -cell(r, c) for r, c in cells)"


def priced(order: int, seed: int, *statements: str) -> str:
    return empty(order, *statements, cost_lines(np.random.default_rng(seed).integers(0, 100, (order,) * 3)))


def priced_sudoku(seed: int) -> str:
    return spec(with_holes(sudoku_grid(4, seed), 150, seed), "boxes 4 x 4", CHESSBOARD)


def cases() -> Cases:
    yield Case("The optimum of random costs, order 7", lambda seed: priced(7, seed), threads=2, seeds=5)
    yield Case("The optimum of a Sudoku 16 with costs", priced_sudoku, threads=2)
    row, column, symbol = np.indices((30,) * 3)
    for label, text, target in [
        ("Random costs, order 30", priced(30, 1030), 8300),
        ("Distances, order 30", empty(30, cost_lines(abs(row + column - 2 * symbol))), 13_700),
    ]:
        yield Case(f"{label}, down to {target:,}", text, "cheapen", {"target": target}, seeds=2)
    yield Case("The optimum of random costs, order 10", priced(10, 1), threads=2, seeds=1, limit=30)
    label = "Random costs, order 30: the cost after 10 s"
    yield Case(label, priced(30, 1030), "cheapen", threads=2, seeds=1, is_quick=False)
