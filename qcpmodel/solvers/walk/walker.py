"""The one driver of the kernel's walk. Solving, costs and extensions differ only in their schedules."""

from collections.abc import Generator
from itertools import count

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import new_walk
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed
from qcpmodel.solvers import tuning
from qcpmodel.solvers.tuning import Ramp
from qcpmodel.solvers.walk.sorted_rules import sorted_rules
from qcpmodel.solvers.walk.steering import ConstraintWeights, Temperature, Weights, largeness
from qcpmodel.solvers.walk.walk_model import walk_model_for

EPOCH_SECONDS = tuning.EPOCH_SLIDES * tuning.SECONDS_PER_SLIDE


class Walker:
    """Pre: the model is in penalty form."""

    def __init__(self, job: Job, model: BooleanModel, weights: Weights, seed: int, start: Square) -> None:
        self.job = job
        checkpoint()
        self.walk = new_walk(model, seed, start, weights.biases)
        checkpoint()
        self.temperature = Temperature(model)
        self.weights = ConstraintWeights(weights.constraints, model)
        self.triples = len(model.triples)
        self.largeness = largeness(model)
        self.update_rate = Ramp(1, tuning.LARGE_UPDATE_RATE).at(self.largeness)
        self.strength = tuning.INTENSIFICATION.start
        self.epochs = self.updates = 0
        self.variance = 0.0
        self.epoch_seconds = EPOCH_SECONDS * (1 + tuning.LOOK_UP_COST * model.look_ups)
        # A short-term penalty costs more on a long line, so fewer of those get one.
        self.penalised = min(
            tuning.PENALISED_LINES, tuning.PENALISED_TRIPLES * model.holes // max(1, self.triples)
        )

    @property
    def warmth(self) -> float:
        return self.updates / tuning.WARM_UPDATES

    def run(self, temperature: float) -> bool:
        """Walks for one epoch, and returns whether it is at a completion."""
        self.variance = self.walk.run(tuning.EPOCH_SLIDES, temperature, self.penalised, self.job.stop)
        if self.walk.flaws:
            self.job.stats["moves"] += tuning.EPOCH_SLIDES
        return not self.walk.flaws

    def run_steered(self) -> bool:
        """Walks for one epoch, with the weights and the temperature left to feedback."""
        rate = self.update_rate if self.updates >= tuning.LARGE_UPDATE_RATE else 1
        if self.epochs % (1 + self.triples // round(rate * tuning.UPDATE_TRIPLES)) == 0:
            if self.epochs:
                self.learn()
            if self.updates < tuning.INTENSIFICATION_DELAY:
                self.reweigh()
            else:
                overlap = tuning.TARGET_OVERLAP.at(self.warmth) + tuning.LARGE_OVERLAP * self.largeness
                self.intensify(tuning.MEMORY_UPDATES.at(self.warmth), overlap)
        self.epochs += 1
        is_complete = self.run(self.temperature.value)
        self.temperature.adjust(self.variance, self.warmth)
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
        shortfall = target_overlap - self.walk.remember(1 / memory)
        step = tuning.INTENSIFICATION_GAIN * self.update_rate * shortfall
        self.strength = min(max(self.strength + step, 0), tuning.INTENSIFICATION.end)
        self.reweigh(self.strength)


def walk(job: Job) -> Searcher:
    walked = yield from first_walk(job)
    return completed(walked[1], "walk") if walked else UNDECIDED


def first_walk(job: Job) -> Generator[float, None, tuple[BooleanModel, Square] | None]:
    """Returns the model that it has walked and a completion that fills its frame, if there is one."""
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
