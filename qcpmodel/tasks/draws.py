"""Uniformly random completions: `solve --uniform`."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from random import Random

from qcpmodel.base.errors import InputError, option
from qcpmodel.base.limits import checked_integer
from qcpmodel.base.watching import is_cancelled, tell
from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import UNDECIDED, Job, completed, refuted
from qcpmodel.runtime.listing import Listing
from qcpmodel.runtime.supervise import supervise
from qcpmodel.solvers.execute import pursue
from qcpmodel.solvers.plan import Goal
from qcpmodel.solvers.results import result_of
from qcpmodel.solvers.sampling.sampler import Sampler, samplers

# Without a time limit, the methods have so long to count or to pass their diagnostics.
PREPARING_SECONDS = 60.0
# Draws are handed on in batches of about so long, as a thread for each would cost more than a small draw.
BATCH_SECONDS = 0.02


def draw_completions(instance: Instance, settings: Settings, limit: int | None) -> Iterator[Result]:
    """Ends with an "unsat" result if there is no completion, and an "unknown" one if time runs out."""
    if settings.solver != "auto":
        raise InputError(f"uniform draws have methods of their own, so they go without {option('solver')}")
    left = math.inf if limit is None else checked_integer("the limit", limit, 1)
    started, listing = time.perf_counter(), Listing(instance, math.inf, math.inf, shows=False)
    # On one thread, so that the seed decides them.
    seconds = PREPARING_SECONDS if settings.time_limit is None else settings.time_limit
    job = Job(instance, replace(settings, threads=1, time_limit=seconds), listing=listing)
    ready = samplers(job)
    pursue(job, Goal.SAMPLE, lambda: job.stats)
    if listing.is_exact and not listing.total:
        yield result_of(job, refuted(), started)
        return
    if listing.is_exact:
        random, every = Random(job.seed), list(listing.known.values())
        ready.append(Sampler("cdcl", True, (random.choice(every) for _ in count())))
    batch, figures = list[Result](), {"draws": 0}

    def draw_more() -> None:
        (name, is_exact, draws), end = ready[0], time.perf_counter() + BATCH_SECONDS
        while len(batch) < left and (not batch or time.perf_counter() < end):
            squares = next(draws)
            if job.stop.requested:
                return
            result = result_of(job, completed(squares, name), started)
            batch.append(replace(result, uniform="exact" if is_exact else "approximate"))

    while left and ready and not (job.stop.requested or is_cancelled()):
        supervise(draw_more, job.stop, settings.after(time.perf_counter() - started).time_limit, figures.copy)
        drawn, batch = batch.copy(), []
        left -= len(drawn)
        figures["draws"] += len(drawn)
        tell(figures)
        yield from drawn
    if left:
        yield result_of(job, UNDECIDED, started)
