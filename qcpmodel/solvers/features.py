"""What the plan knows of a problem. The model is lowered, and propagated, only once a feature needs it."""

from typing import NamedTuple

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.builder import TooManyLiterals
from qcpmodel.encode.permitted import permitted
from qcpmodel.model.labels import HOLE
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.root import cover, presolved, root
from qcpmodel.solvers.walk.sorted_rules import sorted_rules


class ModelFeatures(NamedTuple):
    holes: int
    triples: int
    variables: int
    is_plain: bool  # no rule binds more than single cells, and it is no rectangle

    @classmethod
    def of(cls, model: BooleanModel) -> "ModelFeatures":
        return cls(model.holes, len(model.triples), model.variables, model.is_plain)


class Features:
    def __init__(self, job: Job) -> None:
        self.job, instance, settings = job, job.instance, job.settings
        self.solver, self.time_limit = settings.solver.partition(":")[0], settings.time_limit
        self.wanted = job.listing.limit if job.listing else 1  # completions
        self.is_one_of_many = job.whole is not None  # questions about parts of one problem
        self.order, self.is_square = instance.order, instance.is_square
        # Every rule restricts cells or keeps them distinct, and has no certificate of its own.
        self.is_like_sudoku = all(rule.allows_holes and not rule.has_certificate for rule in instance.rules)

    @property
    def threads(self) -> int:
        return self.job.settings.thread_count

    @property
    def is_algebraic(self) -> bool:
        return any(rule.is_algebraic for rule in self.job.instance.rules)

    @property
    def has_given_mate(self) -> bool:
        return any(rule.given_mate is not None for rule in self.job.instance.rules)

    @property
    def binds_mates(self) -> bool:
        return self.job.instance.binds_mates

    @property
    def has_penalties(self) -> bool:
        """Costs that depend on more than one line."""
        return bool(self.job.best and self.job.best.objective.penalties)

    @property
    def has_side_rules(self) -> bool:
        """That bind more than single cells."""
        return not all(rule.cell_level for rule in self.job.instance.rules)

    @property
    def holes(self) -> int:
        return self.job.instance.holes

    @property
    def givens(self) -> int:
        return self.job.instance.givens.size - self.holes

    @property
    def pinned_share(self) -> float:
        """Of the cells: the lines that are read by rules which the walk cannot take."""
        return len(sorted_rules(self.job).pinned_lines) / self.job.instance.givens.size

    @property
    def wish_share(self) -> float:
        from qcpmodel.solvers.optimise.gibbs import wish_share

        return wish_share(self.job)

    def literals_to_lower(self, with_costs: bool = False) -> float:
        from qcpmodel.solvers.walk.walk_model import literals_to_lower

        return literals_to_lower(self.job, with_costs)

    @property
    def can_be_lowered(self) -> bool:
        try:
            return self.job.model is not None
        except TooManyLiterals:
            return False

    @property
    def has_large_costs(self) -> bool:
        """That fit no table."""
        return bool(sorted_rules(self.job).large_costs)

    @property
    def has_sums(self) -> bool:
        model = self.job.model_with_whole_sums
        return bool(model.sums or len(model.knapsacks))

    @property
    def has_regions(self) -> bool:
        return any(len(area) > 2 for rule in self.job.instance.rules for area in rule.areas.values())

    @property
    def has_mirror(self) -> bool:
        return any(rule.has_mirror for rule in self.job.instance.rules)

    @property
    def seeks_square_and_mates(self) -> bool:
        return bool(self.job.instance.mates and self.job.instance.holes)

    @property
    def suits_transversals(self) -> bool:
        from qcpmodel.solvers.algebraic.transversals import mating

        return mating(self.job) is not None

    @property
    def stated_triples(self) -> int:
        """Those that lowering will make, without that work."""
        instance = self.job.instance
        own = permitted(instance)[instance.givens == HOLE].sum()
        return int(own + instance.mates * instance.givens.size * instance.order)

    @property
    def lowered(self) -> ModelFeatures:
        return ModelFeatures.of(self.job.model)

    @property
    def open_holes(self) -> int:
        """That propagation leaves; 0 if it fails."""
        return root(self.job).holes

    @property
    def presolved(self) -> ModelFeatures:
        """Without what propagation has decided."""
        return ModelFeatures.of(presolved(self.job))

    @property
    def is_exact_cover(self) -> bool:
        return cover(self.job) is not None
