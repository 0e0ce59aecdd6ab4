"""How long each function takes to end after its `cancel` is set, and whether it leaves a thread running."""

import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

import qcpmodel
from qcpmodel import Problem, constraints

INSTANCES = Path(__file__).parents[1] / "instances"
DELAYS = (0.05, 0.2, 0.5, 1.0, 2.0)  # seconds


def calls():
    hard = qcpmodel.read(INSTANCES / "qwh-50-750-balanced.pls")
    priced = Problem.empty(
        30, constraints=[constraints.Costs(np.random.default_rng(1).integers(0, 99, (30,) * 3))]
    )
    for solver in ("auto", "hybrid", "pysat", "mip"):
        yield f"solve, {solver}", partial(qcpmodel.solve, hard, solver=solver)
    yield "solve, with costs", partial(qcpmodel.solve, priced)
    yield "solve, order 256", partial(qcpmodel.solve, Problem.empty(256))
    yield "solve_all", lambda **own: list(qcpmodel.solve_all([hard] * 50, **own))
    yield "completions", lambda **own: sum(1 for _ in qcpmodel.completions(Problem.empty(9), **own))
    yield "draws", lambda **own: sum(1 for _ in qcpmodel.completions(Problem.empty(20), uniform=True, **own))
    yield "count", partial(qcpmodel.count, Problem.empty(9))
    yield "estimate", partial(qcpmodel.count, Problem.empty(12), estimate=True)
    for function in (qcpmodel.candidates, qcpmodel.explain, qcpmodel.extend, qcpmodel.check):
        yield function.__name__, partial(function, hard)
    yield "classify", partial(qcpmodel.classify, [np.add.outer(range(19), range(19)) % 19])
    yield "design", partial(qcpmodel.design, "spatial", 13, rows=6)
    yield "generate", partial(qcpmodel.generate, "puzzle", 30)


def cancelled_after(delay, call):
    """Returns the seconds from the cancel to the end, and the number of threads that are left."""
    cancel = threading.Event()
    timer, started = threading.Timer(delay, cancel.set), time.perf_counter()
    timer.start()
    with suppress(TimeoutError):
        call(cancel=cancel, time_limit=600)
    late = time.perf_counter() - started - delay
    timer.cancel()
    timer.join()
    left = [thread for thread in threading.enumerate() if thread is not threading.main_thread()]
    for thread in left:
        thread.join()
    return late, len(left)


if __name__ == "__main__":
    print("| Call | Slowest end | Threads left |\n| --- | --- | --- |")
    for label, call in calls():
        seconds, threads = zip(*(cancelled_after(delay, call) for delay in DELAYS), strict=True)
        print(f"| {label} | {max(seconds):.2f} s | {max(threads)} |", flush=True)
