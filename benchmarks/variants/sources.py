"""Reads the public collections of variant Sudoku, and generates Killers."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, groupby, pairwise, product
from pathlib import Path
from random import Random
from typing import Any

from variants.clues import Cell, Cells, Puzzle

import qcpmodel

POINTERS = {"v": 9, "^": -9, "<": -1, ">": 1, "`": -10, "'": -8, ",": 8, ".": 10}
SUMS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghij"
NINE = list(product(range(1, 10), repeat=2))
STEPS = {"antiking": {(1, 1)}, "antiknight": {(1, 2), (2, 1)}}
# Each as a condition on two cells, and what it allows.
DOTS = {
    "difference": ("abs({0} - {1}) = 1", lambda a, b: abs(a - b) == 1),
    "ratio": ("{0} = 2 * {1} or {1} = 2 * {0}", lambda a, b: a == 2 * b or b == 2 * a),
    "xv": ("{0} + {1} in {{5, 10}}", lambda a, b: a + b in (5, 10)),
}


def killer(name: str, cages: list[tuple[Cells, int]]) -> Puzzle:
    """A total of 0 is not told."""
    puzzle = Puzzle(name, 9)
    puzzle.boxes(3)
    for cells, total in cages:
        puzzle.distinct(cells)
        if total:
            puzzle.total(cells, total)
    return puzzle


def _box(cell: Cell, height: int, width: int) -> int:
    return (cell[0] - 1) // height * height + (cell[1] - 1) // width


def public_killers(iss: Path, collection: str) -> Iterator[Puzzle]:
    """Each cell has its cage's total, or points towards the cell that has."""
    text = (
        (iss / "data" / "collections.js").read_text().partition(f"const {collection}")[2].partition(");")[0]
    )
    for number, line in enumerate(re.findall(r"^ +(['\"`])(.{81,})\1,?$", text, re.M)):
        code, cages = line[1].replace("\\", ""), defaultdict(list)
        for place, cell in enumerate(NINE):
            while code[place] in POINTERS:
                place += POINTERS[code[place]]
            cages[place].append(cell)
        yield killer(f"killer {number}", [(cells, SUMS.index(code[at])) for at, cells in cages.items()])


def generated_killer(seed: int, least: int = 3, most: int = 6) -> Puzzle:
    """Cages of about so many cells over a random grid. It may have several answers."""
    random = Random(seed)
    sudoku = qcpmodel.Problem.empty(9, constraints=["boxes 3 x 3"])
    grid = qcpmodel.solve(sudoku, seed=seed, threads=1).to_numpy()
    held, cages = dict(zip(NINE, grid.ravel().tolist(), strict=True)), [[cell] for cell in NINE]
    sides = [(a, b) for a, b in combinations(NINE, 2) if math.dist(a, b) == 1]
    for a, b in random.sample(sides, len(sides)):
        one, other = (next(cage for cage in cages if cell in cage) for cell in (a, b))
        size = len(one) + len(other)
        if (
            min(len(one), len(other)) < least
            and size <= most
            and len({held[cell] for cell in one + other}) == size
        ):
            one += other
            cages.remove(other)
    return killer(f"generated {seed}", [(cage, sum(map(held.__getitem__, cage))) for cage in cages])


def variant_puzzles(source: Path) -> Iterator[Puzzle]:
    """From Puzzles.cs, which has them in the compressed JSON of f-puzzles."""
    from lzstring import LZString

    for number, code in enumerate(re.findall(r'\(@?"(N4I[^"]*)",\s*@?"[^"]*"\)', source.read_text())):
        stated = defaultdict(list, json.loads(LZString().decompressFromBase64(code)))
        puzzle = Puzzle(f"variant {number}", stated["size"])
        regions = _add_grid(puzzle, stated)
        _add_pairs(puzzle, stated)
        _add_sets(puzzle, stated)
        _add_lines(puzzle, stated, regions)
        yield puzzle


def _cells(names: list[str]) -> list[Cell]:
    return [(int(row), int(column)) for row, column in re.findall(r"R(\d+)C(\d+)", " ".join(names))]


