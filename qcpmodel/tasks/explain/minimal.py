"""Shrinks an infeasible problem to a minimal set of givens and constraints."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from qcpmodel.base.brief import brief
from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.watching import Figures
from qcpmodel.encode.lower import lower
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.kernel import Stop, Strength, new_tree
from qcpmodel.model.instance import Instance
from qcpmodel.model.keywords import SolveKeywords, settings_of, visible_keywords
from qcpmodel.model.labels import HOLE, Label, Place
from qcpmodel.model.result import Status
from qcpmodel.model.rule import Constraint, Rule, place_in_spec
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.supervise import interrupted_with, supervise
from qcpmodel.solvers.results import run_solver
from qcpmodel.tasks.explain.reasons import Certificate, simple_reason

Member = Place | Rule
# With a short proof in hand, whether each given is needed may be an open problem. So there is a limit.
SECONDS_AFTER_CERTIFICATE = 5.0


@dataclass(frozen=True)
class Explanation:
    """If `status` is "unsat", the `givens` (row, column, symbol; from 1) and `rules` cannot hold together.

    If `minimal`, they can without any one of them; otherwise time ran out first. `reason` is a plain
    sentence, where there is one.
    """

    status: Status
    givens: list[tuple[int, int, Label]] = field(default_factory=list)
    rules: list[Constraint] = field(default_factory=list)
    reason: str | None = None
    minimal: bool = False

    __repr__ = brief

    def to_dict(self) -> dict[str, Any]:
        rules = {"rules": list(map(str, self.rules)), "statements": list(map(place_in_spec, self.rules))}
        return {**vars(self), "status": self.status.value, **rules}


@visible_keywords
def explain(problem: Source, **settings: Unpack[SolveKeywords]) -> Explanation:
    """Find a minimal set of givens and side constraints that cannot hold together."""
    return find_explanation(as_instance(problem), settings_of(settings))


def find_explanation(instance: Instance, settings: Settings) -> Explanation:
    # Costs rule nothing out.
    rules = (rule for rule in instance.rules if rule.conditions or rule.layer or not rule.has_costs)
    instance = replace(instance, rules=tuple(replace(rule, cost_terms=()) for rule in rules))
    shrinker = _Shrinker(instance, settings)

    def figures() -> Figures:
        return {"givens_and_rules_left": len(shrinker.members)}

    with interrupted_with(shrinker.explanation):
        supervise(shrinker.run, Stop(), settings.time_limit, figures)
    return shrinker.explanation()


class _Shrinker:
    """Its explanation may be read while it runs."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings, self.whole = instance, settings, Job(instance, settings)
        self.started, self.status = time.perf_counter(), Status.UNKNOWN
        self.cut_short = self.is_minimal = False
        self.sentence: str | None = None
        places = np.argwhere(instance.givens != HOLE).tolist()
        self.members: list[Member] = [*instance.rules, *((row, column) for row, column in places)]

    def run(self) -> None:
        self.status = self.verdict(self.instance)
        if self.status is not Status.UNSAT:
            return
        # A cheap argument that refutes the whole leads to a short explanation, and spares most solves.
        if reason := simple_reason(self.instance):
            self.sentence = reason.sentence
            is_algebraic = any(rule.is_algebraic for rule in self.instance.rules)
            if isinstance(reason, Certificate) and is_algebraic and self.settings.time_limit is None:
                self.settings = replace(self.settings, time_limit=SECONDS_AFTER_CERTIFICATE)
            self.shrink(reason.holds)
        elif _fails_in_propagation(self.instance):
            self.shrink(_fails_in_propagation)
        self.shrink(self.is_refuted)
        if self.split():
            if _fails_in_propagation(_part_of(self.instance, self.members)):
                self.shrink(_fails_in_propagation)
            self.shrink(self.is_refuted)
        self.is_minimal = not self.cut_short
        if final := simple_reason(_part_of(self.instance, self.members)):
            self.sentence = final.sentence
        elif not isinstance(reason, Certificate):
            self.sentence = None

    def explanation(self) -> Explanation:
        if self.status is not Status.UNSAT:
            return Explanation(self.status)
        is_minimal, core = self.is_minimal, _part_of(self.instance, self.members)
        places = np.argwhere(core.givens != HOLE).tolist()
        givens = [(i + 1, j + 1, core.symbols[core.givens[i, j]]) for i, j in places]
        rules = [member.constraint for member in self.members if isinstance(member, Rule)]
        return Explanation(self.status, givens, rules, self.sentence, is_minimal)

    def split(self) -> bool:
        """Each `for` into its cases. False if there is none."""
        parts: list[Member] = []
        for member in self.members:
            parts += member.parts() if isinstance(member, Rule) else [member]
        before, self.members = self.members, parts
        return parts != before

    def is_refuted(self, part: Instance) -> bool:
        return self.verdict(part) is Status.UNSAT

    def verdict(self, part: Instance) -> Status:
        settings = self.settings.after(time.perf_counter() - self.started)
        status = run_solver(part, settings, whole=self.whole).status
        self.cut_short |= status is Status.UNKNOWN
        return status

    def shrink(self, refuted: Callable[[Instance], bool]) -> None:
        """Drops ever shorter runs of members, and last of all tries each on its own."""
        step = max(2, len(self.members))
        while step > 1:
            start, step = 0, (step + 1) // 2
            while start < len(self.members):
                checkpoint()
                if self.settings.after(time.perf_counter() - self.started).time_limit == 0:
                    self.cut_short = True
                    return
                rest = self.members[:start] + self.members[start + step :]
                part = _part_of(self.instance, rest)
                # A rule has no meaning without the layers that it reads, nor a position without its quota.
                has_meaning = _has_its_layers(self.instance, rest) and not any(part.ambiguous_positions())
                if has_meaning and refuted(part):
                    self.members = rest
                else:
                    start += step


def _part_of(instance: Instance, members: list[Member]) -> Instance:
    givens = np.full_like(instance.givens, HOLE)
    rows, columns = np.array([m for m in members if isinstance(m, tuple)], dtype=np.intp).reshape(-1, 2).T
    givens[rows, columns] = instance.givens[rows, columns]
    rules = [member for member in members if isinstance(member, Rule)]
    if any(rule.layer for rule in instance.rules):
        # The layers must keep their numbers, so one that is dropped stays on, without any rule.
        declaring = [rule for rule in instance.rules if rule.layer or rule.mates]
        others = [rule for rule in rules if rule not in declaring]
        rules = [*(rule if rule in rules else _emptied(rule) for rule in declaring), *others]
    return replace(instance, givens=givens, rules=tuple(rules))


def _emptied(rule: Rule) -> Rule:
    layer = rule.layer and replace(rule.layer, givens=np.full_like(rule.layer.givens, HOLE), rules=())
    return replace(rule, layer=layer, orthogonal={})


def _has_its_layers(instance: Instance, members: list[Member]) -> bool:
    rules = [member for member in members if isinstance(member, Rule)]
    declared = {rule.layer for rule in rules} | {*instance.further[: sum(rule.mates or 0 for rule in rules)]}
    return all(instance.layers[number] in declared for rule in rules for number in rule.layers_read)


def _fails_in_propagation(instance: Instance) -> bool:
    # A search joins the patterns sooner than they could be lowered.
    has_patterns = any(rule.patterns for rule in instance.rules)
    return not has_patterns and new_tree(lower(instance), Strength.SYMBOL_VIEW, 0).failed
