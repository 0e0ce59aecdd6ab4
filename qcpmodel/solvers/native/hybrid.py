"""Algorithm 5.1 of Gomes and Shmoys: backtrack search whose top is set by randomized LP rounding."""

import math
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.assignment import Vector, covering_program
from qcpmodel.encode.boolean_model import BooleanModel, Triples
from qcpmodel.kernel import Outcome, Strength, new_tree
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import UNDECIDED, Answer, Job
from qcpmodel.solvers.native.node import remaining_model
from qcpmodel.solvers.native.relaxation import solve_relaxation
from qcpmodel.solvers.portfolio import Searcher, finish

# The kernel returns after this many backtracks, so that the statistics stay live.
BACKTRACKS_PER_CALL = 2_000
SECONDS_PER_BACKTRACK = 1e-5
LP_SECONDS_PER_TRIPLE = 5e-6
# What a favourite gains in the second LP solve, beside the 3 of any triple.
BONUS = 1.0
# Noise on the first solve, so that each restart has other favourites.
JITTER = 0.03

Ranking = Iterator[tuple[list[int], float]]


def solve_hybrid(job: Job) -> Answer:
    return finish(job, HybridSearch(job, job.search_model, job.settings.lp_percent).run())


def solve_csp(job: Job) -> Answer:
    return finish(job, HybridSearch(job, job.search_model, lp_percent=0).run())


class HybridSearch:
    """The generators yield the cost of each step, so that a portfolio can run others in between."""

    def __init__(self, job: Job, model: BooleanModel, lp_percent: float, lane: int = 0) -> None:
        self.job, self.model = job, model
        self.name = "hybrid" if lp_percent else "csp"
        strength = Strength.SYMBOL_VIEW if job.settings.symbol_view else Strength.ALLDIFFERENT
        if job.settings.propagation == "forward":
            strength = Strength.FORWARD
        self.tree = new_tree(model, strength, job.seed_of(lane))
        if job.settings.branching == "first-fail":
            self.tree.break_ties_at_random()
        self.random = np.random.default_rng(job.seed_of(lane))
        self.lp_settings = math.ceil(self.tree.holes * lp_percent / 100)

    def run(self) -> Searcher:
        settings = self.job.settings
        for restarts in count():
            backtrack_limit = self.tree.backtracks + settings.cutoff + restarts * settings.cutoff_step
            yield from self._search_by_lp(backtrack_limit)
            outcome = yield from self._search_by_csp(backtrack_limit)
            if outcome is Outcome.SOLVED:
                return Answer(Status.SAT, self.tree.symbols(), self.name)
            if outcome is Outcome.EXHAUSTED:
                return Answer(Status.UNSAT, solver=self.name)
            if restarts == settings.max_restarts:
                break
            self.tree.restart()
            self.job.stats["restarts"] += 1
        return UNDECIDED

    def _search_by_lp(self, backtrack_limit: int) -> Iterator[float]:
        """Makes up to `lp_settings` settings. Refuting one counts as one too, which bounds the LP's cost."""
        tree, settings = self.tree, 0
        ranking: Ranking = iter(())
        next_lp = 0
        while settings < self.lp_settings and not self.job.stop.requested:
            if tree.failed:
                if tree.depth == 0 or tree.backtracks >= backtrack_limit:
                    return
                tree.backtrack()
                self.job.stats["backtracks"] += 1
                settings += 1
            elif not tree.holes:
                return
            elif settings < next_lp and self._set_by_rounding(ranking):
                settings += 1
            else:
                # A fresh ranking that offers nothing would be asked for again and again.
                settings += settings + self.job.settings.interleave == next_lp
                ranking = self._solve_lp()
                if not tree.failed:
                    next_lp = settings + self.job.settings.interleave
                    yield len(self.model.triples) * LP_SECONDS_PER_TRIPLE

    def _solve_lp(self) -> Ranking:
        """The open triples by falling LP value. Fails the node if the LP cannot fill its holes."""
        model = remaining_model(self.model, self.tree)
        program = covering_program(model)
        point, bound = solve_relaxation(program, self.job.stop)
        self.job.stats["lp_solves"] += 1
        if bound < program.target:
            self.tree.fail()
            return iter(())
        if self.job.settings.rounding == "packing":
            return self._drawn_matchings(model, point)
        favourites = self._favourites(point[: len(model.triples)])
        point, _ = solve_relaxation(program.favouring(favourites, BONUS), self.job.stop)
        self.job.stats["lp_solves"] += 1
        return _ranked(model.triples, point)

    def _drawn_matchings(self, model: BooleanModel, point: Vector) -> Ranking:
        """Section 4.2: one matching a symbol. The draw is the randomness, so its triples are taken."""
        from qcpmodel.solvers.native.decomposition import by_symbol, decompose, draw

        drawn = [
            t for own in by_symbol(model) for t in draw(decompose(model, point, own), self.random.random())
        ]
        return ((triple, 1.0) for triple, _ in _ranked(model.triples[drawn], point[drawn]))

    def _favourites(self, central_point: Vector) -> NDArray[np.intp]:
        """The triples that the second solve pushes towards 1.

        The LP has a whole face of optima. Its centre says which triples are likely, but gives the best
        of them about 0.8, and rounding would spoil every fifth setting. A vertex has many at 1, but
        arbitrary ones. So we round a point that leans towards the centre's favourites.
        """
        jittered = central_point + self.random.normal(0, JITTER, len(central_point))
        return np.argsort(-jittered, kind="stable")[: self.job.settings.interleave]

    def _set_by_rounding(self, ranking: Ranking) -> bool:
        """Takes the next open triple with its LP value as probability, else any symbol of its cell."""
        tree = self.tree
        for (layer, row, column, symbol), p in ranking:
            if tree.is_open(layer, row, column, symbol):
                if self.random.random() >= p:
                    allowed = [s for s in range(self.model.order) if tree.is_open(layer, row, column, s)]
                    symbol = int(self.random.choice(allowed))
                tree.decide(layer, row, column, symbol)
                return True
        return False

    def _search_by_csp(self, backtrack_limit: int) -> Generator[float, None, Outcome]:
        """Goes on from the current node, and backtracks through the LP's settings like its own."""
        tree = self.tree
        while True:
            before = tree.backtracks
            outcome = tree.search(min(backtrack_limit, before + BACKTRACKS_PER_CALL), self.job.stop)
            self.job.stats["backtracks"] += tree.backtracks - before
            if outcome is not Outcome.PAUSED:
                return outcome
            yield (tree.backtracks - before) * SECONDS_PER_BACKTRACK
            if tree.backtracks >= backtrack_limit:
                return outcome


def _ranked(triples: Triples, point: Vector) -> Ranking:
    for index in np.argsort(-point[: len(triples)], kind="stable"):
        yield triples[index].tolist(), float(point[index])
