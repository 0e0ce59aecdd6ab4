"""Writes the specs of the side-constraint benchmark: Sudoku near the hard ratio, and QG5."""

import sys
from pathlib import Path
from random import Random

import numpy as np

import qcpmodel

# Shares of givens at which SAT solvers take seconds; a little below them, they take hours.
SUDOKU_GIVENS = {5: 0.44, 6: 0.535}
SEEDS = (1, 2)


def sudoku(box: int, seed: int) -> str:
    """A patterned solution with its bands, stacks, lines and symbols shuffled, and random holes."""
    random, order = Random(seed), box * box
    rows, columns = (
        [
            band * box + line
            for band in random.sample(range(box), box)
            for line in random.sample(range(box), box)
        ]
        for _ in range(2)
    )
    names = random.sample(range(1, order + 1), order)
    grid = np.array(
        [[names[(row % box * box + row // box + column) % order] for column in columns] for row in rows]
    )
    grid.flat[random.sample(range(order**2), round(order**2 * (1 - SUDOKU_GIVENS[box])))] = 0
    return f"order {order}\nboxes {box} x {box}\ngrid\n{qcpmodel.convert(grid, 'grid')}end\n"


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for box in SUDOKU_GIVENS:
        for seed in SEEDS:
            (folder / f"sudoku-{box * box}-{seed}.qcp").write_text(sudoku(box, seed))
    for order in (9, 10, 11):
        (folder / f"qg5-{order:02}.qcp").write_text(f"order {order}\nidempotent\nidentity ((b*a)*b)*b = a\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
