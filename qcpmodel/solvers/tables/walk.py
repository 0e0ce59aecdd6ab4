"""Drives the kernel's walk on lines with quotas."""

from collections.abc import Generator

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import QuotaWalk
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed
from qcpmodel.solvers import tuning


def quota_walk(job: Job) -> Searcher:
    """Pre: no rule binds more than single cells."""
    table = yield from within_quotas(job, job.model, job.model.fixed)
    return completed(table, "walk") if table is not None and job.model.has_only_lines else UNDECIDED


def within_quotas(job: Job, model: BooleanModel, start: Square) -> Generator[float, None, Square | None]:
    """Returns a table that meets the quotas, unless one line plainly cannot."""
    if (model.open_quotas.low > model.open_quotas.high).any():
        return None
    walk, moves = QuotaWalk(model, job.seed, start), tuning.QUOTA_MOVES + model.holes
    while not walk.run(moves, tuning.SHORTAGE_NATS, tuning.SHORTAGE_STEP, tuning.SHORTAGE_KEPT):
        job.stats["moves"] += moves
        yield moves * tuning.SECONDS_PER_MOVE
    return walk.symbols()
