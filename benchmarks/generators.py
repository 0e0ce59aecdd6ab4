"""The generators that several classes share. A grid counts its symbols from 1, and has 0 for a hole."""

from random import Random

import numpy as np
from cases import Text, spec

import qcpmodel


def qwh_grid(order: int, holes: int, seed: int, balanced: bool = False) -> np.ndarray:
    return qcpmodel.generate("qwh", order, holes=holes, balanced=balanced, seed=seed).givens + 1


def qwh(order: int, holes: int, *statements: str, balanced: bool = False) -> Text:
    return lambda seed: spec(qwh_grid(order, holes, seed, balanced), *statements)


def full_square(order: int, seed: int) -> np.ndarray:
    return qcpmodel.generate("square", order, seed=seed).givens + 1


def with_holes(grid: np.ndarray, holes: int, seed: int) -> np.ndarray:
    grid = grid.copy()
    grid.flat[Random(seed).sample(range(grid.size), holes)] = 0
    return grid


def spoiled(order: int, holes: int, seed: int, wrong: int = 4) -> np.ndarray:
    """Gives some holes of a balanced QWH instance a wrong symbol, which only real search can tell."""
    random = Random(seed)
    grid = qwh_grid(order, holes + wrong, seed, balanced=True)
    while wrong:
        row, column, symbol = (random.randrange(order) for _ in range(3))
        if not grid[row, column] and symbol + 1 not in [*grid[row], *grid[:, column]]:
            grid[row, column] = symbol + 1
            wrong -= 1
    return grid


def sudoku_grid(box: int, seed: int) -> np.ndarray:
    """Returns a patterned solution with its bands, stacks, lines and symbols shuffled."""
    random = Random(seed)

    def lines() -> np.ndarray:
        bands = random.sample(range(box), box)
        return np.array([band * box + line for band in bands for line in random.sample(range(box), box)])

    rows = lines()[:, np.newaxis]
    names = np.array(random.sample(range(1, box**2 + 1), box**2))
    return names[(rows % box * box + rows // box + lines()) % box**2]


def cost_lines(table: np.ndarray) -> str:
    """Returns the statement for costs by row, column and symbol."""
    lines = (f"{r + 1} {c + 1} {s + 1} {cost}" for (r, c, s), cost in np.ndenumerate(table))
    return "\n".join(["costs from", *lines, "end"])
