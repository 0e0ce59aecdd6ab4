"""A file of 9 x 9 Sudoku, each of which is read, solved and verified."""

from functools import cache

import numpy as np
from cases import Case, Cases, Paths

import qcpmodel


@cache
def collection(seed: int) -> str:
    """Returns a hundred minimal puzzles, each under thirty renamings."""
    random = np.random.default_rng(seed)
    made = [qcpmodel.generate("puzzle", 9, rules=["boxes 3 x 3"], seed=each) for each in range(100)]
    names = (np.append(random.permutation(list("123456789")), ".") for _ in range(30))
    return "".join("".join(own[puzzle.givens.ravel()]) + "\n" for own in names for puzzle in made)


def cases() -> Cases:
    for threads in 1, 2:
        yield Case("3,000 Sudoku, by `solve_all`", collection, "solve_all", threads=threads)
    yield Case("3,000 Sudoku, by the command", collection, "command", {"words": ["solve", "{}"]}, threads=2)


def public(paths: Paths) -> Cases:
    if "sudoku" in paths:
        yield Case("The 1,465 of magictour", (paths["sudoku"] / "top1465.txt").read_text(), "solve_all")
