"""Problems without a completion, which look-ahead cannot take or cannot see through."""

from itertools import product

import numpy as np
from cases import Case, Cases, empty, spec
from classes.refutation import SEEDS
from generators import spoiled
from peers import KISSAT

RESTS_ON = ["hybrid", "search lead"]
PEERS = {"Kissat": KISSAT}


def with_a_comparison(seed: int) -> str:
    grid = spoiled(38, 460, SEEDS[seed - 1])
    first, second = map(tuple, (np.argwhere(grid == 0)[:2] + 1).tolist())
    return spec(grid, f"cell {first} < cell {second}")


def uneven_quarters(order: int) -> str:
    """Opposite quarters hold the low symbols equally often. Here one needs more than the other allows."""
    half = order // 2
    cells = sorted(product(range(1, half + 1), repeat=2), key=lambda cell: sum(cell) % half)
    lows = [f"require cell{cell} <= {half}" for cell in cells[: half**2 // 2 + 1]]
    highs = [f"require cell({half + r}, {half + c}) > {half}" for r, c in cells[: half**2 // 2]]
    return empty(order, *lows, *highs)


def cases() -> Cases:
    yield Case("No completion, 38 / 460 and a comparison", with_a_comparison, threads=2)
    yield Case("No completion, by counting at order 12", uneven_quarters(12), threads=2, seeds=1, limit=15)