def _add_grid(puzzle: Puzzle, stated: dict[str, Any]) -> dict[Cell, int]:
    order, cells = puzzle.order, {(r, c): stated["grid"][r - 1][c - 1] for r, c in puzzle.x}
    height = max(side for side in range(1, math.isqrt(order) + 1) if order % side == 0)
    puzzle.givens({cell: own["value"] for cell, own in cells.items() if own.get("given")})
    regions = {cell: own.get("region", _box(cell, height, order // height)) for cell, own in cells.items()}
    boxes = [[cell for cell in cells if regions[cell] == region] for region in set(regions.values()) - {None}]
    diagonals = {
        "diagonal-": [(i, i) for i in puzzle.symbols],
        "diagonal+": [(i, order + 1 - i) for i in puzzle.symbols],
    }
    groups = zip(*boxes, strict=True) if stated["disjointgroups"] else ()
    for area in [*boxes, *groups, *(own for name, own in diagonals.items() if stated[name])]:
        puzzle.distinct(area)
    for name, remainder in (("even", 0), ("odd", 1)):
        for each in stated[name]:
            puzzle.table(
                _cells([each["cell"]]), f"{{0}} % 2 = {remainder}", lambda a, r=remainder: a % 2 == r
            )
    return regions


def _add_pairs(puzzle: Puzzle, stated: dict[str, Any]) -> None:
    marked = {name: {frozenset(_cells(each["cells"])) for each in stated[name]} for name in DOTS}
    for name in ("difference", "ratio"):
        for pair in marked[name]:
            puzzle.table(sorted(pair), *DOTS[name])
    for each in stated["xv"]:
        puzzle.total(_cells(each["cells"]), {"X": 10, "V": 5}[each["value"]])
    barred = [*stated["negative"], *(["difference"] if stated["nonconsecutive"] else [])]
    extremes = {name: _cells([each["cell"] for each in stated[name]]) for name in ("minimum", "maximum")}
    for a, b in combinations(puzzle.x, 2):
        step = abs(a[0] - b[0]), abs(a[1] - b[1])
        if any(stated[name] and step in steps for name, steps in STEPS.items()):
            puzzle.distinct([a, b])
        if sum(step) > 1:
            continue
        for name in barred:
            if {a, b} not in (marked["xv"] if name == "xv" else marked["difference"] | marked["ratio"]):
                text, holds = DOTS[name]
                puzzle.table([a, b], f"not ({text})", lambda x, y, holds=holds: not holds(x, y))
        for name, cells in extremes.items():
            if (a in cells) != (b in cells):
                puzzle.less(*((a, b) if (a in cells) == (name == "minimum") else (b, a)))


def _add_sets(puzzle: Puzzle, stated: dict[str, Any]) -> None:
    for each in stated["killercage"]:
        puzzle.distinct(_cells(each["cells"]))
    for each in stated["killercage"] + stated["littlekillersum"]:
        if int(each.get("value") or 0):
            puzzle.total(_cells(each["cells"]), int(each["value"]))
    for each in stated["clone"]:
        for a, b in zip(_cells(each["cells"]), _cells(each["cloneCells"]), strict=True):
            puzzle.equal_sums([a], [b])
    for each in stated["quadruple"]:
        puzzle.quadruple(_cells(each["cells"]), each["values"])
    for cell in (cell for each in stated["columnindexer"] for cell in _cells(each["cells"])):
        puzzle.indexes_its_column(cell)
    for name, add in (
        ("sandwichsum", puzzle.sandwich),
        ("xsum", puzzle.x_sum),
        ("skyscraper", puzzle.skyscraper),
    ):
        for each in stated[name]:
            [(row, column)] = _cells([each["cell"]])
            line = [(row, i) if row in puzzle.symbols else (i, column) for i in puzzle.symbols]
            add(line[::-1] if max(row, column) > puzzle.order else line, int(each["value"]))


def _add_lines(puzzle: Puzzle, stated: dict[str, Any], regions: dict[Cell, int]) -> None:
    def lines(name: str) -> list[list[Cell]]:
        return [_cells(line) for each in stated[name] for line in each["lines"]]

    for each in stated["arrow"]:
        digits = [(-(10**place), cell) for place, cell in enumerate(_cells(each["cells"])[::-1])]
        for line in each["lines"]:
            puzzle.linear([*digits, *((1, cell) for cell in _cells(line[1:]))], 0)
    for name in ("thermometer", "slowthermometer"):
        for line in lines(name):
            puzzle.rising(line, strictly=name == "thermometer")
    for line in lines("renban"):
        puzzle.renban(line)
    for pair in (pair for line in lines("whispers") for pair in pairwise(line)):
        puzzle.table(pair, "abs({0} - {1}) >= 5", lambda a, b: abs(a - b) >= 5)
    for line in lines("palindrome"):
        for at in range(len(line) // 2):
            puzzle.equal_sums([line[at]], [line[-1 - at]])
    for line in lines("zipperline"):
        folded = [sorted({line[at], line[-1 - at]}) for at in range((len(line) + 1) // 2)]
        for pair in folded[:-1]:
            puzzle.equal_sums(pair, folded[-1])
    for line in lines("regionsumline"):
        for one, other in pairwise(list(cells) for _, cells in groupby(line, regions.__getitem__)):
            puzzle.equal_sums(one, other)
    for first, *middle, last in lines("betweenline"):
        for cell in middle:
            text = "min({0}, {2}) < {1} < max({0}, {2})"
            puzzle.table([first, cell, last], text, lambda a, b, c: min(a, c) < b < max(a, c))
    for line in lines("entropicline"):
        for three in zip(line, line[1:], line[2:], strict=False):
            text = "distinct(({0} - 1) // 3, ({1} - 1) // 3, ({2} - 1) // 3)"
            puzzle.table(three, text, lambda *symbols: len({(each - 1) // 3 for each in symbols}) == 3)
