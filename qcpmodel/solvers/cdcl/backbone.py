"""Finds the candidates with one incremental solver."""

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.runtime.job import GOAL_REACHED, Job, Searcher
from qcpmodel.runtime.support import Support
from qcpmodel.solvers import tuning
from qcpmodel.solvers.cdcl.learning import NAME, Learning, variables_where


def backbone(job: Job) -> Searcher:
    """Once a completion is known, a clause asks each next one for some triple that is still open."""
    support = job.listing
    assert isinstance(support, Support)
    learning = Learning(job, job.model_with_whole_sums)
    # Those of the first layer come first.
    own = tuple(learning.model.triples[learning.model.triples[:, 0] == 0, 1:].T)
    while True:
        if support.total:
            wanted = variables_where(support.open[own])
            learning.learner.add_clauses(Lists.of_rows(wanted[np.newaxis]))
            learning.learner.prefer(-variables_where(support.spread(support.held)[own]))
        if (squares := (yield from learning.solving()).squares) is None:
            support.conclude(support.total)
            return GOAL_REACHED
        support.offer(squares, NAME)
        yield tuning.SECONDS_PER_STEP
