"""Exact counts beside Ganak and an earlier release, and how good the estimates are."""

import json
import math
import subprocess
import tempfile
import time
from itertools import count
from pathlib import Path

import click
from measure import QCPMODEL, measure

import qcpmodel
from qcpmodel import Problem
from qcpmodel.constraints import Boxes, Reduced
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.job import Job
from qcpmodel.solvers.native.counting.sampling import Sampling
from qcpmodel.solvers.supervise import supervise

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


@main.command()
@click.option("--instances", default=200)
@click.option("--seconds", default=0.3, help="Of sampling alone.")
def coverage(instances: int, seconds: float) -> None:
    sizes, held, started = [(8, 46), (10, 59), (12, 78), (15, 104), (20, 158)], list[bool](), time.monotonic()
    for seed in range(instances):
        order, holes = sizes[seed % len(sizes)]
        problem = qcpmodel.generate("qwh", order, holes=holes, seed=1000 + seed)
        sampling = Sampling(job := Job(instance_of(problem), Settings(seed=seed)), seconds)
        supervise(sampling.run, job.stop, seconds)
        _, low, high = sampling.estimate
        if low is not None and high is not None:
            held.append(low <= math.log10(qcpmodel.count(problem).count) <= high)
    print(f"{sum(held)} of {len(held)} intervals hold the truth ({time.monotonic() - started:.0f} s)")


if __name__ == "__main__":
    main()
