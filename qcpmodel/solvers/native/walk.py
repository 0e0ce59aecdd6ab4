"""Steers the kernel's walk: its weights come from the LP relaxation, its temperature from feedback."""

import math

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Stop, Strength, line_scales, line_sizes, new_tree, new_walk
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import UNDECIDED, Answer, Job
from qcpmodel.solvers.native.loyalty import Loyalty
from qcpmodel.solvers.native.node import remaining_model
from qcpmodel.solvers.portfolio import Searcher, race

# All of these were tuned on generated instances of orders 30 to 200; see docs/search.md.
SCALING_ROUNDS = 100
LARGEST_SCALE = 1e50  # factors diverge where the relaxation is infeasible
LP_POWER = 0.6
LINE_SIZE_POWER = -0.7
PRICE_STEP = 0.005
PRICE_DECAY = 0.025
LARGEST_PRICE_SIGNAL = 20
# Heat is the number of splits tried in a sweep. The first guess is this over the order squared,
# and feedback keeps within these factors of it.
HEAT_BY_AREA, MOST_FIRST_HEAT = 1100, 1.1
COLDEST, HOTTEST = 0.3, 2.0
HEAT_GAIN = 0.1
# Easy instances end soonest in a cold walk; hard ones in a hot walk that loyalty holds together.
# So each pair goes from its first value to its second over this many pricings.
WARMING_PRICINGS = 120
TARGET_VARIANCE = 2.0, 5.0
MEMORY = 10, 25
TARGET_OVERLAP = 0.45, 0.56
# Above this order a warm walk may get hotter still, by the square root of the order's ratio to it.
LARGE_ORDER = 45
PRICINGS_WITHOUT_LOYALTY = 12
LOYALTY_GAIN = 0.05
MOST_TIRING, TIRED_TRIPLES = 3, 20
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


def relaxation_prices(
    model: BooleanModel, stop: Stop, largest_scale: float = LARGEST_SCALE
) -> NDArray[np.float64]:
    """The log weight of covering each line. Lines that are hard to cover are worth more."""
    sizes = line_sizes(model)
    prices = LP_POWER * np.log(line_scales(model, SCALING_ROUNDS, largest_scale, stop))
    prices += LINE_SIZE_POWER * np.log(np.maximum(sizes, 1))
    # Centred, so that the triples of any completion have a mean log weight of 0.
    is_open = sizes > 0
    centred: NDArray[np.float64] = np.where(
        is_open, prices - prices[is_open].sum() / max(1, is_open.sum()), 0
    )
    return centred


def tiring_rate(model: BooleanModel) -> int:
    """Tiring a line costs time in proportion to its triples, so long lines are tired less often."""
    return min(MOST_TIRING, TIRED_TRIPLES * model.holes // max(1, len(model.triples)))


def walking(job: Job, model: BooleanModel, prices: NDArray[np.float64], lane: int) -> Searcher:
    """Never ends without a completion."""
    walk = new_walk(model, job.seed_of(lane), model.fixed)
    open_lines = 3 * model.holes
    epochs_per_pricing = 1 + len(model.triples) // TRIPLES_PER_EPOCH
    learnt = np.zeros_like(prices)
    loyalty = Loyalty(walk, LOYALTY_GAIN)
    tiring = tiring_rate(model)
    heat = first_heat = min(HEAT_BY_AREA / model.order**2, MOST_FIRST_HEAT)
    hottest = HOTTEST, HOTTEST * math.sqrt(max(1, model.order / LARGE_ORDER))
    pricings = 0
    while True:
        current = (prices + learnt).astype(np.float32)
        if pricings < PRICINGS_WITHOUT_LOYALTY:
            walk.set_weights(current, 0)
        else:
            loyalty.reweigh(current, _warmed(MEMORY, pricings), _warmed(TARGET_OVERLAP, pricings))
        most_heat, target_variance = (
            _warmed(hottest, pricings) * first_heat,
            _warmed(TARGET_VARIANCE, pricings),
        )
        for _ in range(epochs_per_pricing):
            heat = min(max(heat, COLDEST * first_heat), most_heat)
            variance = walk.run(SLIDES_PER_EPOCH, heat, tiring, job.stop)
            if not walk.holes:
                return Answer(Status.SAT, walk.symbols(), solver="walk")
            job.stats["moves"] += SLIDES_PER_EPOCH
            yield SLIDES_PER_EPOCH / SLIDES_PER_SECOND
            # Not the mean number of holes: that stays high in a frozen walk, which needs more heat.
            heat *= math.exp(HEAT_GAIN * max(-1, 1 - variance / target_variance))

        # A line that stays uncovered more than its share becomes dearer.
        time = walk.take_uncovered_time()
        share = np.minimum(time * (open_lines / max(1, time.sum())), LARGEST_PRICE_SIGNAL)
        learnt += PRICE_STEP * (share - 1) - PRICE_DECAY * learnt
        pricings += 1


def _warmed(pair: tuple[float, float], pricings: int) -> float:
    return float(np.interp(pricings, (0, WARMING_PRICINGS), pair))
