"""How fast puzzles are made, and how fast a collection of them is read, solved and verified."""

import tempfile
import time
from collections import defaultdict, deque
from itertools import product
from pathlib import Path
from statistics import median

import click
from measure import QCPMODEL, measure

import qcpmodel

MADE = [(9, ["boxes 3 x 3"]), (12, []), (16, []), (16, ["boxes 4 x 4"]), (20, [])]


def making(order: int, rules: list[str], seed: int, level: str | None = None) -> float:
    started = time.perf_counter()
    qcpmodel.generate("puzzle", order, rules=rules, seed=seed, level=level)
    return time.perf_counter() - started


@click.command()
@click.argument("collection", type=Path)
@click.option("--repeats", default=10)
def main(collection: Path, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "many.txt")).write_text(collection.read_text() * repeats)
        number = sum(1 for _ in qcpmodel.read_all(path))
        start_up = measure(QCPMODEL, "solve", path, "--pick", 1).seconds
        seconds = defaultdict(list)
        for _, threads in product(range(5), (1, 2)):
            whole = measure(QCPMODEL, "solve", path, "--threads", threads).seconds
            started = time.perf_counter()
            deque(qcpmodel.solve_all(qcpmodel.read_all(path), threads=threads), 0)
            seconds["Python", threads].append(time.perf_counter() - started)
            seconds["command", threads].append(whole - start_up)
        for (way, threads), times in sorted(seconds.items()):
            print(f"{way}, {threads} threads: {number / median(times):,.0f} a second")
    for order, rules in MADE:
        times = [making(order, rules, seed) for seed in range(5)]
        print(order, *rules, f"median {median(times):.3f} s, slowest {max(times):.3f} s")
    for level in ("easy", "medium", "hard", "expert"):
        times = [making(*MADE[0], seed, level) for seed in range(21)]
        print(level, f"median {median(times):.3f} s, slowest {max(times):.3f} s")


if __name__ == "__main__":
    main()
