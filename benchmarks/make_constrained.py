"""Writes the specs of the side-constraint benchmarks, each family in a folder of its own."""

import argparse
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from random import Random

import numpy as np

import qcpmodel
from qcpmodel import Problem, constraints as c

# Shares of givens at which SAT solvers take seconds; a little below them, they take hours.
SUDOKU_GIVENS = {5: 0.44, 6: 0.535}
HARD_HOLES = {40: 530, 50: 790, 60: 1150, 70: 1500}
SYMMETRIC_HOLES = {40: 500, 50: 730, 60: 1020}
SEEDS = (1, 2)

Specs = Iterator[tuple[str, str]]


def spec(grid: np.ndarray, *statements: object) -> str:
    """0 is a hole."""
    rows = "\n".join(" ".join(str(cell or ".") for cell in row) for row in grid.tolist())
    return "\n".join([f"order {len(grid)}", "grid", rows, "end", *map(str, statements), ""])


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
    return spec(grid, c.Boxes(box, box))


def with_statements(order: int, number: int, seed: int, only_holes: bool) -> str:
    """A hard QWH instance, with comparisons, distinct cells and counts that its planted completion meets."""
    random, full = Random(seed), qcpmodel.generate("square", order, seed=seed).givens + 1
    held = {(i + 1, j + 1): int(full[i, j]) for i, j in product(range(order), repeat=2)}
    holes = random.sample(list(held), HARD_HOLES[order])
    cells, statements = holes if only_holes else list(held), []
    for index in range(number):
        if index % 3 == 0:
            left, right = random.sample(cells, 2)
            relations = (
                ["="] if held[left] == held[right] else ["!=", "<" if held[left] < held[right] else ">"]
            )
            statements.append(c.Compare(left, random.choice(relations), right))
        elif index % 3 == 1:
            statements.append(c.Distinct({held[cell]: cell for cell in random.sample(cells, 6)}.values()))
        else:
            some, symbols = (
                random.sample(cells, 8),
                random.sample(range(1, order + 1), random.randint(1, order // 2)),
            )
            found = sum(held[cell] in symbols for cell in some)
            statements.append(c.Count(some, symbols, random.choice(["<=", "=", ">="]), found))
    full[tuple(np.array(holes).T - 1)] = 0
    return spec(full, *statements)


def symmetric(order: int, seed: int) -> str:
    grid = qcpmodel.solve(Problem.empty(order, constraints=[c.Symmetric()]), seed=seed, threads=1).to_numpy()
    cells = [(i, j) for i, j in product(range(order), repeat=2) if i <= j]
    for i, j in Random(seed).sample(cells, len(cells)):
        if (grid == 0).sum() < SYMMETRIC_HOLES[order]:
            grid[i, j] = grid[j, i] = 0
    return spec(grid, c.Symmetric())


def generated() -> Specs:
    for box, seed in product(SUDOKU_GIVENS, SEEDS):
        yield f"mixed/sudoku-{box * box}-{seed}", sudoku(box, seed)
    for order in (9, 10, 11):
        yield f"mixed/qg5-{order:02}", f"order {order}\nidempotent\nidentity ((b*a)*b)*b = a\n"
    for rule in ("diagonal", "symmetric", "boxes 10 x 10"):
        yield f"empty/{rule.split()[0]}", f"order 100\n{rule}\n"
    for order, seed in product(SYMMETRIC_HOLES, SEEDS):
        yield f"symmetric/{order}-{seed}", symmetric(order, 100 + seed)
    for order, seed in product(HARD_HOLES, SEEDS):
        yield f"statements-0/{order}-{seed}", with_statements(order, 0, 100 + seed, only_holes=False)
        for number, where in product((1, 10, 100), ("anywhere", "holes")):
            text = with_statements(order, number, 100 + seed, only_holes=where == "holes")
            yield f"statements-{number}-{where}/{order}-{seed}", text


def converted(folder: Path) -> Specs:
    """AllDiff-LS's files: a box's side, a line that is not used, and the grid with -1 for a hole."""
    for path in sorted(folder.glob("inst*")):
        side, _, *cells = map(int, path.read_text().split())
        yield f"sudoku/{path.stem}", spec(np.maximum(cells, 0).reshape(side**2, -1), c.Boxes(side, side))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sudoku", type=Path, help="a folder of AllDiff-LS's instances, to rewrite as specs")
    options = parser.parse_args()
    for name, text in [*generated(), *(converted(options.sudoku) if options.sudoku else [])]:
        (path := options.folder / f"{name}.qcp").parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
