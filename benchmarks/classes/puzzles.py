"""Puzzles with signs or towers, and the making and explaining of puzzles."""

from itertools import pairwise, product
from random import Random

import numpy as np
from cases import Case, Cases, Text, empty, spec
from generators import full_square, with_holes

RESTS_ON = ["puzzle opening", "assumptions"]


def futoshiki(order: int, share: float, wrong: int = 0) -> Text:
    """So great a share of the neighbours has a sign, and the first few signs are `wrong`."""

    def text(seed: int) -> str:
        grid, every = full_square(order, seed), range(1, order + 1)
        pairs = [((r, c), (r, d)) for r, (c, d) in product(every, pairwise(every))]
        pairs += [(a[::-1], b[::-1]) for a, b in pairs]
        signs = []
        for number, (a, b) in enumerate(Random(seed).sample(pairs, round(share * len(pairs)))):
            is_less = grid[a[0] - 1, a[1] - 1] < grid[b[0] - 1, b[1] - 1]
            signs.append(f"cell {a} {'<' if is_less == (number >= wrong) else '>'} cell {b}")
        return spec(with_holes(grid, order**2 - order, seed), *signs)

    return text


def skyscrapers(seed: int) -> str:
    grid, rules = full_square(7, seed), []
    for lines, cell in (grid, "cell(i, {})"), (grid.T, "cell({}, i)"):
        seen = [len(set(np.maximum.accumulate(line))) for line in lines]
        is_seen = f"all({cell.format('d')} < {cell.format('c')} for d in 1..c - 1)"
        rules.append(f"for i in rows: require count({is_seen} for c in rows) = {seen}[i]")
    return empty(7, *rules)


def cases() -> Cases:
    yield Case("Futoshiki 16", futoshiki(16, 0.6), seeds=5)
    yield Case("Futoshiki 15, loose", futoshiki(15, 0.25), threads=2, seeds=5)
    yield Case("Skyscrapers 7", skyscrapers, seeds=5)
    yield Case("Explain a Futoshiki 7", futoshiki(7, 0.9, wrong=8), "explain")
    yield Case("Make a hard Sudoku", empty(9, "boxes 3 x 3"), "make_puzzle", {"level": "hard"}, seeds=8)
    yield Case("Make a Futoshiki 7", lambda seed: _without_grid(futoshiki(7, 0.3)(seed)), "make_puzzle")
    yield Case("Make a plain puzzle of order 16", empty(16), "make_puzzle")


def _without_grid(text: str) -> str:
    return text.partition("grid")[0] + text.partition("end\n")[2]
