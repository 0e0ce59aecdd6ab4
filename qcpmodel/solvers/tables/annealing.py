"""Simulated annealing on whole tables, for rules and for costs. Each round cools for longer than the last."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.cost_functions import CostFunctions
from qcpmodel.encode.assignment import Vector
from qcpmodel.encode.terms.network import Network, network_of
from qcpmodel.kernel import TableChain
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.tables.walk import within_quotas
from qcpmodel.solvers.tuning import Ramp
from qcpmodel.solvers.walk.penalty_form import penalty_form
from qcpmodel.solvers.walk.sorted_rules import sorted_rules
from qcpmodel.solvers.walk.walk_model import plain_model
from qcpmodel.terms.terms import least_of

NAME = "annealing"


class Energy(NamedTuple):
    """See table_chain.hpp."""

    model: BooleanModel
    rules: Network
    of_triples: Vector
    wishes: CostFunctions
    costs: Network
    offset: int  # what the chain's cost lacks
    temperature: Ramp  # in units of cost
    found: dict[float, Square]  # by cost: what all threads have met


@once
def _energy(job: Job) -> Energy | None:
    """None if some term has too many values for a network."""
    rules, side, terms = sorted_rules(job), job.instance.side, job.instance.new_terms()
    is_hard = rules.functions.weights == 0
    model = replace(penalty_form(plain_model(job)), functions=rules.functions.keeping(is_hard))
    large_rules, unfit_rules = network_of([(1, terms.negation(term)) for term in rules.pinned], side)
    large_costs, unfit_costs = network_of(rules.large_costs, side)
    of_triples, offset, temperature = np.zeros(len(model.triples)), 0, Ramp(1, 1)
    if job.best:
        extras, least = model.above_cheapest(job.best.objective.of_triples(model.triples))
        of_triples = extras.astype(np.float64)
        offset = least + job.best.objective.total(model.fixed) - least_of(rules.large_costs)
        amounts = np.append(extras[extras > 0], [abs(factor) for factor, _ in job.best.objective.penalties])
        if len(amounts):
            temperature = Ramp(*np.quantile(amounts, [0.95, 0.02]) * tuning.TABLE_TEMPERATURE)
    wishes = rules.functions.keeping(~is_hard)
    energy = Energy(model, large_rules, of_triples, wishes, large_costs, offset, temperature, {})
    return None if unfit_rules or unfit_costs else energy


def table_annealing(job: Job) -> Searcher:
    """With costs it never ends. Pre: the rules read only cells."""
    if not (energy := _energy(job)) or not len(energy.model.triples):
        return UNDECIDED
    plan = job.instance.plan if job.best else None
    start = yield from within_quotas(job, energy.model, energy.model.fixed if plan is None else plan)
    if start is None:
        return UNDECIDED
    chain = Chain(job, energy, start)
    if job.best:
        yield from chain.cooling_rounds(first_share=0 if plan is None else 0.7)
    while math.isinf(chain.kernel.best_cost):
        yield chain.run(1)
    return completed(chain.kernel.best_symbols(), NAME)


class Chain:
    """A constraint that stays broken gains weight. A kind of move is tried more often if it is often made."""

    def __init__(self, job: Job, energy: Energy, start: Square) -> None:
        self.job, self.energy = job, energy
        self.kernel = TableChain(energy.model, energy, job.seed, start)
        self.learnt = np.zeros(len(self.kernel.survey()))
        self.made, self.tried = np.ones((2, TableChain.kinds))
        self.moves = tuning.TABLE_MOVES + energy.model.holes // 2
        look_ups = (len(energy.model.functions.scopes.items) + len(energy.wishes.scopes.items)) / start.size
        terms = (len(energy.rules.parts.items) + len(energy.costs.parts.items)) / start.size
        self.seconds_per_work = tuning.SECONDS_PER_MOVE * (1 + look_ups / 8 + terms)
        self.seconds_to_verify = tuning.SECONDS_PER_TRIPLE * start.size * (1 + 1.5 * look_ups + terms)

    def run(self, temperature: float) -> float:
        """Returns its seconds."""
        self.learnt += tuning.BROKEN_STEP * (
            self.kernel.survey() * (1 + self.learnt) - tuning.BROKEN_DECAY * self.learnt
        )
        self.learnt = np.minimum(self.learnt, 1000)
        price = tuning.BROKEN_NATS * self.energy.temperature.start * (1 + self.learnt)
        shares = (self.made / self.tried) ** tuning.MOVE_POWER
        moves = np.ceil(self.moves * shares / shares.sum()).astype(np.int32)
        before, nats = self.kernel.work, np.minimum(price / temperature, 10_000).astype(np.float32)
        self.made += self.kernel.run(moves, nats, 1 / temperature) + 0.01 - 0.02 * self.made
        self.tried += moves - 0.02 * self.tried
        self.job.stats["moves"] += self.moves
        return (self.kernel.work - before) * self.seconds_per_work + tuning.SECONDS_PER_STEP

    def cooling_rounds(self, first_share: float) -> Iterator[float]:
        """The last round goes by the clock, so that it ends, and is verified, within the time limit."""
        seconds_per_run = unoffered = 0.0
        hot, cold = self.energy.temperature
        for number in count():
            runs = math.ceil(
                tuning.TABLE_SWEEPS * tuning.TABLE_GROWTH**number * self.energy.model.holes / self.moves
            )
            started, left = time.monotonic(), self.job.seconds_left - self.seconds_to_verify
            is_last = 0 < left < (1 + tuning.TABLE_GROWTH) * runs * seconds_per_run
            for run in count(1):
                share = (time.monotonic() - started) / left if is_last else run / runs
                unoffered += (seconds := self.run(hot * (cold / hot) ** Ramp(first_share, 1).at(share)))
                if unoffered > 10 * self.seconds_to_verify or (share >= 1 and is_last):
                    unoffered *= not self._offer()
                yield seconds
                if share >= 1:
                    break
            seconds_per_run, first_share = (time.monotonic() - started) / run, 0

    def _offer(self) -> bool:
        best, cost = self.job.incumbent, self.kernel.best_cost + self.energy.offset
        if cost >= min(best.found.cost, *self.energy.found, math.inf):
            return False
        self.energy.found[cost] = self.kernel.best_symbols()
        best.offer(self.energy.found[cost], NAME)
        return True
