"""One completion of each class. The problem's own symmetries prune, and canonical forms filter the rest."""

import math

import numpy as np
from numpy.typing import NDArray

from qcpmodel.kernel import Equivalence, new_orderly_search
from qcpmodel.model.instance import Instance
from qcpmodel.runtime.classes import ClassListing
from qcpmodel.runtime.job import GOAL_REACHED, Job, Searcher
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers import tuning
from qcpmodel.solvers.interchangeable import element_groups, line_groups


def orderly_search(job: Job) -> Searcher:
    listing = job.listing
    assert isinstance(listing, ClassListing)
    groups = pruning_groups(job.instance, listing.equivalence)
    search = new_orderly_search(job.model, groups, tuning.FILTER_HOLES)
    while not search.is_exhausted:
        work, nodes = search.work, search.nodes
        most = min(listing.wanted, max(1, tuning.SLICE_CELLS // job.model.fixed.size))
        found = search.new_classes(
            listing.classes, most, tuning.steps_in_a_slice(tuning.SECONDS_PER_WORK), job.stop
        )
        # Those that are not shown are a bulk count, after the first few.
        one_by_one = len(found) if listing.shows else max(0, tuning.FIRST_FEW - listing.total)
        for squares in found[:one_by_one]:
            listing.admit(verified(job.instance, squares, "csp"))
        listing.at_least(listing.total + len(found[one_by_one:]))
        job.stats["nodes"] += search.nodes - nodes
        if not search.is_exhausted:
            yield (search.work - work) * tuning.SECONDS_PER_WORK
    listing.conclude(listing.total)
    return GOAL_REACHED


def pruning_groups(instance: Instance, equivalence: Equivalence) -> NDArray[np.int32]:
    """Of elements, or else of rows, columns and symbols: whichever gives more symmetries within a class."""
    in_order = list(range(instance.order))
    if equivalence is Equivalence.ISOMORPHISM:
        are_aligned = instance.operands == (in_order, in_order)
        return element_groups(instance) if are_aligned else np.array(in_order, dtype=np.int32)
    lines = (line_groups(instance) + instance.order * np.arange(3)[:, np.newaxis]).ravel().astype(np.int32)
    return max(lines, element_groups(instance), key=_symmetries) if instance.is_square else lines


def _symmetries(groups: NDArray[np.int32]) -> int:
    return math.prod(map(math.factorial, np.bincount(groups).tolist()))
