"""Sudoku of order 25 and more."""

import numpy as np
from cases import Case, Cases, Paths, Text, spec
from generators import sudoku_grid, with_holes
from peers import KISSAT, local_search

import qcpmodel


def sudoku(box: int, percent_given: int) -> Text:
    holes = round(box**4 * (1 - percent_given / 100))
    return lambda seed: spec(with_holes(sudoku_grid(box, seed), holes, seed), f"boxes {box} x {box}")


def cases() -> Cases:
    for box, percent, threads in (5, 45, 1), (6, 48, 2), (8, 45, 1):
        yield Case(f"Sudoku {box**2}, {percent} % given", sudoku(box, percent), threads=threads, seeds=8)


def public(paths: Paths) -> Cases:
    """A file has the side of a box, a line that is not used, and the grid with -1 for a hole."""

    def files(order: int, percent: int) -> Text:
        def text(seed: int) -> str:
            path = paths["sudoku"] / f"inst{order}x{order}_{percent}_{seed - 1}.txt"
            box, _, *cells = map(int, path.read_text().split())
            return spec(np.maximum(cells, 0).reshape(order, order), f"boxes {box} x {box}")

        return text

    for order, percent in [(49, 45), (100, 40)] if "sudoku" in paths else []:
        yield Case(f"AllDiff-LS's {order}, {percent} % given", files(order, percent))


def sudoku_file(problem: qcpmodel.Problem) -> str:
    rows = ["\t".join(str(symbol + (symbol >= 0)) for symbol in row) for row in problem.givens.tolist()]
    return "\n".join([str(round(problem.order**0.5)), "1", *rows, ""])


PEERS = {"Kissat": KISSAT, "AllDiff-LS": local_search("alldiff-ls", sudoku_file, "0")}
