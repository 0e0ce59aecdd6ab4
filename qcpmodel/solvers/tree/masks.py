"""Backtracking on masks, for small squares with sums. It knows only those and distinct cells."""

from collections.abc import Iterator

import numpy as np

from qcpmodel.boolean.sums import Sum
from qcpmodel.encode.permitted import permitted
from qcpmodel.kernel import MaskSearch
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Job, Searcher, completed, refuted
from qcpmodel.runtime.verified import is_completion
from qcpmodel.solvers import tuning
from qcpmodel.solvers.cdcl.implied import implied_sums

NAME = "csp"
MOST_SUMS, LARGEST_TOTAL = 256, 63  # in the kernel
Group = tuple[list[int], list[int]]  # distinct cells, and what each symbol weighs in them


def mask_search(job: Job) -> Searcher:
    """Finds one completion, or lists them. It gives up if other rules keep rejecting what it finds."""
    search, found, rejected = _new_search(job), 0, 0
    while not search.is_exhausted and rejected < tuning.FIRST_FEW:
        work, backtracks = search.work, search.backtracks
        square = search.next(tuning.steps_in_a_slice(tuning.SECONDS_PER_WORK))
        job.stats["backtracks"] += search.backtracks - backtracks
        if len(square) and not is_completion(job.instance, square):
            rejected += 1
        elif len(square) and not job.listing:
            return completed(square, NAME)
        elif len(square) and job.listing:
            job.listing.offer(square, NAME)
            found += 1
        yield (search.work - work) * tuning.SECONDS_PER_WORK + tuning.SECONDS_PER_STEP
    if not search.is_exhausted:
        return UNDECIDED
    if not job.listing:
        return refuted(NAME)
    job.listing.conclude(found)
    return GOAL_REACHED


def _new_search(job: Job) -> MaskSearch:
    instance, model, order = job.instance, job.model_with_whole_sums, job.instance.order
    grid = np.arange(order**2).reshape(order, order)
    places = (area for rule in instance.rules for area in rule.areas.values())
    areas = [
        *grid.tolist(),
        *grid.T.tolist(),
        *([row * order + column for row, column in own[:order]] for own in places),
    ]
    peers = [set[int]() for _ in range(order**2)]
    for area in areas:
        for cell in area:
            peers[cell].update(area)
    stated = [each for each in model.sums if not each.others]
    implied = sorted(implied_sums(model), key=lambda each: len(each.cells))
    sums = [own for each in [*stated, *implied] for own in _in_groups(each, peers)]
    grouped = {frozenset(cells) for groups, _ in sums for cells, _ in groups}
    others = [([(area, [0] * order)], 1) for area in areas if frozenset(area) not in grouped]
    masks = (permitted(instance).reshape(-1, order) << np.arange(order)).sum(axis=1).astype(np.uint16)
    kept = [*sums[: max(0, MOST_SUMS - len(others))], *others[:MOST_SUMS]]
    return MaskSearch(order, masks, kept, job.seed)


def _in_groups(total: Sum, peers: list[set[int]]) -> Iterator[tuple[list[Group], int]]:
    """Yields its groups and its set of totals, unless that would not fit a word."""
    groups, least = list[Group](), 0
    for cell, table in total.cells.items():
        least += (lightest := min(table))
        weights = [weight - lightest for weight in table]
        fitting = (cells for cells, own in groups if own == weights and peers[cell].issuperset(cells))
        if (cells := next(fitting, None)) is None:
            groups.append((cells := [], weights))
        cells.append(cell)
    most = sum(sum(sorted(weights)[-len(cells) :]) for cells, weights in groups)
    if most <= LARGEST_TOTAL and all(len(cells) <= len(weights) for cells, weights in groups):
        yield (
            groups,
            sum(1 << each for each in range(max(0, total.low - least), min(most, total.high - least) + 1)),
        )
