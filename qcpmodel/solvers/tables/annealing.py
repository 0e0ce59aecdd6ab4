"""Simulated annealing on whole tables, for rules and for costs. Each round cools for longer than the last."""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.cost_functions import CostFunctions
from qcpmodel.encode.assignment import Vector
from qcpmodel.encode.terms.functions import distance
from qcpmodel.encode.terms.network import Network, network_of
from qcpmodel.kernel import TableChain
from qcpmodel.model.labels import Square
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.tables.walk import within_quotas
from qcpmodel.solvers.tuning import Ramp
from qcpmodel.solvers.walk.penalty_form import penalty_form
from qcpmodel.solvers.walk.sorted_rules import sorted_rules
from qcpmodel.solvers.walk.walk_model import plain_model
from qcpmodel.terms.terms import least_of

NAME = "annealing"
MOST_NATS = 100_000  # for a broken rule; more might overflow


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
    large_rules, unfit_rules = network_of([(1, distance(terms, term)) for term in rules.pinned], side)
    large_costs, unfit_costs = network_of(rules.large_costs, side)
    of_triples, offset, temperature = np.zeros(len(model.triples)), 0, tuning.RULE_TEMPERATURE
    if job.best:
        extras, least = model.above_cheapest(job.best.objective.of_triples(model.triples))
        of_triples = extras.astype(np.float64)
        offset = least + job.best.objective.total(model.fixed) - least_of(rules.large_costs)
        amounts = np.append(extras[extras > 0], [abs(factor) for factor, _ in job.best.objective.penalties])
        if len(amounts):
            temperature = Ramp(*np.quantile(amounts, [0.95, 0.02]) * tuning.TABLE_TEMPERATURE)
    wishes = rules.functions.keeping(~is_hard)
    energy = Energy(
        model, large_rules, of_triples, wishes, large_costs, offset, temperature, threading.Lock()
    )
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
    for seconds in chain.cooling_rounds(from_plan=plan is not None):
        if not job.best and chain.has_completion:
            break
        yield seconds
    return completed(chain.kernel.best_symbols(), NAME)


class Chain:
    """A constraint that stays broken gains weight, and a kind of move that is often made gains time."""

    def __init__(self, job: Job, energy: Energy, start: Square) -> None:
        self.job, self.energy = job, energy
        self.start_from(start)
        self.made, self.tried = np.ones((2, TableChain.kinds))
        self.scale = 1 + energy.model.holes / tuning.UPDATE_TRIPLES  # of a run, and of the runs in a round
        self.work = tuning.TABLE_WORK * self.scale
        scopes = energy.model.functions.scopes, energy.wishes.scopes, energy.rules.parts, energy.costs.parts
        look_ups = sum(len(each.items) for each in scopes) / start.size  # for each cell
        self.seconds = self.work * tuning.SECONDS_PER_WORK * (3 + look_ups / 8)
        self.seconds_to_verify = tuning.SECONDS_PER_TRIPLE * start.size * (1 + 2 * look_ups)

    @property
    def has_completion(self) -> bool:
        return math.isfinite(self.kernel.best_cost)

    def start_from(self, table: Square) -> None:
        self.kernel = TableChain(self.energy.model, self.energy, self.job.seed, table)
        self.is_broken = self.kernel.survey()
        self.factors, self.urgency = np.ones(len(self.is_broken)), 1.0

    def run(self, share: float) -> None:
        """Runs at that share of a cooling. All rules gain weight while more are broken than suits it."""
        hot, cold = self.energy.temperature
        temperature = hot * (cold / hot) ** min(share, 1)
        tolerated = (
            tuning.BROKEN_SHARE * self.energy.model.holes * max(0, 1 - share / tuning.MENDING_SHARE) ** 2
        )
        step = (1 + tuning.BROKEN_STEP) ** (1 if self.is_broken.sum() > tolerated else -1)
        self.urgency = min(max(1, self.urgency * step), MOST_NATS)
        self.factors += tuning.BROKEN_DECAY * (1 - self.factors)
        self.factors = np.minimum(self.factors * (1 + tuning.BROKEN_STEP * self.is_broken), MOST_NATS)
        nats = self.factors * self.urgency * tuning.BROKEN_NATS * hot / temperature
        nats *= min(1, MOST_NATS / nats.max())
        shares = np.sqrt(self.made / self.tried)
        work = np.ceil(self.work * shares / shares.sum()).astype(np.int32)
        made = self.kernel.run(work, nats.astype(np.float32), 1 / temperature)
        # Both fade, and no kind is ever given up.
        self.made += made + tuning.BROKEN_DECAY * (1 - self.made)
        self.tried += work - tuning.BROKEN_DECAY * self.tried
        self.is_broken = self.kernel.survey()
        self.job.stats["moves"] += int(made.sum())

    def cooling_rounds(self, from_plan: bool) -> Iterator[float]:
        """Under costs the last round goes by the clock, so that it ends and is verified within the limit."""
        best, seconds_per_run, unoffered = self.job.best, self.seconds, 0.0
        # Heat would only undo a plan that needs few changes.
        runs, progress = tuning.TABLE_RUNS * (self.scale if best else 1), Ramp(0.7 if from_plan else 0, 1)
        while True:
            started, left = time.perf_counter(), self.job.seconds_left - self.seconds_to_verify
            is_last = bool(best) and 0 < left < 3 * runs * seconds_per_run
            share, run = 0.0, 0
            while share < 1 or (not self.has_completion and run < 2 * runs):
                share = (time.perf_counter() - started) / left if is_last else run / runs
                self.run(progress.at(share))
                run, unoffered = run + 1, unoffered + self.seconds
                is_first = not self.job.known and not self.energy.verifying.locked()
                is_due = unoffered > 10 * self.seconds_to_verify or is_first or (is_last and share >= 1)
                if best and is_due and self._offer(best):
                    unoffered = 0
                yield self.seconds
            if best and best.found.squares is not None and not self.has_completion:
                self.start_from(best.found.squares)
            seconds_per_run, runs, progress = (time.perf_counter() - started) / run, 2 * runs, Ramp(0, 1)

    def _offer(self, best: Incumbent) -> bool:
        """Returns whether it had a table that is cheaper than any other thread's."""
        with self.energy.verifying:
            if is_cheaper := self.kernel.best_cost + self.energy.offset < best.found.cost:
                best.offer(self.kernel.best_symbols(), NAME)
        return is_cheaper
