"""The one driver of the kernel's walk. Solving, costs and extensions differ only in their schedules."""

from collections.abc import Generator
from itertools import count

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import new_walk
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed
from qcpmodel.solvers import tuning
from qcpmodel.solvers.walk.sorted_rules import sorted_rules
from qcpmodel.solvers.walk.steering import (
    ConstraintWeights,
    Temperature,
    Weights,
    largeness,
    warmed,
)
from qcpmodel.solvers.walk.walk_model import walk_model_for

EPOCH_SECONDS = tuning.EPOCH_SLIDES * tuning.SECONDS_PER_SLIDE


class Walker:
    """Pre: the model is in penalty form."""

    def __init__(self, job: Job, model: BooleanModel, weights: Weights, seed: int, start: Square) -> None:
        self.job, self.walk = job, new_walk(model, seed, start, weights.biases)
        self.temperature = Temperature(model)
        self.weights = ConstraintWeights(weights.constraints, model)
        self.triples, self.largeness = len(model.triples), largeness(model)
        self.haste = 1 + tuning.LARGE_HASTE[0] * self.largeness
        self.strength, self.strongest, gain = tuning.INTENSIFICATION
        self.gain, self.epochs, self.updates, self.variance = gain * self.haste, 0, 0, 0.0
        self.epoch_seconds = EPOCH_SECONDS * (1 + tuning.SLIDES_PER_LOOK_UP * model.look_ups)
        # A short-term penalty costs more on a long line, so fewer of those get one.
        most_lines, most_triples = tuning.PENALISED_LINES
        self.penalised = min(most_lines, most_triples * model.holes // max(1, self.triples))

    def run(self, temperature: float) -> bool:
        """One epoch. True at a completion."""
        self.variance = self.walk.run(tuning.EPOCH_SLIDES, temperature, self.penalised, self.job.stop)
        if self.walk.flaws:
            self.job.stats["moves"] += tuning.EPOCH_SLIDES
        return not self.walk.flaws

    def run_steered(self) -> bool:
        """The same, with the weights and the temperature left to feedback."""
        haste = self.haste if self.updates >= tuning.LARGE_HASTE[1] else 1
        if self.epochs % (1 + self.triples // round(haste * tuning.UPDATE_TRIPLES)) == 0:
            if self.epochs:
                self.learn()
            if self.updates < tuning.INTENSIFICATION_DELAY:
                self.reweigh()
            else:
                overlap = warmed(tuning.TARGET_OVERLAP, self.updates) + tuning.LARGE_OVERLAP * self.largeness
                self.intensify(warmed(tuning.MEMORY_UPDATES, self.updates), overlap)
        self.epochs += 1
        is_complete = self.run(self.temperature.value)
        self.temperature.adjust(self.variance, self.updates)
        return is_complete

    def learn(self) -> None:
        self.weights.learn(self.walk.take_uncovered_time())
        self.updates += 1

    def reweigh(self, intensification: float = 0) -> None:
        self.walk.set_weights(self.weights.current, intensification)

    def intensify(self, memory: float, target_overlap: float) -> None:
        """Favours the triples held in about the last `memory` calls, as much as keeps the overlap on target.

        The temperature cannot steer it instead: a walk that its memory has frozen stays so when heated.
        """
        overlap = self.walk.remember(1 / memory)
        self.strength = min(max(self.strength + self.gain * (target_overlap - overlap), 0), self.strongest)
        self.reweigh(self.strength)


def walk(job: Job) -> Searcher:
    walked = yield from first_walk(job)
    return completed(walked[1], "walk") if walked else UNDECIDED


def first_walk(job: Job) -> Generator[float, None, tuple[BooleanModel, Square] | None]:
    """The model that it has walked, and a completion that fills its frame. None if there is none."""
    for attempt in count():
        if not (walkable := (yield from walk_model_for(job, attempt))):
            break
        model, weights = walkable
        walker = Walker(job, model, weights, (job.seed + attempt) % 2**64, model.fixed)
        epochs = tuning.RESTART_EPOCHS * len(model.triples) ** 2
        if sorted_rules(job).pinned_lines:
            size = 1 + len(model.triples) / tuning.UPDATE_TRIPLES
            epochs = min(epochs, tuning.PINNED_EPOCHS * size * (1 + attempt))
        while walker.epochs <= epochs:
            if walker.run_steered():
                return model, walker.walk.symbols()
            yield walker.epoch_seconds
    return None
