"""Slow and obvious answers, sharing no code with the product."""

import re
from itertools import permutations

from processes import run_program


def completions(grid):
    """Every completion of a grid on 0..n-1 with -1 for holes."""
    grid = [list(row) for row in grid]
    order = len(grid)
    holes = [(r, c) for r in range(order) for c in range(order) if grid[r][c] < 0]

    def fill(index):
        if index == len(holes):
            yield [row[:] for row in grid]
            return
        r, c = holes[index]
        for symbol in range(order):
            if symbol not in grid[r] and all(row[c] != symbol for row in grid):
                grid[r][c] = symbol
                yield from fill(index + 1)
                grid[r][c] = -1

    return fill(0)


def completable(grid):
    return next(completions(grid), None) is not None


def is_completion(grid, square):
    symbols = list(range(len(grid)))
    latin = all(sorted(line) == symbols for line in [*square, *zip(*square, strict=True)])
    pairs = (pair for rows in zip(grid, square, strict=True) for pair in zip(*rows, strict=True))
    return latin and all(given in (-1, symbol) for given, symbol in pairs)


def random_partial(random, order, attempts):
    """Up to `attempts` givens that do not clash."""
    grid = [[-1] * order for _ in range(order)]
    for _ in range(attempts):
        r, c, symbol = (random.randrange(order) for _ in range(3))
        if grid[r][c] < 0 and symbol not in grid[r] and all(row[c] != symbol for row in grid):
            grid[r][c] = symbol
    return grid


def supported(pairs, left, right):
    """The pairs that lie in some bijection from `left` to `right` made of pairs."""
    matchings = (set(zip(left, image, strict=True)) for image in permutations(right))
    return set().union(*(matching for matching in matchings if matching <= pairs))


def fewest_empty(grid):
    """The least number of empty cells in any extension."""
    grid = [list(row) for row in grid]
    order = len(grid)
    holes = [(r, c) for r in range(order) for c in range(order) if grid[r][c] < 0]

    def fits(index, may_skip):
        if index == len(holes):
            return True
        r, c = holes[index]
        for symbol in range(order):
            if symbol not in grid[r] and all(row[c] != symbol for row in grid):
                grid[r][c] = symbol
                found = fits(index + 1, may_skip)
                grid[r][c] = -1
                if found:
                    return True
        return may_skip > 0 and fits(index + 1, may_skip - 1)

    return next(empty for empty in range(len(holes) + 1) if fits(0, empty))


def optimum_by_cbc(path):
    printed = run_program("cbc", path, "solve").stdout
    assert "error" not in printed.lower().replace("0 errors", ""), printed
    found = re.search(r"^Objective value: +(\S+)", printed, re.M)
    assert found or "infeasible" in printed, printed
    return round(float(found[1]), 4) if found else None


def optimum_by_glpk(path):
    report = path.with_suffix(".report")
    ran = run_program("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", report)
    assert ran.returncode == 0, ran.stdout
    solved = "INTEGER OPTIMAL" in report.read_text("utf-8")
    return float(re.search(r"(?:filled|cost) = (\S+)", report.read_text("utf-8"))[1]) if solved else None
