"""Depth-first search through all the completions. Each is visited once."""

from collections.abc import Callable

from qcpmodel.kernel import Tree
from qcpmodel.runtime.job import GOAL_REACHED, Job, Searcher
from qcpmodel.runtime.listing import Listing
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import enumerating_tree


def depth_first_listing(job: Job) -> Searcher:
    def visit(tree: Tree, listing: Listing, backtrack_limit: int, found: int) -> int:
        most = min(listing.wanted, max(1, tuning.SLICE_CELLS // job.model.fixed.size))
        for squares in (batch := tree.collect(most, backtrack_limit, job.stop)):
            listing.offer(squares, job.settings.solver)
        return len(batch)

    return _depth_first(job, visit)


def depth_first_count(job: Job) -> Searcher:
    """The kernel counts in bulk, so nothing is verified."""

    def visit(tree: Tree, listing: Listing, backtrack_limit: int, found: int) -> int:
        more = tree.count(int(min(listing.limit - found, 2**63)), backtrack_limit, job.stop)
        listing.at_least(found + more)
        return more

    return _depth_first(job, visit)


def _depth_first(job: Job, visit: Callable[[Tree, Listing, int, int], int]) -> Searcher:
    assert job.listing
    tree, found = enumerating_tree(job.model, job.seed), 0
    while True:
        before = tree.backtracks
        found += visit(tree, job.listing, before + tuning.SLICE_BACKTRACKS, found)
        job.stats["backtracks"] += tree.backtracks - before
        if tree.failed and tree.depth == 0:
            job.listing.conclude(found)
            return GOAL_REACHED
        yield (tree.backtracks - before) * tuning.SECONDS_PER_BACKTRACK
