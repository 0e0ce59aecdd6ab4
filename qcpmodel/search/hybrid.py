"""Algorithm 5.1 of Gomes and Shmoys: backtrack search whose top is set by randomized LP rounding."""

import random
from collections.abc import Iterator
from itertools import count

import numpy as np

from qcpmodel.encode.assignment import Vector, packing
from qcpmodel.encode.boolean_model import Triples
from qcpmodel.kernel import Outcome, Strength, new_tree
from qcpmodel.model.result import Status
from qcpmodel.search.job import INFEASIBLE, UNDECIDED, Answer, Job
from qcpmodel.search.node import remaining_model
from qcpmodel.search.relaxation import solve_relaxation

# The kernel returns after this many backtracks, so that the statistics stay live.
BACKTRACKS_PER_CALL = 10_000


def solve_hybrid(job: Job) -> Answer:
    return HybridSearch(job, job.settings.lp_percent).run()


def solve_csp(job: Job) -> Answer:
    return HybridSearch(job, lp_percent=0).run()


class HybridSearch:
    def __init__(self, job: Job, lp_percent: float) -> None:
        self.job = job
        strength = Strength.SYMBOL_VIEW if job.settings.symbol_view else Strength.ALLDIFFERENT
        self.tree = new_tree(job.model, strength, job.settings.seed)
        self.random = random.Random(job.settings.seed)
        # The LP guides the search while more holes than this are left.
        self.holes_left_to_csp = self.tree.holes * (1 - lp_percent / 100)
        self.ranking: Iterator[tuple[list[int], float]] = iter(())
        self.settings_until_lp = 0

    def run(self) -> Answer:
        settings = self.job.settings
        for restarts in count():
            outcome = self._search(self.tree.backtracks + settings.cutoff + restarts * settings.cutoff_step)
            if outcome is Outcome.SOLVED:
                return Answer(Status.SAT, self.tree.symbols())
            if outcome is Outcome.EXHAUSTED:
                return INFEASIBLE
            if self.job.stop.requested or restarts == settings.max_restarts:
                break
            self.tree.restart()
            self.job.stats["restarts"] += 1
        return UNDECIDED

    def _search(self, backtrack_limit: int) -> Outcome:
        """One run from the root, until the answer or the cutoff."""
        tree = self.tree
        self.settings_until_lp = 0
        while not self.job.stop.requested:
            if tree.failed:
                if tree.depth == 0:
                    return Outcome.EXHAUSTED
                if tree.backtracks >= backtrack_limit:
                    break
                tree.backtrack()
                self.job.stats["backtracks"] += 1
                self.settings_until_lp -= 1
            elif tree.holes <= self.holes_left_to_csp:
                outcome = self._search_by_csp(backtrack_limit)
                if outcome is not Outcome.EXHAUSTED:
                    return outcome
            elif self.settings_until_lp <= 0:
                self._solve_lp()
            else:
                self._set_by_rounding()
        return Outcome.PAUSED

    def _solve_lp(self) -> None:
        model = remaining_model(self.job.model, self.tree)
        program = packing(model)
        point, bound = solve_relaxation(program, self.job.stop)
        self.job.stats["lp_solves"] += 1
        if bound < program.target:
            self.tree.fail()
        else:
            self.ranking = _ranked(model.triples, point)
            self.settings_until_lp = self.job.settings.interleave

    def _set_by_rounding(self) -> None:
        """Takes the open triple of highest LP value p with probability p, else any symbol of its cell."""
        tree = self.tree
        best = next(((triple, p) for triple, p in self.ranking if tree.is_open(*triple)), None)
        if best is None:
            self.settings_until_lp = 0
            return
        (layer, row, column, symbol), p = best
        if self.random.random() >= p:
            allowed = [s for s in range(self.job.model.order) if tree.is_open(layer, row, column, s)]
            symbol = self.random.choice(allowed)
        tree.decide(layer, row, column, symbol)
        self.settings_until_lp -= 1

    def _search_by_csp(self, backtrack_limit: int) -> Outcome:
        tree, floor = self.tree, self.tree.depth
        while True:
            before = tree.backtracks
            outcome = tree.search(floor, min(backtrack_limit, before + BACKTRACKS_PER_CALL), self.job.stop)
            self.job.stats["backtracks"] += tree.backtracks - before
            if outcome is not Outcome.PAUSED or tree.backtracks >= backtrack_limit or self.job.stop.requested:
                return outcome


def _ranked(triples: Triples, point: Vector) -> Iterator[tuple[list[int], float]]:
    for index in np.argsort(-point[: len(triples)], kind="stable"):
        yield triples[index].tolist(), float(point[index])
