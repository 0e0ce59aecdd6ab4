"""Symmetric squares, at their hard peak and far from it."""

from functools import cache
from random import Random

import numpy as np
from cases import Case, Cases, Text, empty, spec
from peers import KISSAT

import qcpmodel

PEERS = {"Kissat": KISSAT}


@cache
def full(order: int, seed: int) -> np.ndarray:
    """Switches random cycles of two symbols, so that little is left of the pattern of the first square."""
    random = Random(seed)
    grid = qcpmodel.solve(qcpmodel.Problem.empty(order, constraints=["symmetric"]), seed=seed).to_numpy()
    for _ in range(20 * order):
        symbols = random.sample(range(1, order + 1), 2)
        edges, rows = np.isin(grid, symbols), np.arange(order) == random.randrange(order)
        for _ in range(order):
            rows |= edges[rows].any(axis=0)
        grid[edges & rows] = sum(symbols) - grid[edges & rows]
    return grid


def symmetric(order: int, holes: int) -> Text:
    def text(seed: int) -> str:
        grid = full(order, seed).copy()
        cells = np.argwhere(np.tri(order)).tolist()
        for row, column in Random(seed).sample(cells, holes * (order + 1) // (2 * order)):
            grid[row, column] = grid[column, row] = 0
        return spec(grid, "symmetric")

    return text


def cases() -> Cases:
    for order, holes in (40, 500), (50, 1250), (80, 3200):
        yield Case(f"Symmetric {order} / {holes:,}", symmetric(order, holes), seeds=4)
    yield Case("Symmetric and empty, order 100", empty(100, "symmetric"), threads=2, seeds=2)
