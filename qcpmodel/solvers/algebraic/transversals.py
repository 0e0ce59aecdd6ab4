"""The engines that go through first squares, and cover each with transversals."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.builder import Builder
from qcpmodel.encode.lower import literals_of, lower
from qcpmodel.kernel import Equivalence, Strength, new_tree
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.runtime.classes import new_classes
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Job, Searcher, completed, refuted
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers import tuning
from qcpmodel.solvers.algebraic.mating import Mating, mating

NAME = "transversals"
BACKTRACKS = tuning.steps_in_a_slice(tuning.SECONDS_PER_BACKTRACK)


def cover_by_transversals(job: Job) -> Searcher:
    answer = yield from _first_of(job, _all_squares(job))
    return answer if answer.decided or job.stop.requested else refuted(NAME)


def turn_squares(job: Job) -> Searcher:
    return _first_of(job, _turn_squares(job), "a first square of 2 x 2 blocks")


def list_by_transversals(job: Job) -> Searcher:
    search, listing, found = _mating(job), job.listing, 0
    assert listing
    keeps_isotopy = all(each.only_names_symbols for each in search.mates)
    if listing.is_bulk and keeps_isotopy and search.first and search.first.holes:
        return (yield from _counted_by_classes(job, search.first))
    batch = 1 if listing.limit <= search.family_size else tuning.FEW_COMPLETIONS
    for families in _families(job, _all_squares(job), batch):
        if listing.is_bulk and len(families):
            # The kernel counts them in bulk, so one stands for the batch.
            verified(job.instance, families[0], NAME)
            listing.at_least(found := found + len(families) * search.family_size)
        for member in chain.from_iterable(map(search.members, [] if listing.is_bulk else families)):
            listing.offer(member, NAME)
            if (found := found + 1) % tuning.FEW_COMPLETIONS == 0 or not listing.wanted:
                yield tuning.SLICE
        yield tuning.SLICE
    if job.stop.requested:
        return UNDECIDED
    listing.conclude(found)
    return GOAL_REACHED


def _counted_by_classes(job: Job, first: Instance) -> Searcher:
    """Isotopic squares have equally many mates, so those of one in each class are counted."""
    from qcpmodel.solvers.classes.orderly_search import Families

    listing, total = job.listing, 0
    assert listing
    classes = new_classes(first, Equivalence.ISOTOPY)
    counts: dict[bytes, int] = {}  # of mates, by canonical form
    for squares, sizes, _, seconds in Families(job.part(instance=first)).batches():
        for square, size in zip(squares, sizes, strict=True):
            if not (form := classes.canonical_form(square, job.stop)):
                return UNDECIDED
            if (key := form[0].tobytes()) not in counts:
                counts[key] = 0
                for families in _families(job, iter([first.cropped(square)]), tuning.FEW_COMPLETIONS):
                    for layers in families[:1]:
                        verified(job.instance, layers, NAME)
                    counts[key] += len(families) * _mating(job).family_size
                    listing.at_least(total + size * counts[key])
                    yield tuning.SECONDS_PER_STEP
            listing.at_least(total := total + size * counts[key])
        yield seconds
    if job.stop.requested:
        return UNDECIDED
    listing.conclude(total)
    return GOAL_REACHED


def _mating(job: Job) -> Mating:
    search = mating(job)
    assert search
    return search


def _first_of(job: Job, squares: Iterator[Square | None], how: str | None = None) -> Searcher:
    for found in _families(job, squares, batch=1):
        if len(found):
            return completed(found[0], NAME, how)
        yield tuning.SLICE
    return UNDECIDED


def _families(job: Job, squares: Iterator[Square | None], batch: int) -> Iterator[Square]:
    search, random = _mating(job), np.random.default_rng(job.seed)
    for known in squares:
        yield from [search.nothing] if known is None else search.families(known, random, batch)


def _all_squares(job: Job) -> Iterator[Square | None]:
    """Yields those that need mates, and None for a slice of work."""
    if not (first := _mating(job).first):
        yield np.array([rule.given_mate for rule in job.instance.rules if rule.given_mate is not None])
        return
    tree = new_tree(lower(first), Strength.ALLDIFFERENT, job.seed)
    while not (tree.failed and tree.depth == 0) and not job.stop.requested:
        yield None
        yield from map(first.cropped, tree.collect(1, tree.backtracks + BACKTRACKS, job.stop))


def _turn_squares(job: Job) -> Iterator[Square | None]:
    """A square has far more transversals if its lines pair off into subsquares of order 2 (Parker)."""
    first, random = _mating(job).first, np.random.default_rng(job.seed)
    assert first
    model = lower(first)
    [literals] = literals_of(model)
    while not job.stop.requested:
        shuffles = (random.permutation(first.order) for _ in range(3))
        rows, columns, symbols = (each[np.argsort(each) ^ 1] for each in shuffles)
        builder = Builder(model.variables)
        builder.add_mutual_implications(literals, literals[rows][..., symbols])
        builder.add_mutual_implications(literals, literals[:, columns][..., symbols])
        paired = replace(model, clauses=Lists.joined([model.clauses, *builder.clauses]))
        tree = new_tree(paired, Strength.ALLDIFFERENT, int(random.integers(2**63)))
        tree.list_at_random()
        yield None
        yield from map(first.cropped, tree.collect(1, BACKTRACKS, job.stop))
