"""Makes infeasible instances that need real search, of orders 33 to 45, balanced and not.

Random givens nearly always fail in propagation. So this takes a QWH instance with few completions, gives
some holes a wrong symbol, and adjusts the number of holes until a refutation takes enough nodes.
"""

import argparse
from itertools import count
from pathlib import Path
from random import Random

import qcpmodel

# Holes over order^1.55, and its step.
FIRST_RATIO, STEP = 1.64, 0.006


def spoiled(order: int, holes: int, wrong: int, balanced: bool, seed: int) -> qcpmodel.Problem:
    random = Random(seed)
    grid = qcpmodel.generate("qwh", order, holes=holes + wrong, balanced=balanced, seed=seed).grid
    while wrong:
        row, column, symbol = (random.randrange(order) for _ in range(3))
        if grid[row][column] is None and symbol not in [*grid[row], *(other[column] for other in grid)]:
            grid[row][column] = symbol
            wrong -= 1
    return qcpmodel.Problem(grid, symbols=range(order))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0, help="the first seed to try")
    parser.add_argument("--least-nodes", type=int, default=500)
    parser.add_argument("--time-limit", type=float, default=2, help="for each candidate")
    options = parser.parse_args()

    options.folder.mkdir(parents=True, exist_ok=True)
    seeds = count(options.seed)
    for number in range(options.count):
        order, balanced, ratio = 33 + number // 2 * 5 % 13, bool(number % 2), FIRST_RATIO
        for seed in seeds:
            problem = spoiled(order, round(ratio * order**1.55), 4, balanced, seed)
            result = qcpmodel.solve(problem, solver="lookahead", time_limit=options.time_limit)
            if result.status == "unsat" and result.stats.get("nodes", 0) >= options.least_nodes:
                break
            ratio += STEP if result.status == "unsat" else -2 * STEP
        name = f"infeasible-{order}-{problem.holes}{'-balanced' * balanced}-{seed}.pls"
        qcpmodel.convert(problem, "pls", options.folder / name)


if __name__ == "__main__":
    main()
