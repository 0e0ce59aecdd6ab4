"""A complete search in subtrees, which any thread or machine can take."""

import math
import threading
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.watching import tell
from qcpmodel.boolean.boolean_model import Triples
from qcpmodel.kernel import Stop
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Answer, Job, Searcher, completed, refuted
from qcpmodel.solvers.tuning import SLICE_SHARE, SUBTREE_SLICE, Ramp


@dataclass(frozen=True)
class Subtree:
    alive: NDArray[np.uint8]  # a bit for each variable
    depth: float = 0  # it is taken to be 2^-depth of the whole tree
    path: tuple[int, ...] = ()  # the decisions that lead to it, if a proof is wanted
    # For counting: how many completions each of its own stands for, and from which choices among
    # interchangeable triples it comes. Those choices are made first.
    weight: int = 1
    family: int = 1
    has_symmetry: bool = True
    # For each choice that adds weight: those triples, and how many of the first are placed.
    choices: tuple[tuple[Triples, int], ...] = ()

    def flags(self, variables: int) -> NDArray[np.bool_]:
        return np.unpackbits(self.alive, count=variables).view(bool)

    def child(self, flags: NDArray[np.bool_], deeper: float) -> "Subtree":
        return replace(self, alive=np.packbits(flags), depth=self.depth + deeper)


class Explored(NamedTuple):
    """What became of a subtree."""

    rest: list[Subtree]  # the largest first
    closed: float  # as a share of the whole tree
    nodes: int
    seconds: float
    completion: Square | None = None
    counted: int = 0


class Explorer(Protocol):
    def explore(self, subtree: Subtree, seconds: float, stop: Stop) -> Explored: ...


class Frontier:
    """The subtrees that are open. One that is taken stays so until its progress is noted."""

    def __init__(self, job: Job, variables: int) -> None:
        self.job = job
        self.waiting, self.taken = [Subtree(np.packbits(np.ones(variables, dtype=bool)))], 0
        self.closed = self.seconds = 0.0
        self.counted = 0
        self.change = threading.Condition()

    @property
    def is_closed(self) -> bool:
        with self.change:
            return not (self.waiting or self.taken)

    @property
    def seconds_left(self) -> float:
        """The root of the share that is closed forecasts best, as the larger sides come first."""
        return self.seconds * (self.closed**-0.5 - 1) if self.closed else math.inf

    def take(self, *, largest: bool = False) -> Subtree | None:
        with self.change:
            if not self.waiting:
                return None
            self.taken += 1
            return self.waiting.pop(0 if largest else -1)

    def note(self, progress: Explored) -> Answer:
        """To refute is to leave no completion that has not been counted."""
        with self.change:
            self.waiting += progress.rest
            self.taken -= 1
            self.closed, self.seconds = self.closed + progress.closed, self.seconds + progress.seconds
            self.counted += progress.counted
            self.job.stats["nodes"] += progress.nodes
            self.change.notify_all()
            if progress.completion is not None:
                return completed(progress.completion, "lookahead")
            return refuted("lookahead") if self.is_closed else UNDECIDED

    def searching(self, explorer: Explorer) -> Searcher:
        """One for each thread."""
        while True:
            if not (subtree := self.take()):
                with self.change:
                    self.change.wait_for(lambda: self.waiting, SUBTREE_SLICE.start)
                yield SUBTREE_SLICE.start
                continue
            progress = explorer.explore(subtree, slice_after(self.seconds, SUBTREE_SLICE), self.job.stop)
            if (answer := self.note(progress)).decided:
                return answer
            yield progress.seconds


def slice_after(seconds: float, slices: Ramp) -> float:
    return min(max(SLICE_SHARE * seconds, slices.start), slices.end)


def explored(explorer: Explorer, subtree: Subtree, seconds: float) -> Explored:
    """On a cluster. Dask runs a dead worker's calls again, and the subtree stays open until one returns."""
    tell({})
    return explorer.explore(subtree, seconds, Stop())


def closed_share(subtree: Subtree, rest: list[Subtree]) -> float:
    return max(0.0, math.fsum([0.5**subtree.depth, *(-(0.5**each.depth) for each in rest)]))
