"""Lowers a Problem to a BooleanModel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import InputError
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel, filled_triples, triples_where
from qcpmodel.boolean.builder import FALSE, TRUE, Builder, Indexed
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.permitted import permitted, permitted_by_rules
from qcpmodel.encode.symmetry import break_symmetry
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.terms.terms import Term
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
    order, layers = instance.order, 1 + instance.mates
    Builder(0).reserve(instance.mates * layers * instance.givens.size * order**2)
    fixed = np.full((layers, *instance.shape), HOLE, dtype=np.int16)
    is_variable = np.ones((*fixed.shape, order), dtype=bool)
    givens = tuple(filled_triples(instance.givens[np.newaxis]).T)
    givens_fit = True
    if target.is_reduced:
        fixed[0], is_variable[0] = instance.givens, permitted(instance)
        givens_fit = bool(is_variable[givens].all())
        is_variable[givens] = False
    quotas = instance.quotas if instance.is_table else None
    if quotas and target.has_implied:
        quotas = quotas.tightened(height := len(instance.rows))
        is_variable &= (quotas.high[:height, np.newaxis] > 0) & (quotas.high[height:] > 0)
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
        builder.add_clauses(-literals[0][~permitted_by_rules(instance)][:, np.newaxis])
    for rule in instance.distinct_rules:
        rule.lower(builder, literals)
    if conditions is None:
        conditions = [term for rule in instance.rules for term in rule.conditions]
    if conditions or penalties:
        from qcpmodel.encode.terms.lowering import lower_terms

        lower_terms(builder, literals, conditions, penalties)
    return BooleanModel(
        instance.framed(fixed),
        triples,
        quotas,
        auxiliaries=builder.variables - len(triples),
        exactly_one=Lists.joined(builder.exactly_one),
        at_most_one=Lists.joined(builder.at_most_one),
        clauses=Lists.joined(builder.clauses),
        regions=Lists.of([] if quotas else builder.regions),
        knapsacks=Knapsacks.joined(builder.knapsacks),
        sums=tuple(builder.sums),
        has_whole_sums=target.has_whole_sums and bool(builder.sums),
        equivalences=builder.equivalences,
        penalties=builder.penalties,
        tables=(Indexed(literals, "-rcs"), *builder.tables),
    )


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


def _literals(is_variable: NDArray[np.bool_], fixed: Square) -> NDArray[np.int32]:
    """By layer, row, column and symbol."""
    literals = np.cumsum(is_variable, dtype=np.int32).reshape(is_variable.shape)
    literals[~is_variable] = FALSE
    literals[tuple(filled_triples(fixed).T)] = TRUE
    return literals
