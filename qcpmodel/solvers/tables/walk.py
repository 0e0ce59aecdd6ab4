"""Drives the kernel's walk on lines with quotas."""

import math
from collections.abc import Generator
from itertools import count

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import QuotaWalk
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import presolved


def quota_walk(job: Job) -> Searcher:
    """Pre: no rule binds more than single cells."""
    is_tight = len(job.model.triples) <= tuning.TIGHT_SPREAD * job.model.holes
    model = presolved(job) if is_tight else job.model
    table = (yield from within_quotas(job, model, model.fixed)) if model.has_only_lines else None
    return UNDECIDED if table is None else completed(table, "walk")


def within_quotas(job: Job, model: BooleanModel, start: Square) -> Generator[float, None, Square | None]:
    """Returns a table that meets the quotas, unless one line plainly cannot."""
    if (model.open_quotas.low > model.open_quotas.high).any():
        return None
    walk, moves = QuotaWalk(model, job.seed, start), tuning.QUOTA_MOVES + model.holes
    # A line with few choices should be served first. With many all round, more moves make a shortage worse.
    logs = np.log(np.maximum(choices := walk.choices(), 1))
    mean = logs.sum() / max(1, np.count_nonzero(choices))
    nats = (mean + tuning.SIZE_POWER.start * (logs - mean)).astype(np.float32)
    for run in count(1):
        # It ends soonest just before it freezes. So it cools over that range, for twice as long each time.
        more = tuning.SHORTAGE_NATS.at((math.log2(run + 0.5) % 1) ** 2)
        if walk.run(moves, nats + np.float32(more), tuning.SHORTAGE_STEP, tuning.SHORTAGE_KEPT):
            break
        job.stats["moves"] += moves
        yield moves * tuning.SECONDS_PER_MOVE
    return walk.symbols()
