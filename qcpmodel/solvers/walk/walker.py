"""Steers the kernel's walk: its weights come from the LP relaxation, its temperature from feedback."""

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import new_walk
from qcpmodel.model.labels import Square
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.root import propagated
from qcpmodel.solvers.walk.penalty_form import softened
from qcpmodel.solvers.walk.steering import (
    Heat,
    Loyalty,
    Prices,
    Weights,
    fatigue,
    largeness,
    relaxation_weights,
)
from qcpmodel.runtime.portfolio import Searcher, race

SLIDES_PER_EPOCH = 250_000
# New prices cost time in proportion to the triples, so large models get them less often.
TRIPLES_PER_EPOCH = 5_000
# But one that does not end soon gains by this many more.
HASTE_IF_LARGE, UNHURRIED_PRICINGS = 2, 3
SECONDS_PER_EPOCH = SLIDES_PER_EPOCH / 120e6


class Walker:
    """The kernel's walk under its controls. Pre: the model is softened."""

    def __init__(self, job: Job, model: BooleanModel, weights: Weights, seed: int, start: Square) -> None:
        self.job, self.walk = job, new_walk(model, seed, start, weights.biases)
        self.heat, self.prices, self.fatigue = Heat(model), Prices(weights.prices, model), fatigue(model)
        self.triples, self.haste = len(model.triples), 1 + HASTE_IF_LARGE * largeness(model)
        self.loyalty = Loyalty(self.walk, Loyalty.gain * self.haste, largeness(model))
        self.epochs, self.pricings, self.variance = 0, 0, 0.0

    def epoch(self) -> bool:
        """True at a completion."""
        haste = self.haste if self.pricings >= UNHURRIED_PRICINGS else 1
        if self.epochs % (1 + self.triples // round(haste * TRIPLES_PER_EPOCH)) == 0:
            if self.epochs:
                self.prices.learn(self.walk.take_uncovered_time())
                self.pricings += 1
            self.loyalty.warm(self.prices.current, self.pricings)
        self.epochs += 1
        is_complete = self.run(self.heat.value)
        self.heat.adjust(self.variance, self.pricings)
        return is_complete

    def run(self, heat: float) -> bool:
        """An epoch without any steering."""
        self.variance = self.walk.run(SLIDES_PER_EPOCH, heat, self.fatigue, self.job.stop)
        if self.walk.flaws:
            self.job.stats["moves"] += SLIDES_PER_EPOCH
        return not self.walk.flaws


def walking(job: Job, model: BooleanModel, weights: Weights, lane: int) -> Searcher:
    """Never ends without a completion."""
    walker = Walker(job, model, weights, job.seed_of(lane), model.fixed)
    while not walker.epoch():
        yield SECONDS_PER_EPOCH
    return Answer(Status.SAT, walker.walk.symbols(), solver="walk")


def solve_walk(job: Job) -> Answer:
    if not (left := propagated(job.search_model)):
        return UNDECIDED
    model = softened(left)
    weights = relaxation_weights(model, job.stop)
    return race(job, [walking(job, model, weights, lane) for lane in range(job.settings.thread_count)])
