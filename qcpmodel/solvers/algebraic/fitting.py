"""Finds a design without regard to the givens, and then fits it to them."""

from dataclasses import replace
from itertools import count

import numpy as np

from qcpmodel.constraints.mates import GivenMate, Mates
from qcpmodel.encode.lower import lower
from qcpmodel.encode.permitted import stated_choices
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE
from qcpmodel.model.rule import Rule, common_freedom
from qcpmodel.model.status import Status
from qcpmodel.model.verify import completion_faults
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.algebraic.algebra import Numbers
from qcpmodel.solvers.algebraic.formulas import candidates
from qcpmodel.solvers.algebraic.relabelling import Relabelling
from qcpmodel.solvers.algebraic.symmetries import symmetries
from qcpmodel.runtime.portfolio import Searcher, sharing, within

FITTING_SECONDS = 0.3
SECONDS_PER_STEP, SECONDS_PER_CELL = 2e-4, 1e-6
# Steps of the first attempt, for each symbol. Later ones get more.
FIRST_STEPS = 8


def by_formula(job: Job, instance: Instance) -> Searcher:
    bare = _bare(instance)
    for name, layers in candidates(instance):
        if not _completes(bare, layers[:, : len(instance.rows), : len(instance.columns)]):
            continue
        if (answer := (yield from within(FITTING_SECONDS, _fitting(job, instance, layers)))).decided:
            return replace(answer, solver="formula", how=name)
    return UNDECIDED


def by_formula_for_given_mate(job: Job, mate: GivenMate) -> Searcher:
    """The given square may be one of a formula's pair."""
    instance = job.instance
    pair = yield from by_formula(job, replace(instance, givens=mate.square, rules=(Mates(1).rule(instance),)))
    if pair.squares is None:
        return UNDECIDED
    other = instance.cropped(pair.squares)[1:]
    if not _completes(_bare(instance), other):
        return UNDECIDED
    answer = yield from within(FITTING_SECONDS, _fitting(job, instance, other))
    return replace(pair, squares=answer.squares) if answer.decided else UNDECIDED


def by_symmetry(job: Job) -> Searcher:
    """The givens may have the symmetry themselves, or else a relabelling may fit them."""
    instance, bare = job.instance, _bare(job.instance)
    is_bare = (bare.holes, len(bare.rules)) == (instance.holes, len(instance.rules))
    return (yield from sharing(*((1, _assuming(job, each)) for each in [instance, bare][is_bare:])))


def _assuming(job: Job, instance: Instance) -> Searcher:
    from qcpmodel.solvers.algebraic.assuming import under_symmetries

    if not (
        chosen := symmetries(instance.shape, common_freedom([r for r in instance.rules if not r.walkable]))
    ):
        return UNDECIDED
    for step in under_symmetries(job, lower(instance), chosen):
        if not isinstance(step, tuple):
            yield step
            continue
        answer = Answer(Status.SAT, step[1])
        if instance is not job.instance:
            answer = yield from within(
                FITTING_SECONDS, _fitting(job, job.instance, instance.cropped(step[1]))
            )
        if answer.decided:
            return replace(answer, solver="quotient", how=f"assumed the symmetry {step[0]}")
    return UNDECIDED


def _binding(instance: Instance) -> list[Rule]:
    """The rules that a design has from the start. The others are left to the relabelling."""
    return [rule for rule in instance.rules if not rule.walkable or (rule.freedom and not rule.cell_level)]


def _bare(instance: Instance) -> Instance:
    freedom = common_freedom(binding := _binding(instance))
    if not freedom:
        return instance
    rules = tuple(rule for rule in instance.rules if rule in binding or freedom in rule.freedom)
    return replace(instance, givens=np.full_like(instance.givens, HOLE), rules=rules)


def _completes(instance: Instance, layers: Numbers) -> bool:
    return not any(completion_faults(instance, instance.labelled_layers(layers)))


def _fitting(job: Job, instance: Instance, layers: Numbers) -> Searcher:
    """Rules that bind more than single cells must hold by luck, so it tries again and again."""
    random = np.random.default_rng(job.seed_of(1))
    relabelling = Relabelling(layers, stated_choices(instance), common_freedom(_binding(instance)))
    for attempt in count(1):
        # A formula's own order keeps its diagonal, which few others do.
        for steps, found in enumerate(relabelling.search(random, in_order=attempt == 2)):
            yield SECONDS_PER_STEP + SECONDS_PER_CELL * (
                relabelling.pins.size / 3 if found is None else found.size
            )
            if found is not None and _completes(instance, found):
                return Answer(Status.SAT, instance.framed(found))
            if found is not None or steps > attempt * FIRST_STEPS * instance.order:
                break
        else:
            break
    return UNDECIDED
