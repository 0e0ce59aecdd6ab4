"""QWH instances with further statements, which their planted completion meets."""

from collections.abc import Callable
from itertools import product
from random import Random

import numpy as np
from cases import Case, Cases, Text, spec
from generators import full_square

from qcpmodel import constraints as c

RESTS_ON = ["walk lead"]

Cell = tuple[int, int]
Statement = Callable[[Random, list[Cell], dict[Cell, int]], object]


def comparison(random: Random, cells: list[Cell], held: dict[Cell, int]) -> object:
    a, b = random.sample(cells, 2)
    relations = ["="] if held[a] == held[b] else ["!=", "<" if held[a] < held[b] else ">"]
    return c.Compare(a, random.choice(relations), b)


def distinct(random: Random, cells: list[Cell], held: dict[Cell, int]) -> object:
    return c.Distinct({held[cell]: cell for cell in random.sample(cells, 6)}.values())


def count(random: Random, cells: list[Cell], held: dict[Cell, int]) -> object:
    some, order = random.sample(cells, 8), max(held.values())
    symbols = random.sample(range(1, order + 1), random.randint(1, order // 2))
    number = sum(held[cell] in symbols for cell in some)
    return c.Count(some, symbols, random.choice(["<=", "=", ">="]), number)


def spread(random: Random, cells: list[Cell], held: dict[Cell, int]) -> object:
    """It fits no table, so the walk must leave its cells to clause learning."""
    some = random.sample(cells, 6)
    listed, values = ", ".join(f"cell{cell}" for cell in some), [held[cell] for cell in some]
    return f"require max({listed}) - min({listed}) = {max(values) - min(values)}"


def planted(order: int, holes: int, kinds: list[Statement], on_holes: bool) -> Text:
    def text(seed: int) -> str:
        random, grid = Random(seed), full_square(order, seed)
        held = dict(zip(product(range(1, order + 1), repeat=2), grid.ravel().tolist(), strict=True))
        emptied = random.sample(list(held), holes)
        statements = [kind(random, emptied if on_holes else list(held), held) for kind in kinds]
        grid[tuple(np.array(emptied).T - 1)] = 0
        return spec(grid, *statements)

    return text


def cases() -> Cases:
    mixed = [comparison, distinct, count]
    yield Case("QWH 30 / 330, 30 statements on holes", planted(30, 330, 10 * mixed, True), seeds=8)
    yield Case("QWH 50 / 820, 99 statements", planted(50, 820, 33 * mixed, False), threads=2, seeds=8)
    yield Case("QWH 40 / 700, 2 that fit no table", planted(40, 700, 2 * [spread], True), threads=2, seeds=5)
