"""Steers the kernel's walk: its weights come from the LP relaxation, its temperature from feedback."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Strength, new_tree, new_walk
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import UNDECIDED, Answer, Job
from qcpmodel.solvers.native.node import remaining_model
from qcpmodel.solvers.native.steering import Heat, Loyalty, Prices, fatigue, relaxation_prices
from qcpmodel.solvers.portfolio import Searcher, race

SLIDES_PER_EPOCH = 250_000
# New prices cost time in proportion to the triples, so large models get them less often.
TRIPLES_PER_EPOCH = 5_000
SLIDES_PER_SECOND = 120e6


def solve_walk(job: Job) -> Answer:
    tree = new_tree(job.search_model, Strength.SYMBOL_VIEW, job.settings.seed)
    if tree.failed:
        return UNDECIDED
    model = remaining_model(job.search_model, tree)
    prices = relaxation_prices(model, job.stop)
    return race(job, [walking(job, model, prices, lane) for lane in range(job.settings.thread_count)])


def walking(job: Job, model: BooleanModel, first_prices: NDArray[np.float64], lane: int) -> Searcher:
    """Never ends without a completion."""
    walk = new_walk(model, job.seed_of(lane), model.fixed)
    heat, prices, loyalty = Heat(model.order), Prices(first_prices, 3 * model.holes), Loyalty(walk)
    tiring, pricings = fatigue(model), 0
    while True:
        loyalty.warm(prices.current, pricings)
        for _ in range(1 + len(model.triples) // TRIPLES_PER_EPOCH):
            variance = walk.run(SLIDES_PER_EPOCH, heat.value, tiring, job.stop)
            if not walk.holes:
                return Answer(Status.SAT, walk.symbols(), solver="walk")
            job.stats["moves"] += SLIDES_PER_EPOCH
            yield SLIDES_PER_EPOCH / SLIDES_PER_SECOND
            heat.adjust(variance, pricings)
        prices.learn(walk.take_uncovered_time())
        pricings += 1
