"""Finds a square for the algebraic rules without regard to the givens, and then fits it to them."""

from dataclasses import replace
from itertools import count

import numpy as np

from qcpmodel.constraints.mates import Mates
from qcpmodel.encode.lower import SEARCH, lower
from qcpmodel.encode.permitted import stated_choices
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.model.rule import Rule, common_symmetry
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed
from qcpmodel.runtime.portfolio import sharing, within
from qcpmodel.solvers import tuning
from qcpmodel.solvers.algebraic.algebra import Numbers
from qcpmodel.solvers.algebraic.formulas import candidates, linear_squares
from qcpmodel.solvers.algebraic.relabelling import Relabelling
from qcpmodel.solvers.algebraic.symmetries import actions_for
from qcpmodel.verifier.matches import matches
from qcpmodel.verifier.violations import completion_violations


def formulas(job: Job) -> Searcher:
    instance = job.instance
    if any(rule.is_algebraic for rule in instance.rules):
        return (yield from _by_formula(job, instance))
    # A given mate may be one of a formula's pair.
    given = next(rule.given_mate for rule in instance.rules if rule.given_mate is not None)
    pair = yield from _by_formula(job, replace(instance, givens=given, rules=(Mates(1).rule(instance),)))
    if pair.squares is None or not _completes(_bare(instance), other := instance.cropped(pair.squares)[1:]):
        return UNDECIDED
    fitted = yield from _fitted(job, instance, other)
    return UNDECIDED if fitted.squares is None else completed(fitted.squares, pair.solver, pair.how)


def _by_formula(job: Job, instance: Instance) -> Searcher:
    bare, (height, width) = _bare(instance), instance.shape
    for name, layers in candidates(instance):
        if not _completes(bare, layers[:, :height, :width]):
            continue
        if (fitted := (yield from _fitted(job, instance, layers))).squares is not None:
            return completed(fitted.squares, "formula", name)
    return UNDECIDED


def linear_models(job: Job) -> Searcher:
    return within(tuning.LONG_LEAD, _by_linear_model(job))


def _by_linear_model(job: Job) -> Searcher:
    instance, binding = job.instance, _binding(job.instance)
    bare = _bare(instance) if all(rule.cell_level or rule in binding for rule in instance.rules) else instance
    laws = [each for rule in bare.rules for each in rule.patterns if not (each.is_required or each.weight)]
    random = np.random.default_rng(0)
    samples = [random.integers(instance.order, size=(len(law.letters), instance.order)) for law in laws]
    for name, square in linear_squares(instance.order):
        if any(matches(law, square, sample).any() for law, sample in zip(laws, samples, strict=True)):
            yield tuning.SECONDS_PER_STEP / 4
            continue
        if _completes(bare, layers := square[np.newaxis].astype(np.int16)):
            fitted = completed(layers) if bare is instance else (yield from _fitted(job, instance, layers))
            if fitted.squares is not None:
                return completed(fitted.squares, "formula", name)
        yield tuning.SECONDS_PER_STEP + tuning.SECONDS_PER_PROPAGATION * square.size
    return UNDECIDED


def assumed_symmetries(job: Job) -> Searcher:
    """The givens may have the symmetry themselves, or else a relabelling may fit them."""
    instance = job.instance
    rules = () if instance.has_table else instance.rules
    algebraic = [rule for rule in rules if rule.is_algebraic and not rule.layer]
    bare, symmetry = (_bare(instance), common_symmetry(algebraic)) if algebraic else (instance, None)
    if not (chosen := actions_for(instance, symmetry)):
        return UNDECIDED
    from qcpmodel.solvers.algebraic.assuming import under_symmetries

    def as_it_is(squares: Square) -> Searcher:
        yield 0
        return completed(squares)

    def relabelled(squares: Square) -> Searcher:
        return _fitted(job, instance, instance.cropped(squares))

    with_givens = under_symmetries(job, job.lowered(SEARCH), chosen, as_it_is)
    if (bare.holes, len(bare.rules)) == (instance.holes, len(instance.rules)):
        return (yield from with_givens)
    without_givens = under_symmetries(job, lower(bare, SEARCH), chosen, relabelled)
    return (yield from sharing((1, with_givens), (1, without_givens)))


def _binding(instance: Instance) -> list[Rule]:
    """The rules that the square must have from the start. The others are left to the relabelling."""
    return [rule for rule in instance.rules if rule.is_algebraic or (rule.symmetry and not rule.cell_level)]


def _bare(instance: Instance) -> Instance:
    symmetry = common_symmetry(binding := _binding(instance))
    if not symmetry:
        return instance
    rules = tuple(rule for rule in instance.rules if rule in binding or symmetry in rule.symmetry)
    return replace(instance, givens=np.full_like(instance.givens, HOLE), rules=rules)


def _completes(instance: Instance, layers: Numbers) -> bool:
    return not any(completion_violations(instance, instance.labelled_layers(layers)))


def _fitted(job: Job, instance: Instance, layers: Numbers) -> Searcher:
    return within(tuning.LEAD, _fitting(job, instance, layers))


def _fitting(job: Job, instance: Instance, layers: Numbers) -> Searcher:
    """Rules that bind more than single cells must hold by luck, so it tries again and again."""
    random = np.random.default_rng(job.seed_of(1))
    relabelling = Relabelling(layers, stated_choices(instance), common_symmetry(_binding(instance)))
    for attempt in count(1):
        # A formula's own order keeps its diagonal, which few others do.
        search = relabelling.search(random, in_order=attempt == 2)
        steps = attempt * tuning.FITTING_STEPS * instance.order
        answer = yield from within(steps * relabelling.step_seconds, search)
        if answer.squares is not None:
            yield tuning.SECONDS_PER_PROPAGATION * answer.squares.size
            if _completes(instance, answer.squares):
                return completed(instance.framed(answer.squares))
        elif answer.decided:
            break
    return UNDECIDED
