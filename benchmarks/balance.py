"""Spatial balance beside the published records, and the crossover designs that fall short of even counts.

Each plan is recounted here, by plain loops that share nothing with the product.
"""

import json
import subprocess
import time
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product
from multiprocessing import Pool

import click
from measure import QCPMODEL

import qcpmodel

# In thirds, from 2 rows on. Li and Ganesh, arXiv:2611.06003, Table 1.
RECORDS = {
    8: [120, 108, 96, 90, 72, 84],
    9: [196, 168, 160, 146, 120, 130, 128],
    10: [276, 240, 236, 200, 180, 174, 176, 192],
    11: [372, 342, 312, 282, 264, 252, 234, 252, 300],
    12: [504, 456, 448, 420, 360, 364, 350, 318, 372, 410],
    13: [656, 594, 604, 574, 498, 492, 480, 456, 464, 504, 498],
}
Rows = list[list[int]]
Case = tuple[int, int, int]  # treatments, periods and participants


@click.group()
def main() -> None:
    pass


def imbalance(rows: Rows, order: int) -> Fraction:
    symbols = list(range(1, order + 1))
    assert all(sorted(row) == symbols for row in rows)
    assert all(len(set(column)) == len(rows) for column in zip(*rows, strict=True))
    distances = (sum(abs(row.index(a) - row.index(b)) for row in rows) for a, b in combinations(symbols, 2))
    return sum((abs(each - Fraction(len(rows) * (order + 1), 3)) for each in distances), Fraction())


def spatial_imbalance(order: int, height: int, seed: int, time_limit: float) -> Fraction:
    words = ["design", "spatial", "--treatments", order, "--rows", height, "--seed", seed, "--json"]
    words += ["--threads", 2, "--time-limit", time_limit]
    plan = json.loads(subprocess.run([QCPMODEL, *map(str, words)], capture_output=True, check=True).stdout)
    recounted = imbalance(plan["square"], order)
    assert len(plan["square"]) == height and float(recounted) == plan["balance"]["imbalance"]
    return recounted


def shown(number: Fraction) -> str:
    return f"{float(number):.1f}".removesuffix(".0")


@main.command()
@click.option("--seed", default=1, show_default=True)
@click.option("--time-limit", default=10.0, show_default=True)
def records(seed: int, time_limit: float) -> None:
    """A line for each order: ours, and the record in brackets where it differs."""
    outcomes = Counter[str]()
    for order, published in RECORDS.items():
        cells = []
        for height, thirds in enumerate(published, 2):
            ours, record = spatial_imbalance(order, height, seed, time_limit), Fraction(thirds, 3)
            outcomes["matched" if ours == record else "beaten" if ours < record else "missed"] += 1
            cells.append(shown(ours) if ours == record else f"{shown(ours)} ({shown(record)})")
        print(f"| {order} | {' | '.join(cells)} |", flush=True)
    print(dict(outcomes))


def spread(counts: Counter, kinds: int) -> int:
    return max(counts.values()) - (min(counts.values()) if len(counts) == kinds else 0)


def crossover_spread(case: Case, seed: int) -> tuple[int, int, float]:
    """Of carry-over at the end, its worst after any first rows, and the seconds."""
    treatments, periods, participants = case
    started = time.perf_counter()
    plan = qcpmodel.design(
        "williams", treatments, periods=periods, rows=participants, best_effort=True, seed=seed
    )
    seconds = time.perf_counter() - started
    assert len(plan.square) == participants and {len(set(row)) for row in plan.square} == {periods}
    places, follows, spreads = Counter[tuple[int, object]](), Counter[tuple[object, object]](), []
    for row in plan.square:
        places.update(enumerate(row))
        follows.update(pairwise(row))
        assert spread(places, treatments * periods) <= 1
        spreads.append(spread(follows, treatments * (treatments - 1)))
    return spreads[-1], max(spreads), seconds


@main.command()
@click.option("--seed", default=1, show_default=True)
def crossovers(seed: int) -> None:
    """All of 3 to 12 treatments and up to 100 participants, two at a time."""
    cases = [(t, p, n) for t in range(3, 13) for p in range(2, t + 1) for n in range(1, 101)]
    with Pool(2) as pool:
        results = pool.starmap(crossover_spread, product(cases, [seed]), 10)
    last, worst, seconds = zip(*results, strict=True)
    uneven = defaultdict(list)
    for (treatments, periods, participants), each in zip(cases, last, strict=True):
        if each > 1:
            uneven[treatments, periods].append(str(participants))
    for (treatments, periods), numbers in uneven.items():
        print(f"| {treatments} | {periods} | {', '.join(numbers)} |")
    print(f"spreads {dict(Counter(last))}, and after any first rows {dict(Counter(worst))}")
    print(f"median {sorted(seconds)[len(cases) // 2]:.2f} s, slowest {max(seconds):.2f} s")


@main.command()
@click.argument("cases", nargs=-1)
@click.option("--time-limit", default=600.0, show_default=True)
def exists(cases: list[str], time_limit: float) -> None:
    """Whether even counts are possible, by complete search. A case is TREATMENTS/PERIODS/PARTICIPANTS."""
    from ortools.sat.python import cp_model

    for case in cases:
        treatments, periods, participants = map(int, case.split("/"))
        model, groups = cp_model.CpModel(), defaultdict(list)
        sequences = permutations(range(treatments), periods)
        uses = {sequence: model.new_int_var(0, participants, "") for sequence in sequences}
        for sequence, times in uses.items():
            for place in enumerate(sequence):
                groups[participants, treatments, place].append(times)
            for pair in pairwise(sequence):
                groups[participants * (periods - 1), treatments * (treatments - 1), pair].append(times)
        for (total, kinds, _), members in groups.items():
            model.add_linear_constraint(sum(members), total // kinds, -(-total // kinds))
        model.add(sum(uses.values()) == participants)
        # The treatments can be renamed so that this sequence occurs.
        model.add(uses[tuple(range(periods))] >= 1)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = time_limit
        print(case, solver.status_name(solver.solve(model)), f"{solver.wall_time:.1f} s", flush=True)


if __name__ == "__main__":
    main()
