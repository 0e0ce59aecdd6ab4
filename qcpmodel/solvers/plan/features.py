"""What the plan knows of a problem. The model is lowered, and propagated, only once a feature needs it."""

from collections.abc import Callable
from functools import cached_property

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.builder import TooManyLiterals
from qcpmodel.encode.permitted import permitted
from qcpmodel.model.labels import HOLE
from qcpmodel.runtime.job import Job
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import cover, presolved, root
from qcpmodel.solvers.walk.sorted_rules import sorted_rules


class Features:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.solver = job.settings.solver.partition(":")[0]
        self.is_auto = self.solver == "auto"
        self.time_limit = job.settings.time_limit
        self.wanted = job.listing.limit if job.listing else 1  # completions
        self.is_one_of_many = job.whole is not None  # questions about parts of one problem
        self.order = job.instance.order
        self.is_square = job.instance.is_square
        self.is_table = job.instance.has_table
        self.has_layers = bool(job.instance.further)
        self.refusal: TooManyLiterals | None = None  # if a model was too large to be lowered

    def meets(self, condition: Callable[["Features"], object]) -> bool:
        """A condition on a model that is too large to be lowered is not met."""
        try:
            return bool(condition(self))
        except TooManyLiterals as refusal:
            self.refusal = refusal
            return False

    @property
    def has_only_distinctness(self) -> bool:
        """Whether every rule restricts cells or keeps them distinct, and has no certificate of its own."""
        return all(rule.allows_holes and not rule.has_certificate for rule in self.job.instance.rules)

    @property
    def is_puzzle(self) -> bool:
        """Whether it is small and has rules, which suits clause learning better than the walk."""
        return self.has_side_rules and self.holes <= tuning.FEW_HOLES

    @property
    def suits_the_walk(self) -> bool:
        """The walk gets nowhere on an algebraic problem, and has little to do if most cells are pinned."""
        return not self.is_algebraic and self.pinned_share <= tuning.MOST_PINNED

    @property
    def threads(self) -> int:
        return self.job.settings.thread_count

    @property
    def is_algebraic(self) -> bool:
        return any(rule.is_algebraic for rule in self.job.instance.rules)

    @property
    def has_laws(self) -> bool:
        """Whether joins can stand in for the clauses of some rules."""
        if self.has_layers or not any(rule.patterns for rule in self.job.instance.rules):
            return False
        from qcpmodel.solvers.classes.orderly_search import joined_rules

        return bool(joined_rules(self.job))

    @property
    def law_size(self) -> int:
        """It is about the clauses of a law in two letters, and far more than those of a longer one."""
        laws = (
            each
            for rule in self.job.instance.rules
            for each in rule.patterns
            if each.letters and not each.is_required
        )
        return sum(
            len(law.products) * self.order ** (3 * len(law.letters) - 2) for law in laws if not law.weight
        )

    @property
    def reads_positions(self) -> bool:
        return any(rule.positions for rule in self.job.instance.rules)

    @property
    def has_hidden_layers(self) -> bool:
        return self.job.instance.has_hidden_layers

    @property
    def has_given_mate(self) -> bool:
        return any(rule.given_mate is not None for rule in self.job.instance.rules)

    @property
    def has_penalties(self) -> bool:
        """Whether some costs depend on more than one line."""
        return bool(self.job.best and self.job.best.objective.penalties)

    @property
    def has_patterns(self) -> bool:
        """Whether some costs are patterns, which have not been written out."""
        return bool(self.job.best and self.job.best.objective.patterns)

    @property
    def has_plan(self) -> bool:
        return self.job.instance.plan is not None

    @property
    def fits_the_chain(self) -> bool:
        from qcpmodel.solvers.tables.annealing import energy_of

        return not (self.reads_positions or self.has_layers) and energy_of(self.job) is not None

    @property
    def has_side_rules(self) -> bool:
        """Whether some rule binds more than single cells."""
        return not all(rule.cell_level for rule in self.job.instance.rules)

    @property
    def holes(self) -> int:
        return self.job.instance.holes

    @property
    def has_few_givens(self) -> bool:
        return self.job.instance.givens.size - self.holes <= tuning.FEW_GIVENS * self.order

    @property
    def pinned_share(self) -> float:
        """The lines that are read by rules which the walk cannot take, as a share of the cells."""
        return len(sorted_rules(self.job).pinned_lines) / self.job.instance.givens.size

    @property
    def wish_share(self) -> float:
        from qcpmodel.solvers.optimise.gibbs import wish_share

        return wish_share(self.job)

    @property
    def literals_to_lower(self) -> float:
        from qcpmodel.solvers.walk.walk_model import literals_to_lower

        return literals_to_lower(self.job, with_costs=True)

    @property
    def has_large_costs(self) -> bool:
        """Whether some costs are too large to tabulate."""
        return bool(sorted_rules(self.job).large_costs)

    @property
    def has_sums(self) -> bool:
        model = self.job.model_with_whole_sums
        return bool(model.sums or len(model.knapsacks))

    @property
    def has_only_sums(self) -> bool:
        model = self.job.model_with_whole_sums
        return not (
            model.auxiliaries or len(model.clauses) or len(model.knapsacks) or len(model.equivalences)
        )

    @property
    def has_regions(self) -> bool:
        return any(len(area) > 2 for rule in self.job.instance.rules for area in rule.areas.values())

    @property
    def has_mirror(self) -> bool:
        return any(rule.mirrored_cells for rule in self.job.instance.rules)

    @property
    def seeks_square_and_mates(self) -> bool:
        return bool(self.has_layers and self.job.instance.holes)

    @property
    def suits_transversals(self) -> bool:
        from qcpmodel.solvers.algebraic.mating import mating

        return mating(self.job) is not None

    @cached_property
    def stated_triples(self) -> int:
        """The number of triples that lowering will make, found without that work."""
        return int(sum(permitted(layer)[layer.givens == HOLE].sum() for layer in self.job.instance.layers))

    @property
    def is_huge(self) -> bool:
        return self.stated_triples > tuning.HUGE_MODEL

    @property
    def open_holes(self) -> int:
        """The number of holes that propagation leaves, or 0 if it fails."""
        return root(self.job).holes

    @property
    def presolved(self) -> BooleanModel:
        """The model without what propagation has decided."""
        return presolved(self.job)

    @property
    def open_triples(self) -> int:
        return len(self.presolved.triples)

    @property
    def is_exact_cover(self) -> bool:
        return cover(self.job) is not None
