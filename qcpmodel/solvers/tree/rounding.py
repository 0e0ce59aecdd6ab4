"""The LP's part in Algorithm 5.1: it ranks the open triples, and assigns them by randomized rounding."""

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.assignment import Program, Vector, covering_program
from qcpmodel.kernel import Tree
from qcpmodel.runtime.job import Job
from qcpmodel.solvers import tuning
from qcpmodel.solvers.outside.relaxation import solve_relaxation
from qcpmodel.solvers.root import remaining_model
from qcpmodel.solvers.tree.beliefs import beliefs
from qcpmodel.solvers.tree.decomposition import by_symbol, decompose, draw


class Rounding:
    def __init__(self, job: Job, model: BooleanModel, tree: Tree) -> None:
        self.job, self.model, self.tree = job, model, tree
        self.random = np.random.default_rng(job.settings.seed)
        self.forget()

    def forget(self) -> None:
        # Triples and their probabilities, the best last.
        self.ranking: list[tuple[list[int], float]] = []
        self.solved_at = -1

    def is_due(self, assignments: int) -> bool:
        """After InterleaveLP assignments, or sooner if it has no open triple left to offer."""
        while self.ranking and not self.tree.is_open(*self.ranking[-1][0]):
            self.ranking.pop()
        age = assignments - self.solved_at
        return age >= (self.job.settings.interleave if self.ranking else 1)

    def solve(self, assignments: int) -> float:
        """Ranks the triples, or fails the node if the LP cannot fill its holes. Returns the cost."""
        self.ranking, self.solved_at = [], assignments
        model = remaining_model(self.model, self.tree)
        program, count = covering_program(model), len(model.triples)
        centre, bound = self._optimum(program)
        if bound < program.target:
            self.tree.fail()
            return 0
        if self.job.settings.rounding == "packing":
            # Section 4.2: one matching a symbol. The draw is the randomness, so its triples are taken.
            matchings = (decompose(model, centre, own) for own in by_symbol(model))
            chosen = [triple for each in matchings for triple in draw(each, self.random.random())]
            drawn = np.array(chosen, dtype=np.intp)
            ranked, chances = drawn[np.argsort(-centre[drawn], kind="stable")], np.ones(count)
        else:
            chances, merits = self._leaning_optimum(program, model)
            # Values that differ by less than the LP's accuracy are ties.
            ranked = np.lexsort((-merits, -chances.round(1)))
        self.ranking = list(zip(model.triples[ranked].tolist(), chances[ranked].tolist(), strict=True))[::-1]
        return len(self.model.triples) * tuning.SECONDS_PER_TRIPLE

    def assign(self) -> None:
        """Takes the best open triple with its LP value as probability, else any symbol of its cell."""
        if not self.ranking:
            return
        (layer, row, column, symbol), chance = self.ranking.pop()
        if self.random.random() >= chance:
            allowed = [s for s in range(self.model.order) if self.tree.is_open(layer, row, column, s)]
            symbol = int(self.random.choice(allowed))
        self.tree.decide(layer, row, column, symbol)

    def _leaning_optimum(self, program: Program, model: BooleanModel) -> tuple[Vector, Vector]:
        """The LP has a whole face of optima. Its centre gives the best triples only about 0.8, and rounding
        would spoil every fifth assignment. A vertex has many at 1, but arbitrary ones. So we round a point
        that leans towards triples that are likely and that rule out many others. It comes with their merits.
        """
        groups, count = model.all_exactly_one(), len(model.triples)
        rivals = np.bincount(groups.items - 1, groups.sizes[groups.owners], count)[:count]
        merits = beliefs(groups, model.variables)[:count] + tuning.FAVOURITE_REACH * np.log(rivals)
        merits += self.random.normal(0, tuning.FAVOURITE_NOISE, count)
        favourites = np.argsort(-merits, kind="stable")[: self.job.settings.interleave]
        return self._optimum(program.favouring(favourites))[0][:count], merits

    def _optimum(self, program: Program) -> tuple[Vector, float]:
        self.job.stats["lp_solves"] += 1
        return solve_relaxation(program, self.job.stop)
