"""Simulated annealing on whole tables, for rules and for costs. Each round cools for longer than the last."""

import math
import threading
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
    verifying: threading.Lock  # two threads in the verifier would both end late


@once
def energy_of(job: Job) -> Energy | None:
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
    energy = Energy(model, large_rules, of_triples, wishes, large_costs, offset, temperature, threading.Lock())
    return None if unfit_rules or unfit_costs else energy


def table_annealing(job: Job) -> Searcher:
    """With costs it never ends. Pre: the rules read only cells."""
    if not (energy := energy_of(job)) or not len(energy.model.triples):
        return UNDECIDED
    plan = job.instance.plan if job.best else None
    start = yield from within_quotas(job, energy.model, energy.model.fixed if plan is None else plan)
    if start is None:
        return UNDECIDED
    chain = Chain(job, energy, start)
    if job.best:
        yield from chain.cooling_rounds(from_plan=plan is not None)
    while math.isinf(chain.kernel.best_cost):
        yield chain.run(0)
    return completed(chain.kernel.best_symbols(), NAME)


class Chain:
    """A constraint that stays broken gains weight, and a kind of move that is often made gains time."""

    def __init__(self, job: Job, energy: Energy, start: Square) -> None:
        self.job, self.energy = job, energy
        self.kernel = TableChain(energy.model, energy, job.seed, start)
        self.is_broken = self.kernel.survey()
        self.factors = np.ones(len(self.is_broken))
        self.made, self.tried = np.ones((2, TableChain.kinds))
        self.work = tuning.TABLE_WORK + tuning.WORK_PER_HOLE * energy.model.holes
        scopes = energy.model.functions.scopes, energy.wishes.scopes, energy.rules.parts, energy.costs.parts
        look_ups = sum(len(each.items) for each in scopes) / start.size
        self.seconds = self.work * tuning.SECONDS_PER_WORK * (3 + look_ups / 8)
        self.seconds_to_verify = tuning.SECONDS_PER_TRIPLE * start.size * (1 + 2 * look_ups)

    def run(self, share: float) -> float:
        """Runs at that share of a cooling, and returns its seconds. Near the end, it mends what is broken."""
        hot, cold = self.energy.temperature
        temperature, step = hot * (cold / hot) ** min(share, 1), tuning.BROKEN_STEP
        self.factors += step * tuning.BROKEN_DECAY * (1 - self.factors)
        self.factors *= 1 + self.is_broken * (step if share < tuning.MENDING_SHARE else 1)
        self.factors = np.minimum(self.factors, 1000)
        nats = np.minimum(self.factors * tuning.BROKEN_NATS * hot / temperature, 10_000)
        shares = (self.made / self.tried) ** tuning.MOVE_POWER
        work = np.ceil(self.work * shares / shares.sum()).astype(np.int32)
        made = self.kernel.run(work, nats.astype(np.float32), 1 / temperature)
        self.made += made + 0.01 - 0.02 * self.made
        self.tried += work - 0.02 * self.tried
        self.is_broken = self.kernel.survey()
        self.job.stats["moves"] += int(made.sum())
        return self.seconds

    def cooling_rounds(self, from_plan: bool) -> Iterator[float]:
        """The last round goes by the clock, so that it ends, and is verified, within the time limit."""
        seconds_per_run, unoffered = self.seconds, 0.0
        for number in count():
            runs = round(tuning.TABLE_RUNS * tuning.TABLE_GROWTH**number)
            started, left = time.monotonic(), self.job.seconds_left - self.seconds_to_verify
            is_last = 0 < left < (1 + tuning.TABLE_GROWTH) * runs * seconds_per_run
            # Heat would only undo a plan that needs few changes.
            progress, share, run = Ramp(0.7 if from_plan and not number else 0, 1), 0.0, 0
            while share < 1 or (math.isinf(self.kernel.best_cost) and run < 2 * runs):
                share = (time.monotonic() - started) / left if is_last else run / runs
                run += 1
                unoffered += self.run(progress.at(share))
                is_first = not self.job.known and not self.energy.verifying.locked()
                is_due = unoffered > 10 * self.seconds_to_verify or is_first or (is_last and share >= 1)
                if is_due and self._offer():
                    unoffered = 0
                yield self.seconds
            seconds_per_run = (time.monotonic() - started) / run

    def _offer(self) -> bool:
        """Returns whether it had a table that is cheaper than any other thread's."""
        best, cost = self.job.incumbent, self.kernel.best_cost + self.energy.offset
        with self.energy.verifying:
            if is_cheaper := cost < best.found.cost:
                best.offer(self.kernel.best_symbols(), NAME)
        return is_cheaper
