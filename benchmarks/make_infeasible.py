"""Makes infeasible instances that need real search.

Random givens nearly always fail in propagation. So this takes a QWH instance with few
completions, gives some holes a wrong symbol, and keeps what our CSP search cannot settle quickly and
Kissat then refutes.
"""

import argparse
from itertools import count
from pathlib import Path
from random import Random

import qcpmodel

LEAST_BACKTRACKS = 30_000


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
    parser.add_argument("--order", type=int, default=38)
    parser.add_argument("--holes", type=int, default=460)
    parser.add_argument("--wrong", type=int, default=4, help="givens that are added at random")
    parser.add_argument("--unbalanced", action="store_true")
    parser.add_argument("--count", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0, help="the first seed to try")
    parser.add_argument("--time-limit", type=float, default=30, help="for Kissat, on each candidate")
    options = parser.parse_args()

    options.folder.mkdir(parents=True, exist_ok=True)
    made = 0
    for seed in count(options.seed):
        problem = spoiled(options.order, options.holes, options.wrong, not options.unbalanced, seed)
        quick = qcpmodel.solve(
            problem, solver="csp", symbol_view=True, cutoff=LEAST_BACKTRACKS, max_restarts=0
        )
        if (
            quick.status != "unknown"
            or qcpmodel.solve(problem, solver="walk", threads=1, time_limit=0.5).square
        ):
            continue
        result = qcpmodel.solve(problem, solver="pysat:kissat404", time_limit=options.time_limit)
        print(f"seed {seed}: {result.status} in {result.seconds:.1f} s", flush=True)
        if result.status == "unsat":
            name = f"infeasible-{options.order}-{options.holes}-{seed}.pls"
            qcpmodel.convert(problem, "pls", options.folder / name)
            made += 1
        if made == options.count:
            break


if __name__ == "__main__":
    main()
