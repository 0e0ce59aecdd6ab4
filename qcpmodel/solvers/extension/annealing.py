"""Simulated annealing on the number of empty cells: ever longer coolings of one walk."""

from collections.abc import Iterator

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.model.labels import HOLE
from qcpmodel.runtime.job import Job, Searcher, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.extension.incumbent import ExtensionJob
from qcpmodel.solvers.walk.penalty_form import penalty_form
from qcpmodel.solvers.walk.steering import Weights, by_regions, relaxation_weights
from qcpmodel.solvers.walk.walker import EPOCH_SECONDS, Walker


@once
def _prepared(job: Job) -> tuple[BooleanModel, Weights, Weights]:
    """With weights that follow the LP firmly, and loosely."""
    model = penalty_form(job.model)
    firm, loose = (relaxation_weights(model, job.stop, cap).constraints for cap in tuning.SCALE_CAPS)
    return model, Weights(firm), Weights(tuning.LOOSE_WEIGHT * loose)


def annealing(job: ExtensionJob) -> Searcher:
    best, (model, firm, loose) = job.best, _prepared(job)
    walker, fewest = Walker(job, model, firm, job.seed, np.maximum(best.square, HOLE)), model.fixed.size
    usual, if_completable, most = tuning.EXTENSION_TEMPERATURES
    hot = min((usual if best.fewest_empty else if_completable) / model.order**2, most)
    hot *= by_regions(model, tuning.TEMPERATURE_FACTOR)
    epochs, growth, longest = tuning.COOLING_EPOCHS
    while True:
        is_firm = epochs < tuning.INTENSIFIED_EPOCHS and best.found.cost - best.bound <= tuning.NARROW_GAP
        walker.weights.first = (firm if is_firm else loose).constraints
        for share in (cooling if epochs < tuning.INTENSIFIED_EPOCHS else intensified_cooling)(walker, epochs):
            walker.run(hot * share)
            if walker.walk.fewest_flaws < fewest:
                fewest = walker.walk.fewest_flaws
                best.offer(walker.walk.best_symbols())
            yield EPOCH_SECONDS
        epochs = min(round(epochs * growth), longest)


def cooling(walker: Walker, epochs: int) -> Iterator[float]:
    """Sets the walk's weights, and yields each epoch's share of the first temperature."""
    walker.reweigh()
    yield from np.geomspace(1, 1 / tuning.COOLING_FACTOR, epochs).tolist()


def intensified_cooling(walker: Walker, epochs: int) -> Iterator[float]:
    epochs_each, memories, walker.gain = tuning.INTENSIFIED_UPDATES
    walker.strength, updates = tuning.INTENSIFICATION[0], epochs // epochs_each
    for progress in np.linspace(0, 1, updates).tolist():
        walker.intensify(updates / memories, float(np.interp(progress, (0, 1), tuning.INTENSIFIED_OVERLAPS)))
        yield from [float(np.interp(progress, *tuning.INTENSIFIED_TEMPERATURES))] * epochs_each
