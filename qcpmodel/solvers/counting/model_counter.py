"""The exact count, in subtrees."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.exact_cover import exact_cover
from qcpmodel.kernel import Stop
from qcpmodel.model.rule import Freedom
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.counting.interchangeable import alike_triples, free_to_permute
from qcpmodel.solvers.counting.steps import ByCover, ByTree, Memory, Step
from qcpmodel.runtime.frontier import Frontier, Progress, Subtree, closed_share
from qcpmodel.runtime.portfolio import race, until

# Beyond this no count ends, and the open subtrees would fill the memory.
MOST_TRIPLES = 70_000
# Choices among alike triples keep independent parts from multiplying, so they may not split too often.
MOST_ALIKE_SPLITS = 10
SECONDS_PER_ALIKE, LONGEST_STEP = 3e-4, 1e-2


class Tally:
    """An Explorer. It can be sent to a worker until it has been used."""

    def __init__(self, model: BooleanModel, freedom: Freedom, memory: Memory | None = None) -> None:
        self.model, self.freedom, self.memory = model, freedom, memory

    @cached_property
    def engine(self) -> ByCover | ByTree:
        cover = exact_cover(self.model)
        return ByCover(self.model, cover, self.memory or Memory()) if cover else ByTree(self.model)

    def explore(self, subtree: Subtree, seconds: float, stop: Stop) -> Progress:
        stack, counted, steps, spent = [subtree], 0, 0, 0.0
        while stack and spent < seconds and not stop.requested:
            node = stack.pop()
            step = (
                self._among_alike(node)
                if node.has_alike
                else self.engine.step(node, min(seconds, LONGEST_STEP), stop)
            )
            stack += step.rest
            counted, steps, spent = counted + node.weight * step.counted, steps + 1, spent + step.seconds
        return Progress(stack, closed_share(subtree, stack), steps, spent, counted=counted)

    def _among_alike(self, node: Subtree) -> Step:
        """Either the first of some alike triples is placed, and stands for them all, or none of them is."""
        model, engine = self.model, self.engine
        if (alive := engine.narrowed(node.flags(engine.variables))) is None:
            return Step(0, [], SECONDS_PER_ALIKE)
        alike = alike_triples(model, alive[: len(model.triples)], self.freedom)
        if not len(alike) or node.depth >= MOST_ALIKE_SPLITS:
            return Step(0, [replace(node.child(alive, 0), has_alike=False)], SECONDS_PER_ALIKE)
        with_first, without = alive.copy(), alive.copy()
        with_first[: len(model.triples)] &= model.cells != model.cells[alike[0]]
        with_first[alike[0]], without[alike] = True, False
        sides = [(without, 1), (with_first, len(alike))][engine.narrowed(without) is None :]
        rest = [
            replace(
                node.child(side, len(sides) - 1),
                weight=node.weight * times,
                family=len(sides) * node.family + number,
            )
            for number, (side, times) in enumerate(sides)
        ]
        return Step(0, rest, SECONDS_PER_ALIKE)


class Census:
    """The subtrees of one count, and what they have added up to."""

    def __init__(self, job: Job, model: BooleanModel, limit: float) -> None:
        self.job, self.model, self.limit, self.started = job.part(), model, limit, time.monotonic()
        self.freedom = free_to_permute(job.instance)
        cover = exact_cover(model)
        self.frontier = Frontier(self.job, cover.variables if cover else len(model.triples))

    @property
    def seconds_left(self) -> float:
        share = self.frontier.closed
        return max(0, (time.monotonic() - self.started) * (1 / share - 1)) if share else math.inf

    def is_over(self) -> bool:
        return self.frontier.is_closed or self.frontier.counted >= self.limit or self.job.stop.requested

    def tally(self, memory: Memory | None = None) -> Tally:
        return Tally(self.model, self.freedom, memory)


# Works on a census until it is over.
Crew = Callable[[Census], None]


def on_threads(census: Census) -> None:
    memory, threads = Memory(), range(census.job.settings.thread_count)
    race(
        census.job, [until(census.is_over, census.frontier.searching(census.tally(memory))) for _ in threads]
    )
