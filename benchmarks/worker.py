"""Times one task after another, for requests on its standard input.

It runs under the Python of whichever version is measured, so it uses only public names.
"""

import json
import math
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from itertools import combinations
from pathlib import Path
from pkgutil import walk_packages
from typing import Any

import qcpmodel

# The verdict, or else a dictionary with the fields of a Run.
Outcome = Any
FIRST_RUNG = 0.125  # seconds


def solve(problem: qcpmodel.Problem, **settings: Any) -> Outcome:
    """With costs, only a proof of the optimum counts."""
    result = qcpmodel.solve(problem, **settings)
    if result.status == "unknown" or (result.cost is not None and not result.optimal):
        return None
    verdict = result.status.value if result.cost is None else result.cost
    # An outside solver is not charged for the start of the process that we run it in.
    seconds = max(result.stats["solver_ms"], 1) / 1000 if "solver_ms" in result.stats else result.seconds
    return {"verdict": verdict, "seconds": seconds}


def count(problem: qcpmodel.Problem, limit: int | None = None, **settings: Any) -> Outcome:
    counted = qcpmodel.count(problem, limit, **settings)
    return counted.count if counted.exact or counted.count == limit else None


def completions(problem: qcpmodel.Problem, **settings: Any) -> Outcome:
    return sum(1 for _ in qcpmodel.completions(problem, **settings))


def candidates(problem: qcpmodel.Problem, **settings: Any) -> Outcome:
    found = qcpmodel.candidates(problem, **settings)
    return sum(len(cell) for row in found.candidates for cell in row) if found.exact else None


def explain(problem: qcpmodel.Problem, **settings: Any) -> Outcome:
    return qcpmodel.explain(problem, **settings).minimal or None


def make_puzzle(problem: qcpmodel.Problem, threads: int, **settings: Any) -> Outcome:
    return qcpmodel.generate("puzzle", problem, **settings).order


def classify(problem: qcpmodel.Problem, **settings: Any) -> Outcome:
    # The time limit is for counting transversals, which is not measured here.
    return len(qcpmodel.classify([problem], "main-class", time_limit=0))


def crossover(path: Path, time_limit: float, **settings: Any) -> Outcome:
    """Only a plan whose counts of carry-over differ by at most 1 counts."""
    plan = qcpmodel.design("williams", best_effort=True, time_limit=time_limit, **settings)
    least, most = plan.balance["carry_over"]
    return most - least <= 1 or None


def solve_all(path: Path, **settings: Any) -> Outcome:
    return sum(each.status == "sat" for each in qcpmodel.solve_all(qcpmodel.read_all(path), **settings))


def intercalates(problem: qcpmodel.Problem, **settings: Any) -> Outcome:
    """Checks the diagonal square, and counts them anew, without any code of ours."""
    result = qcpmodel.solve(problem, **settings)
    square, places = result.square, range(problem.order)
    diagonals = ([square[i][i] for i in places], [square[i][-1 - i] for i in places])
    assert all(len(set(line)) == len(square) for line in [*square, *zip(*square, strict=True), *diagonals])
    pairs = list(combinations(places, 2))
    found = sum(
        square[r][c] == square[s][d] and square[r][d] == square[s][c] for r, s in pairs for c, d in pairs
    )
    assert found == result.cost
    return {"verdict": True, "figure": found}


def command(path: Path, words: list[str], time_limit: float, code: int = 0, **settings: Any) -> Outcome:
    """Times a whole process, from Python's start to its end. It must end with that exit code."""
    program = [Path(sys.executable).with_name("qcpmodel"), *(each.format(path, **settings) for each in words)]
    ran = subprocess.run(program, capture_output=True, timeout=time_limit, check=False)
    assert ran.returncode == code, ran.stderr
    return ran.returncode


def minizinc(path: Path, **settings: Any) -> Outcome:
    from classes.through_minizinc import run_minizinc

    return run_minizinc(qcpmodel.register(path.parent), path, **settings)


def lowering(figure_of: Callable[..., float | None]) -> Callable[..., Outcome]:
    """Makes the task to bring a figure down to a `target`, or without one as far as time allows.

    The time limit doubles until it suffices, and the seconds are interpolated between the last two.
    """

    def task(problem: Any, time_limit: float, target: float | None = None, **settings: Any) -> Outcome:
        if target is None:
            return {"verdict": True, "figure": figure_of(problem, time_limit=time_limit, **settings)}
        rung, before = FIRST_RUNG, None
        while rung <= time_limit:
            started = time.perf_counter()
            figure = figure_of(problem, time_limit=rung, **settings)
            seconds = time.perf_counter() - started
            if figure is not None and figure <= target:
                spare = 0 if before is None else (target - figure) / (before - figure)
                return {"verdict": True, "seconds": seconds / 2**spare}
            rung, before = 2 * rung, figure
        return None

    return task


@lowering
def cheapen(problem: qcpmodel.Problem, **settings: Any) -> float | None:
    return qcpmodel.solve(problem, **settings).cost


@lowering
def extend(problem: qcpmodel.Problem, **settings: Any) -> float:
    return qcpmodel.extend(problem, **settings).empty


@lowering
def estimate(problem: qcpmodel.Problem, **settings: Any) -> float | None:
    """The figure is the ratio of the interval's ends."""
    counted = qcpmodel.count(problem, estimate=True, **settings)
    return None if counted.low_log10 is None else math.pow(10, counted.high_log10 - counted.low_log10)


@lowering
def spatial(path: Path, **settings: Any) -> float:
    return qcpmodel.design("spatial", **settings).balance["imbalance"]


UNREAD = {"crossover", "spatial", "solve_all", "command", "minizinc"}


def timed(task: str, path: str, settings: dict[str, Any], may_refuse: bool = False) -> dict[str, Any]:
    problem = Path(path) if task in UNREAD else qcpmodel.read(path)
    started, outcome = time.perf_counter(), None
    # Without an engine, a problem may be refused as too large for the others.
    with suppress(TimeoutError, subprocess.TimeoutExpired, *[qcpmodel.InputError] * may_refuse):
        outcome = globals()[task](problem, **settings)
    run = {"seconds": time.perf_counter() - started}
    run |= outcome if isinstance(outcome, dict) else {"verdict": outcome}
    return run if run["verdict"] is not None else {**run, "seconds": settings["time_limit"]}


def ablated(off: list[str], **request: Any) -> dict[str, Any]:
    """Only the version in this checkout is asked for this, as switches are private."""
    from qcpmodel.solvers.switches import switched_off

    with switched_off(off) as asked:
        return {**timed(**request, may_refuse=bool(off)), "switches": sorted(asked)}


def main() -> None:
    warnings.simplefilter("ignore")
    # Imports are lazy, and the first task would pay for them.
    own = (each.name for each in walk_packages(qcpmodel.__path__, "qcpmodel.") if "__main__" not in each.name)
    for name in ["numpy.random", "highspy", *own]:
        with suppress(ImportError):
            import_module(name)
    for request in map(json.loads, sys.stdin):
        print(json.dumps((ablated if "off" in request else timed)(**request)), flush=True)


if __name__ == "__main__":
    main()
