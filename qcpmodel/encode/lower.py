"""Lowers a Problem to a BooleanModel."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import InputError
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel, filled_triples, triples_where
from qcpmodel.boolean.builder import FALSE, TRUE, Builder, Literals
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.permitted import permitted, permitted_by_rules
from qcpmodel.encode.symmetry import break_symmetry
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Labels, Mask, Square
from qcpmodel.model.quotas import Quotas
from qcpmodel.terms.terms import Addend, Term
from qcpmodel.verifier.violations import extension_violations


class Target(NamedTuple):
    """What a model is lowered for."""

    name: str
    is_reduced: bool = True  # what a given or a cell-level constraint rules out gets no variable
    has_implied: bool = False  # constraints that only help our own search
    has_costs: bool = False  # the objective's penalties get their variables
    has_whole_sums: bool = False  # which only our clause learning takes
    allows_holes: bool = False

    def reduced_if(self, reduce: bool) -> "Target":
        """An export may be asked to keep every triple."""
        return self._replace(is_reduced=reduce)


FORMULA = Target("exports, proofs and outside solvers")
COST_FORMULA = Target("exports and outside solvers that minimise", has_costs=True)
SEARCH = Target("our complete searches", has_implied=True)
COST_SEARCH = Target("our searches within a budget", has_implied=True, has_costs=True)
LEARNING = Target("our clause learning", has_implied=True, has_whole_sums=True)
WALK = Target("local search, which takes the other conditions as cost functions", has_implied=True)
EXTENSION = Target("the largest extension", allows_holes=True)


def lower(
    instance: Instance,
    target: Target = FORMULA,
    *,
    any_one: bool = False,
    conditions: Sequence[Term] | None = None,
) -> BooleanModel:
    """If `any_one`, completions may be lost to symmetry breaking, though never all of them.

    `conditions` stand in for those of the rules.
    """
    instance = instance.grounded(for_search=target.has_implied)
    layers, order = instance.layers, max(layer.order for layer in instance.layers)
    pairs = sum(len(rule.orthogonal) for rule in instance.rules)
    Builder(0).reserve(instance.givens.size * order * (len(instance.further) + 2 * pairs * order))
    fixed = np.full((len(layers), *instance.shape), HOLE, dtype=np.int16)
    is_variable = np.zeros((*fixed.shape, order), dtype=bool)
    for number, layer in enumerate(layers):
        is_variable[number, ..., : layer.order] = _possible(layer, target)
    given = np.array([layer.givens for layer in layers])
    givens, givens_fit = tuple(filled_triples(given).T), True
    if target.is_reduced:
        fixed, givens_fit = given, bool(is_variable[givens].all())
        is_variable[givens] = False
    quotas = _quotas(instance, target) if instance.has_table else None
    if quotas and instance.further:
        quotas = Quotas.unstated(Labels(tuple(range(order)), instance.rows, instance.columns, is_table=True))
    if any_one:
        break_symmetry(instance, is_variable)
    penalties = instance.objective.penalties if target.has_costs and instance.objective else ()
    is_plain = not penalties and all(rule.cell_level for rule in instance.rules)
    if target.is_reduced and givens_fit and is_plain:
        return BooleanModel(instance.framed(fixed), triples_where(is_variable), quotas)

    triples = triples_where(is_variable)
    literals = _literals(is_variable, fixed)
    builder = Builder(
        len(triples),
        instance.frame[1],
        partial=target.allows_holes,
        implied=target.has_implied,
        whole_sums=target.has_whole_sums,
    )
    if not givens_fit:
        builder.contradict()
    if not target.is_reduced:
        builder.add_clauses(literals[givens][:, np.newaxis])
    for number, layer in enumerate(layers):
        builder.first_cell = number * math.prod(instance.frame)
        if instance.has_table and instance.further:
            builder.add_quotas(literals[number, ..., : layer.order], _quotas(layer, target))
        if number:
            _lower_rules(builder, literals[number:], layer, target)
        else:
            _lower_rules(builder, literals, instance, target, conditions, penalties)
    return _with_rules(BooleanModel(instance.framed(fixed), triples, quotas), builder)


def lower_penalties(instance: Instance, model: BooleanModel) -> BooleanModel:
    """Returns the constraints of the penalties alone. Their variables follow those of the model."""
    from qcpmodel.encode.terms.lowering import lower_terms

    assert instance.objective
    builder, (height, width) = Builder(model.variables, instance.frame[1]), instance.shape
    lower_terms(
        builder, literals_of(model)[:, :height, :width], instance.order, (), instance.objective.penalties
    )
    return _with_rules(model, builder)


def _with_rules(model: BooleanModel, builder: Builder) -> BooleanModel:
    return replace(
        model,
        auxiliaries=builder.variables - len(model.triples),
        exactly_one=Lists.joined(builder.exactly_one),
        at_most_one=Lists.joined(builder.at_most_one),
        clauses=Lists.joined(builder.clauses),
        regions=Lists.of([] if model.quotas else builder.regions),
        knapsacks=Knapsacks.joined(builder.knapsacks),
        sums=tuple(builder.sums),
        has_whole_sums=builder.whole_sums and bool(builder.sums),
        equivalences=builder.equivalences,
        penalties=builder.penalties,
        tables=tuple(builder.tables),
    )


def _quotas(layer: Instance, target: Target) -> Quotas:
    return layer.quotas.tightened(len(layer.rows)) if target.has_implied else layer.quotas


def _possible(layer: Instance, target: Target) -> Mask | bool:
    if not target.is_reduced:
        return True
    mask, height = permitted(layer), len(layer.rows)
    if layer.is_table and target.has_implied:
        is_allowed, is_given = _quotas(layer, target).high > 0, layer.givens[..., np.newaxis] != HOLE
        mask &= (is_allowed[:height, np.newaxis] & is_allowed[height:]) | is_given
    return mask


def _lower_rules(
    builder: Builder,
    literals: Literals,
    layer: Instance,
    target: Target,
    conditions: Sequence[Term] | None = None,
    penalties: Sequence[Addend] = (),
) -> None:
    """`literals` start with that layer's own."""
    builder.describe(square := literals[0, ..., : layer.order], "rcs")
    if not target.is_reduced:
        builder.add_clauses(-square[~permitted_by_rules(layer)][:, np.newaxis])
    for rule in layer.distinct_rules:
        rule.lower(builder, square)
        for pair in rule.orthogonal:
            builder.add_orthogonal(*literals[list(pair), ..., : max(layer.shape)])
    if conditions is None:
        stated = {term for rule in layer.rules for term in rule.orthogonal.values()}
        conditions = [term for rule in layer.rules for term in rule.conditions if term not in stated]
    if conditions or penalties:
        from qcpmodel.encode.terms.lowering import lower_terms

        lower_terms(builder, literals, layer.order, conditions, penalties)


def lower_for_extension(instance: Instance) -> BooleanModel:
    """Its lines may stay uncovered, so nothing may be inferred from them."""
    for rule in instance.rules:
        if not rule.allows_holes:
            raise InputError(
                f"a largest extension cannot honour `{rule.constraint}`, "
                "only restrictions on single cells and sets of distinct cells"
            )
    for violation in extension_violations(instance, instance.grid):
        raise InputError(f"the givens themselves break a rule: {violation}")
    return lower(instance, EXTENSION)


def literals_of(model: BooleanModel) -> NDArray[np.int32]:
    """Returns the literal of every triple, by layer, row, column and symbol."""
    is_variable = np.zeros((*model.fixed.shape, model.order), dtype=bool)
    is_variable[tuple(model.triples.T)] = True
    return _literals(is_variable, model.fixed)


def _literals(is_variable: NDArray[np.bool_], fixed: Square) -> NDArray[np.int32]:
    """By layer, row, column and symbol."""
    literals = np.cumsum(is_variable, dtype=np.int32).reshape(is_variable.shape)
    literals[~is_variable] = FALSE
    literals[tuple(filled_triples(fixed).T)] = TRUE
    return literals
