"""Engines on the orderly search, which skips what the problem's symmetries repeat, and joins its laws."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, product
from random import Random

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.joins import fits_a_join, joins_of
from qcpmodel.encode.lower import SEARCH, lower
from qcpmodel.kernel import Classes, Equivalence, OrderlySearch, new_orderly_search
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.rule import Rule
from qcpmodel.runtime.classes import ClassListing
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Job, Searcher, completed, once, refuted
from qcpmodel.runtime.portfolio import sharing, within
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers import tuning
from qcpmodel.solvers.interchangeable import element_groups, line_groups

NAME = "csp"
USUAL_POWER = tuning.LINE_POWER.at(1 / 3)
Points = NDArray[np.uint8]  # 1 for those that a step has chosen as the first of several alike
Groups = NDArray[np.int32]  # for each element, or for each row, column and symbol: the first of its group


@once
def joined_rules(job: Job) -> list[Rule]:
    """An equation with two products is left out, as its clauses are few and propagate more."""
    return [
        rule
        for rule in job.instance.rules
        if not rule.has_costs
        and any(
            len(pattern.products) > 2 or not pattern.is_equation or pattern.is_required
            for pattern in rule.patterns
        )
        and all(fits_a_join(pattern, job.instance.order) for pattern in rule.patterns)
    ]


@once
def _model_and_joins(job: Job) -> tuple[BooleanModel, Lists]:
    instance, laws = job.instance, joined_rules(job)
    others = replace(instance, rules=tuple(rule for rule in instance.rules if rule not in laws))
    joins = joins_of((pattern for rule in laws for pattern in rule.patterns), instance.order)
    return lower(others, SEARCH) if laws else job.lowered(SEARCH), joins


def _new_search(
    job: Job, groups: Groups, power: float = USUAL_POWER, seed: int = 0, replays: bool = True
) -> OrderlySearch:
    """Under laws, a higher power keeps it longer among the first elements."""
    model, joins = _model_and_joins(job)
    tactics = tuning.FILTER_HOLES, replays, power if len(joins) else 0, job.seed ^ seed
    return new_orderly_search(model, joins, groups, *tactics, job.stop)


def _step(
    job: Job, search: OrderlySearch, most: int, classes: Classes | None = None
) -> tuple[Square, Points, float]:
    """Returns up to so many completions, the points that each has chosen freely, and the seconds it took."""
    work, nodes, frame = search.work, search.nodes, math.prod(job.instance.frame)
    most = min(most, max(1, tuning.SLICE_CELLS // frame))
    found, chosen = search.next(classes, most, tuning.steps_in_a_slice(tuning.SECONDS_PER_WORK))
    job.stats["nodes"] += search.nodes - nodes
    return found, chosen, (search.work - work) * tuning.SECONDS_PER_WORK


def orderly_solving(job: Job) -> Searcher:
    """No order of the lines suits every law, so short runs with random ones go beside a complete search."""

    def searching(power: float, seed: int = 0) -> Searcher:
        search = _new_search(job, groups, power, seed)
        while not search.is_exhausted:
            found, _, seconds = _step(job, search, 1)
            if len(found):
                return completed(found[0], NAME)
            yield seconds
        return refuted(NAME)

    def restarting() -> Searcher:
        for run in count(1):
            # Every second run is longer, every fourth longer still, and so on.
            seconds = tuning.PATIENCE * (run & -run) ** 0.8
            power = tuning.LINE_POWER.at(random.random() ** 3)
            if (answer := (yield from within(seconds, searching(power, run)))).decided:
                return answer
        return UNDECIDED

    groups, random = pruning_groups(job.instance), Random(job.seed)
    return restarting() if job.lane else sharing((1, searching(USUAL_POWER)), (0.5, restarting()))


def orderly_search(job: Job) -> Searcher:
    """Lists one completion of each class. Canonical forms filter what the symmetries leave."""
    listing = job.listing
    assert isinstance(listing, ClassListing)
    search = _new_search(job, pruning_groups(job.instance, listing.equivalence))
    while not search.is_exhausted:
        found, _, seconds = _step(job, search, listing.wanted, listing.classes)
        # Those that are not shown are a bulk count, after the first few.
        one_by_one = len(found) if listing.shows else max(0, tuning.FIRST_FEW - listing.total)
        for squares in found[:one_by_one]:
            listing.admit(verified(job.instance, squares, NAME))
        listing.at_least(listing.total + len(found[one_by_one:]))
        if not search.is_exhausted:
            yield seconds
    listing.conclude(listing.total)
    return GOAL_REACHED


def orderly_listing(job: Job) -> Searcher:
    listing, total, families = job.listing, 0, Families(job)
    assert listing
    for found, sizes, chosen, seconds in families.batches():
        if listing.is_bulk and len(found):
            # One stands for the batch, as in any bulk count.
            verified(job.instance, found[0], NAME)
            listing.at_least(total := total + sum(sizes))
        for leaf in () if listing.is_bulk else zip(found, chosen, strict=True):
            for member in families.members(*leaf):
                listing.offer(member, NAME)
                total += 1
                yield tuning.SECONDS_PER_STEP
        yield seconds
    listing.conclude(total)
    return GOAL_REACHED


class Families:
    """Where the search has chosen the first of some points that were alike, any other would have done.

    So each completion that it finds stands for a family, and every completion is in exactly one.
    """

    def __init__(self, job: Job) -> None:
        self.job, self.groups = job, pruning_groups(job.instance)
        self.alike = [np.flatnonzero(self.groups[at:] == group) + at for at, group in enumerate(self.groups)]

    def batches(self) -> Iterator[tuple[Square, list[int], Points, float]]:
        """Yields a member of each, their sizes, their chosen points, and the seconds for that."""
        search = _new_search(self.job, self.groups, replays=False)
        choices = np.array([len(own) for own in self.alike])
        while not search.is_exhausted:
            found, chosen, seconds = _step(self.job, search, tuning.FEW_COMPLETIONS)
            yield found, list(map(math.prod, np.where(chosen, choices, 1).tolist())), chosen, seconds

    def members(self, frame: Square, chosen: Points) -> Iterator[Square]:
        order, points = self.job.instance.order, np.flatnonzero(chosen)
        for partners in product(*(self.alike[point] for point in points)):
            images = np.arange(len(self.groups))
            for point, partner in zip(points, partners, strict=True):
                images[[point, partner]] = images[[partner, point]]
            rows, columns, symbols = np.resize(images % order, (3, order))
            member = np.empty((order, order), dtype=np.int16)
            member[np.ix_(rows, columns)] = symbols[frame].reshape(order, order)
            yield member


def pruning_groups(instance: Instance, equivalence: Equivalence = Equivalence.ISOTOPY) -> Groups:
    """Of elements, or else of rows, columns and symbols: whichever gives more symmetries within a class."""
    in_order = list(range(instance.order))
    if equivalence is Equivalence.ISOMORPHISM:
        are_aligned = instance.operands == (in_order, in_order)
        return element_groups(instance) if are_aligned else np.array(in_order, dtype=np.int32)
    lines = (line_groups(instance) + instance.order * np.arange(3)[:, np.newaxis]).ravel().astype(np.int32)
    return max(lines, element_groups(instance), key=_symmetries) if instance.is_square else lines


def _symmetries(groups: Groups) -> int:
    return math.prod(map(math.factorial, np.bincount(groups).tolist()))
