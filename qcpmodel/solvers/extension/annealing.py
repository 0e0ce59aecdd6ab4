"""Simulated annealing on the number of empty cells: ever longer coolings of one walk."""

from collections.abc import Iterator

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.model.labels import HOLE
from qcpmodel.runtime.job import Job, Searcher, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.extension.incumbent import ExtensionJob
from qcpmodel.solvers.walk.penalty_form import penalty_form
from qcpmodel.solvers.walk.steering import Weights, relaxation_weights
from qcpmodel.solvers.walk.walker import EPOCH_SECONDS, Walker


@once
def _prepared(job: Job) -> tuple[BooleanModel, Weights]:
    model = penalty_form(job.model)
    weights = relaxation_weights(model, job.stop, tuning.LARGEST_SCALE).constraints
    return model, Weights(tuning.EXTENSION_WEIGHT * weights)


def annealing(job: ExtensionJob) -> Searcher:
    best, (model, weights) = job.best, _prepared(job)
    walker = Walker(job, model, weights, job.seed, np.maximum(best.square, HOLE))
    fewest, epochs = model.fixed.size, tuning.COOLING_EPOCHS.start
    while True:
        heat = tuning.EXTENSION_HEAT * walker.temperature.first / (1 if best.fewest_empty else 2)
        for factor in _cooling(walker, round(epochs)):
            walker.run(heat * factor)
            if walker.walk.fewest_flaws < fewest:
                fewest = walker.walk.fewest_flaws
                best.offer(walker.walk.best_symbols())
            yield EPOCH_SECONDS
        epochs = min(epochs * tuning.ROUND_GROWTH, tuning.COOLING_EPOCHS.end)


def _cooling(walker: Walker, epochs: int) -> Iterator[float]:
    """Sets the walk's weights, and yields each epoch's factor on the temperature.

    A long cooling stays hot, and it is mostly the growing overlap with its own past that cools.
    """
    walker.strength = tuning.INTENSIFICATION.start
    walker.reweigh()
    for progress in np.linspace(0, 1, epochs).tolist():
        if epochs < tuning.INTENSIFIED_EPOCHS:
            yield tuning.EXTENSION_TEMPERATURE.end**progress
        else:
            walker.intensify(epochs / tuning.MEMORY_UPDATES.start, tuning.EXTENSION_OVERLAP.at(progress))
            yield tuning.EXTENSION_TEMPERATURE.at(progress**2)
