"""The engines that run the plan for one completion, as a step towards another goal."""

from dataclasses import replace
from itertools import count

import numpy as np

from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Answer, Job, Searcher
from qcpmodel.runtime.support import Support
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers import tuning
from qcpmodel.solvers.execute import run_plan
from qcpmodel.solvers.plan import Goal


def one_completion(job: Job, run: int = 0) -> Answer:
    settings = replace(job.settings, seed=(job.settings.seed + run) % 2**64)
    return run_plan(job.part(settings=settings, best=None, listing=None), Goal.SOLVE)


def reseeding(job: Job) -> Searcher:
    """Solves with new seeds, until they keep giving completions that are known."""
    runs, repeats = count(1), 0
    while repeats < tuning.PLENTY:
        before = job.known
        if (answer := one_completion(job, next(runs))).squares is None:
            return answer
        job.noted(answer)
        repeats += job.known == before
        yield 0
    return UNDECIDED


def trying_candidates(job: Job) -> Searcher:
    """Solves with each undecided candidate as a given in turn."""
    support = job.listing
    assert isinstance(support, Support)
    while support.wanted:
        triple = tuple(np.argwhere(support.open)[0])
        givens = job.instance.givens.copy()
        givens[triple[:2]] = triple[2]
        question = job.part(instance=job.instance.with_givens(givens), listing=None)
        if not (answer := run_plan(question, Goal.SOLVE)).decided:
            return UNDECIDED
        if answer.squares is None:
            support.refute(triple)
        else:
            verified(question.instance, answer.squares, answer.solver or "auto")
            job.noted(answer)
        yield 0
    return GOAL_REACHED
