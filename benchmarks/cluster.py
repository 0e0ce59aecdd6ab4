"""One instance on Dask: measured on one and two local workers, and projected to many."""

import heapq
import time
from random import Random
from statistics import mean, median

import click
from distributed import LocalCluster

import qcpmodel
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.frontier import Frontier, Subtree
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.workers import cluster_workers
from qcpmodel.solvers.cluster import spread
from qcpmodel.solvers.root import presolved
from qcpmodel.solvers.tree.lookahead import Prober
from qcpmodel.solvers.tuning import CLUSTER_LOOKAHEAD_SLICE

PROJECTED = (1, 2, 64, 1000)
ROUND_TRIPS = 50
Call = tuple[float, list["Call"]]  # its seconds, and the calls for the subtrees that it leaves


def nothing(progress: object) -> None:
    pass


def measured(instance: Instance, count: int, seeds: int) -> tuple[float, float]:
    """The mean seconds of a solve, and of an empty call."""
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=count, **options) as cluster,
        cluster_workers(cluster.scheduler_address) as workers,
    ):
        spread(workers, instance, Settings(time_limit=1))
        started = time.perf_counter()
        for _ in range(ROUND_TRIPS):
            workers.result_of(workers.submit(nothing))
        latency = (time.perf_counter() - started) / ROUND_TRIPS
        return mean(spread(workers, instance, Settings(seed=seed)).seconds for seed in range(seeds)), latency


def calls_of(instance: Instance) -> Call:
    job = Job(instance, Settings())
    model = presolved(job)
    explorer = Prober(model)

    def call(subtree: Subtree) -> Call:
        started = time.perf_counter()
        rest = explorer.explore(subtree, CLUSTER_LOOKAHEAD_SLICE[0], Stop()).rest
        return time.perf_counter() - started, list(map(call, rest))

    return call(Frontier(job, model.variables).waiting[0])


def makespan(root: Call, workers: int, latency: float) -> float:
    """A free worker takes the oldest waiting call. The scheduler is taken to keep up."""
    now, waiting, running = 0.0, [root], list[tuple[float, int, list[Call]]]()
    while waiting or running:
        while waiting and len(running) < workers:
            seconds, rest = waiting.pop(0)
            heapq.heappush(running, (now + seconds + latency, id(rest), rest))
        now, _, rest = heapq.heappop(running)
        waiting += rest
    return now


def first_of_many(times: list[float], workers: int, latency: float) -> float:
    """Resampled, so it is never below the quickest run that was seen."""
    random = Random(0)
    return latency + mean(min(random.choices(times, k=workers)) for _ in range(2_000))


@click.command()
@click.argument("files", nargs=-1)
@click.option("--seeds", default=3)
@click.option("--walks", default=100, help="Runs that sample a completable instance's times.")
def main(files: tuple[str, ...], seeds: int, walks: int) -> None:
    for file in files:
        problem = qcpmodel.read(file)
        (one, latency), (two, _) = (measured(instance_of(problem), count, seeds) for count in (1, 2))
        print(f"{file}: measured {one:.2f} s on one worker, {two:.2f} s on two; a call costs {latency:.3f} s")
        if qcpmodel.solve(problem).status == "unsat":
            root = calls_of(instance_of(problem))
            projected = [makespan(root, count, latency) for count in PROJECTED]
        else:
            times = [
                qcpmodel.solve(problem, solver="walk", threads=1, seed=seed).seconds for seed in range(walks)
            ]
            print(f"  walks: median {median(times):.2f} s, quickest {min(times):.3f} s")
            projected = [first_of_many(times, count, latency) for count in PROJECTED]
        print(
            "  projected:",
            {count: round(seconds, 3) for count, seconds in zip(PROJECTED, projected, strict=True)},
        )


if __name__ == "__main__":
    main()
