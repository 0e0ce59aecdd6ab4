"""Depth-first search through all the completions. Each is visited once."""

import math

from qcpmodel.runtime.job import GOAL_REACHED, Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import enumerating_tree


def depth_first_listing(job: Job) -> Searcher:
    assert job.listing
    listing, tree, found = job.listing, enumerating_tree(job.model, job.seed), 0
    if not listing.is_bulk and listing.limit < math.inf:
        tree.list_at_random()
    while True:
        before = tree.backtracks
        limit = before + tuning.steps_in_a_slice(tuning.SECONDS_PER_BACKTRACK)
        if listing.is_bulk:
            found += tree.count(int(min(listing.limit - found, 2**63)), limit, job.stop)
            listing.at_least(found)
        else:
            most = min(listing.wanted, max(1, tuning.SLICE_CELLS // job.model.fixed.size))
            for squares in tree.collect(most, limit, job.stop):
                listing.offer(squares, job.settings.solver)
                found += 1
        job.stats["backtracks"] += tree.backtracks - before
        if tree.failed and tree.depth == 0:
            listing.conclude(found)
            return GOAL_REACHED
        yield (tree.backtracks - before) * tuning.SECONDS_PER_BACKTRACK
