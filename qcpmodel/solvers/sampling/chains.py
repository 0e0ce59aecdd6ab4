"""Draws from Markov chains. The lag doubles until each has forgotten its past; see docs/search.md."""

from collections.abc import Generator, Iterator
from itertools import count, cycle, islice
from typing import Protocol

import numpy as np

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.kernel import Equivalence
from qcpmodel.model.labels import Square
from qcpmodel.runtime.classes import new_classes
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.sampling.sampler import Sampler, prepared


class Kernel(Protocol):
    """Moves between completions that keep the uniform distribution. Squares are flat."""

    name: str
    first_lag: int

    def tuned(self, squares: list[Square], lag: int) -> Iterator[float]: ...

    def moved(self, square: Square, lag: int, is_trial: bool) -> Generator[float, None, Square | None]:
        """A trial may give up."""


def converging(job: Job, kernel: Kernel) -> Searcher:
    assert job.listing
    squares = [each.ravel().astype(np.int16) for each in islice(job.listing.known.values(), tuning.CHAINS)]
    if len(squares) < tuning.CHAINS:
        return UNDECIDED
    for lag in (kernel.first_lag << doublings for doublings in count()):
        yield from kernel.tuned(squares, lag)
        history = [np.array(squares)]
        while (yield from _moved_all(kernel, squares, lag)):
            history.append(np.array(squares))
            if not _forgets(np.array(history)):
                break
            if len(history) > tuning.CHAIN_ROUNDS:
                if not _moves_every_cell(np.array(history)) or not _leaves_its_class(job, *history[-2:]):
                    break
                return prepared(job, Sampler(kernel.name, False, _draws(kernel, squares, lag)))
    return UNDECIDED


def _moved_all(kernel: Kernel, squares: list[Square], lag: int) -> Generator[float, None, bool]:
    for chain, square in enumerate(squares):
        if (moved := (yield from kernel.moved(square, lag, is_trial=True))) is None:
            return False
        squares[chain] = moved
    return True


def _agreement(history: Square) -> tuple[Square, Square]:
    """By cell: how often a chain agrees with itself one lag before, and how often with another chain."""
    before, after = history[:-1], history[1:]
    others = [(after == np.roll(before, shift, 1)).mean((0, 1)) for shift in range(1, history.shape[1])]
    return (after == before).mean((0, 1)), np.mean(others, axis=0)


def _forgets(history: Square) -> bool:
    own, others = _agreement(history)
    return bool((own - others).sum() <= tuning.MOST_MEMORY * (1 - others).sum())


def _moves_every_cell(history: Square) -> bool:
    """A small part that is frozen, and not alike in all chains, would hide in the sum."""
    own, others = _agreement(history)
    is_frozen = (own == 1) & (others < 1)
    return not is_frozen.any() and bool((own - others).max() <= tuning.MOST_CELL_MEMORY)


def _leaves_its_class(job: Job, before: Square, after: Square) -> bool:
    """Under rigid rules a chain may only rename symbols or swap lines, which the cells would not show."""
    has_few_classes = job.instance.order <= tuning.FEW_CLASSES_ORDER
    if has_few_classes or job.instance.is_table or all(rule.cell_level for rule in job.instance.rules):
        return True
    changes = 0
    for one, other in zip(before, after, strict=True):
        classes = new_classes(job.instance, Equivalence.ISOTOPY)
        changes += classes.add(one, job.stop) and classes.add(other, job.stop)
    return 2 * changes > len(before)


def _draws(kernel: Kernel, squares: list[Square], lag: int) -> Iterator[Square]:
    for chain in cycle(range(len(squares))):
        moving = kernel.moved(squares[chain], tuning.SPARE_LAGS * lag, is_trial=False)
        try:
            while True:
                checkpoint()
                next(moving)
        except StopIteration as end:
            squares[chain] = end.value
        yield squares[chain]
