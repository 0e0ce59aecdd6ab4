"""Exact counts beside Ganak and an earlier release, and how good the estimates are."""

import json
import math
import subprocess
import tempfile
from itertools import count, permutations
from pathlib import Path

import click
from measure import QCPMODEL, measure

import qcpmodel
from qcpmodel import Problem
from qcpmodel.constraints import Boxes, Reduced
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.counting.estimation import samples_of
from qcpmodel.solvers.execute import pursue
from qcpmodel.solvers.plan import Goal
from qcpmodel.solvers.results import listing_job

GANAK = """
import sys, time, pyganak
counter = pyganak.Counter()
counter.add_clauses([list(map(int, line.split()))[:-1] for line in open(sys.argv[1]) if line[0] not in "cp"])
started = time.perf_counter()
print(counter.count(), time.perf_counter() - started)
"""
# A peer gets this many times what we took on one thread.
PATIENCE = 3
# Logs to base 10: from OEIS A000315, McKay and Rogoyski's estimate, and OEIS A107739.
KNOWN = [(11, Reduced(), 33.7295), (15, Reduced(), 86.176), (9, Boxes(3, 3), 21.8242)]
# OEIS A000315.
REDUCED = {8: 535281401856, 9: 377597570964258816, 11: 5363937773277371298119673540771840}
# OEIS A274171, A000438 and A107739.
STRUCTURED = {
    "order 8\ndiagonal": 7447587840 * math.factorial(8),
    "order 9\ndiagonal": 5056994653507584 * math.factorial(9),
    "order 9\nsymmetric": 1225566720 * math.factorial(9),
    "order 9\nboxes 3 x 3": 6670903752021072936960,
    "order 9\nboxes 3 x 3\ncell (1, 1) < cell (2, 2)": 6670903752021072936960 // 2,
}


def with_many_completions(order: int, log10: float, seed: int) -> Problem:
    """A QWH instance with just enough holes."""
    problems = (
        qcpmodel.generate("qwh", order, holes=holes, seed=seed) for holes in count(round(1.4 * order**1.55))
    )
    return next(
        each
        for each in problems
        if (qcpmodel.count(each, estimate=True, time_limit=0.15).estimate_log10 or 0) > log10
    )


def by_ganak(python: str, problem: Problem, path: Path, seconds: float) -> str:
    qcpmodel.export(problem, "cnf", path, amo="pairwise")
    try:
        run = subprocess.run([python, "-c", GANAK, path], capture_output=True, timeout=seconds, check=True)
    except subprocess.TimeoutExpired:
        return f"> {seconds:.0f} s"
    number, taken = run.stdout.split()[-2:]
    return f"{int(number):,} in {float(taken):.1f} s"


@click.group(chain=True)
def main() -> None:
    pass


@main.command()
@click.option("--ganak", metavar="PYTHON", help="An interpreter that has pyganak.")
@click.option("--earlier", metavar="PROGRAM", help="Another release. Its time is projected from its rate.")
def exact(ganak: str | None, earlier: str | None) -> None:
    for seed, (order, log10) in enumerate([(9, 8), (10, 7), (10, 7.7), (12, 7), (15, 7), (20, 7)], 500):
        problem = with_many_completions(order, log10, seed)
        with tempfile.TemporaryDirectory() as folder:
            qcpmodel.convert(problem, "pls", path := Path(folder, "many.pls"))
            one, two = (
                json.loads(measure(QCPMODEL, "count", path, "--json", "--threads", k).output) for k in (1, 2)
            )
            line = f"{order}/{problem.holes}: {one['count']:,} in {one['seconds']:.2f} s"
            line += f"; on two threads {two['seconds']:.2f} s"
            if earlier:
                old = json.loads(measure(earlier, "count", path, "--json", "--time-limit", 10).output)
                line += f"; earlier {old['seconds'] * one['count'] / old['count']:.0f} s"
            if ganak:
                line += "; Ganak " + by_ganak(
                    ganak, problem, path.with_suffix(".cnf"), PATIENCE * one["seconds"]
                )
        print(line, flush=True)


@main.command()
@click.option("--seeds", default=3)
def estimates(seeds: int) -> None:
    cases = [(Problem.empty(order, constraints=[rule]), truth) for order, rule, truth in KNOWN]
    cases += [
        (qcpmodel.generate("qwh", order, holes=holes, seed=500), None)
        for order, holes in [(20, 220), (30, 400)]
    ]
    for problem, truth in cases:
        for seed in range(seeds):
            found = qcpmodel.count(problem, estimate=True, seed=seed)
            print(problem, truth, found.estimate_log10, found.low_log10, found.high_log10, flush=True)


def with_side_constraints() -> list[tuple[str, float]]:
    """Specs, and the logs of their counts. A rule on one line keeps a known share of all squares."""
    specs = []
    for order, reduced in REDUCED.items():
        squares = reduced * math.factorial(order) * math.factorial(order - 1)
        triples = list(permutations(range(1, order + 1), 3))
        shares = {
            "\n".join(f"cell (1, {k}) < cell (1, {k + 1})" for k in range(1, 6)): 1 / math.factorial(6),
            "\n".join(f"cell ({k}, 2) < cell ({k + 1}, 2)" for k in range(1, 3)): 1 / math.factorial(3),
            "sum (4, 1..3) = 12": sum(sum(each) == 12 for each in triples) / len(triples),
            "count (2..4, 5) in {1, 2} >= 1": sum(min(each) <= 2 for each in triples) / len(triples),
        }
        specs += [(f"order {order}\n{rule}", math.log10(squares * share)) for rule, share in shares.items()]
    return specs + [(spec, math.log10(total)) for spec, total in STRUCTURED.items()]


def interval(problem: Problem, seed: int, seconds: float) -> tuple[float, float] | None:
    job, _ = listing_job(instance_of(problem), Settings(seed=seed, time_limit=seconds), None, shows=False)
    samples = samples_of(job)
    pursue(job, Goal.ESTIMATE, lambda: None)
    _, low, high = samples.estimate
    return None if low is None or high is None else (low, high)


@main.command()
@click.option("--instances", default=200)
@click.option("--seconds", default=0.3, help="Of sampling alone.")
def coverage(instances: int, seconds: float) -> None:
    sizes, specs = [(8, 46), (10, 59), (12, 78), (15, 104), (20, 158)], with_side_constraints()
    plain, constrained = list[bool](), list[bool]()
    for seed in range(instances):
        order, holes = sizes[seed % len(sizes)]
        problem = qcpmodel.generate("qwh", order, holes=holes, seed=1000 + seed)
        if ends := interval(problem, seed, seconds):
            plain.append(ends[0] <= math.log10(qcpmodel.count(problem).count) <= ends[1])
        spec, truth = specs[seed % len(specs)]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "spec.qcp")).write_text(spec)
            if ends := interval(qcpmodel.read(path), seed, seconds):
                constrained.append(ends[0] <= truth <= ends[1])
    for kind, held in (("plain", plain), ("with side constraints", constrained)):
        print(f"{kind}: {sum(held)} of {len(held)} intervals hold the truth")


if __name__ == "__main__":
    main()
