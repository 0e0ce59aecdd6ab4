"""The default method: round the LP, then improve with the walk while integer programming raises the bound."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Walk, new_walk
from qcpmodel.model.labels import HOLE
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import Answer
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.walk.penalty_form import softened
from qcpmodel.solvers.walk.steering import Heat, Loyalty, by_regions, fatigue, relaxation_weights
from qcpmodel.solvers.walk.walker import SECONDS_PER_EPOCH, SLIDES_PER_EPOCH
from qcpmodel.runtime.portfolio import Searcher, in_turn, race, within
from qcpmodel.solvers.extension.approximations import round_point
from qcpmodel.solvers.extension.exact import extend_exactly
from qcpmodel.solvers.extension.incumbent import Incumbent
from qcpmodel.solvers.extension.linear import assignment_point

# Beyond this an instance is loose: the LP would take long, and say only that it may be completed.
LARGEST_FOR_ROUNDING = 20_000
LARGEST_FOR_EXACT = 2_000
# Seconds of walking before integer programming starts, so that it has a good extension to beat.
EXACT_DELAY = 2.0
QUICK_FOR_EXACT = 300  # triples; below that it waits less
# The LP is a good guide only where its bound is nearly met: within this many cells.
NARROW_GAP = 4
# A cap on the scaling factors lets a line sum to less than 1, as it may here.
FIRM_SCALE, LOOSE_SCALE, LOOSE_SHARE = 1e4, 10.0, 0.7
# A cooling starts from this heat over the order squared; lower where the square may be completable.
HEAT_BY_AREA, HEAT_BY_AREA_IF_COMPLETABLE = 5_000, 2_600
MOST_HEAT, COOLING_FACTOR = 4.0, 3.0
# In epochs. Each cooling is longer than the one before, up to a limit.
FIRST_COOLING, COOLING_GROWTH, LONGEST_COOLING = 20, 1.5, 2_000
# Coolings from this length on start hotter, and loyalty holds the walk together ever more tightly.
SHORTEST_LOYAL = 200
# Shares of such a cooling, and the heat there over that at the start of a plain one.
STAGES, LOYAL_HEATS = (0, 0.85, 1), (1.55, 1.15, 1 / COOLING_FACTOR)
FIRST_OVERLAP, LAST_OVERLAP = 0.47, 0.78
EPOCHS_PER_UPDATE, MEMORIES_PER_COOLING, LOYALTY_GAIN = 4, 12, 0.08

Prices = NDArray[np.float32]
OPTIMAL = Answer(Status.SAT)


def extend_automatically(job: Job, best: Incumbent) -> None:
    model, threads = best.model, job.settings.thread_count
    if len(model.triples) <= LARGEST_FOR_ROUNDING:
        round_point(job, best, assignment_point(best, job.stop, exact=False))
    if best.optimal or job.stop.requested:
        return
    soft = softened(model)
    firm = relaxation_weights(soft, job.stop, FIRM_SCALE).prices.astype(np.float32)
    loose = (LOOSE_SHARE * relaxation_weights(soft, job.stop, LOOSE_SCALE).prices).astype(np.float32)
    lanes = [_improving(job, soft, best, firm, loose, lane) for lane in range(threads)]
    if len(model.triples) <= LARGEST_FOR_EXACT:
        # HiGHS cannot be paused, so a lone thread walks for most of its time first.
        delay = EXACT_DELAY if threads > 1 else max(EXACT_DELAY, (job.settings.time_limit or 0) / 2)
        # In a rectangle the walk also minds the holes of its frame, so it may miss the optimum.
        delay *= all(model.must_cover) * min(1, len(model.triples) / QUICK_FOR_EXACT) ** 2
        lanes[-1] = in_turn(within(delay, lanes[-1]), _exactly(job, best))
    race(job, lanes)


def _exactly(job: Job, best: Incumbent) -> Searcher:
    yield 0
    extend_exactly(replace(job, settings=replace(job.settings, threads=1)), best)
    return OPTIMAL


def _improving(
    job: Job, model: BooleanModel, best: Incumbent, firm: Prices, loose: Prices, lane: int
) -> Searcher:
    walk = new_walk(model, job.seed_of(lane), np.maximum(best.square, HOLE))
    hot = min((HEAT_BY_AREA if best.bound else HEAT_BY_AREA_IF_COMPLETABLE) / best.model.order**2, MOST_HEAT)
    hot *= by_regions(model, 1, Heat.IN_REGIONS)
    epochs, tiring, fewest = FIRST_COOLING, fatigue(best.model), model.fixed.size
    while True:
        if epochs < SHORTEST_LOYAL:
            heats = _cooling(walk, firm if best.empty - best.bound <= NARROW_GAP else loose, hot, epochs)
        else:
            heats = _loyal_cooling(walk, loose, hot, epochs)
        for heat in heats:
            walk.run(SLIDES_PER_EPOCH, heat, tiring, job.stop)
            job.stats["moves"] += SLIDES_PER_EPOCH
            if walk.fewest_flaws < fewest:
                fewest = walk.fewest_flaws
                best.offer(walk.best_symbols().reshape(best.model.fixed.shape))
            if best.optimal:
                return OPTIMAL
            yield SECONDS_PER_EPOCH
        epochs = min(round(epochs * COOLING_GROWTH), LONGEST_COOLING)


def _cooling(walk: Walk, prices: Prices, hot: float, epochs: int) -> Iterator[float]:
    """Sets the walk's weights, and yields the heat of each epoch."""
    walk.set_weights(prices, 0)
    yield from np.geomspace(hot, hot / COOLING_FACTOR, epochs).tolist()


def _loyal_cooling(walk: Walk, prices: Prices, hot: float, epochs: int) -> Iterator[float]:
    """As `_cooling`, but most of the time it is the rising overlap that cools."""
    loyalty, updates = Loyalty(walk, LOYALTY_GAIN), epochs // EPOCHS_PER_UPDATE
    for progress in np.linspace(0, 1, updates).tolist():
        overlap = FIRST_OVERLAP + progress * (LAST_OVERLAP - FIRST_OVERLAP)
        loyalty.reweigh(prices, updates / MEMORIES_PER_COOLING, overlap)
        heat = hot * float(np.interp(progress, STAGES, LOYAL_HEATS))
        yield from [heat] * EPOCHS_PER_UPDATE
