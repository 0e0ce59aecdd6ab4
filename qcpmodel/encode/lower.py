"""Lowers a Problem to a BooleanModel."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel, filled_triples, triples_where
from qcpmodel.encode.lower_constraints import lower_constraint
from qcpmodel.encode.permitted import permitted, permitted_by_constraints
from qcpmodel.encode.symmetry import break_symmetry
from qcpmodel.model.builder import FALSE, TRUE, Builder
from qcpmodel.model.constraints import CELL_LEVEL
from qcpmodel.model.errors import InputError
from qcpmodel.model.lists import Lists
from qcpmodel.model.problem import HOLE, Problem, Square
from qcpmodel.model.verify import extension_faults


def lower(problem: Problem, *, reduce: bool = True, any_one: bool = False) -> BooleanModel:
    """If `reduce`, the triples that a given or a cell-level constraint rules out get no variable.

    If `any_one`, completions may be lost to symmetry breaking, though never all of them.
    """
    order, layers = problem.order, 1 + problem._mates
    Builder(0).reserve(problem._mates * layers * order**4)
    fixed = np.full((layers, order, order), HOLE, dtype=np.int16)
    is_variable = np.ones((layers, order, order, order), dtype=bool)
    givens = tuple(filled_triples(problem.givens[np.newaxis]).T)
    givens_fit = True
    if reduce:
        fixed[0], is_variable[0] = problem.givens, permitted(problem)
        givens_fit = bool(is_variable[givens].all())
        is_variable[givens] = False
    if any_one:
        break_symmetry(problem, is_variable)
    if (
        reduce
        and givens_fit
        and all(isinstance(constraint, CELL_LEVEL) for constraint in problem.constraints)
    ):
        return BooleanModel(fixed, triples_where(is_variable))

    triples = triples_where(is_variable)
    literals, builder = _literals(is_variable, fixed), Builder(len(triples))
    if not givens_fit:
        builder.contradict()
    if not reduce:
        builder.add_clauses(literals[givens][:, np.newaxis])
        builder.add_clauses(-literals[0][~permitted_by_constraints(problem)][:, np.newaxis])
    for constraint in dict.fromkeys(problem.constraints):
        lower_constraint(builder, problem, constraint, literals)
    return BooleanModel(
        fixed,
        triples,
        auxiliaries=builder.variables - len(triples),
        exactly_one=Lists.joined(builder.exactly_one),
        at_most_one=Lists.joined(builder.at_most_one),
        clauses=Lists.joined(builder.clauses),
        regions=Lists.of(builder.regions),
    )


def lower_for_extension(problem: Problem) -> BooleanModel:
    """Its lines may stay uncovered, so nothing may be inferred from them."""
    for constraint in problem.constraints:
        if not isinstance(constraint, CELL_LEVEL):
            raise InputError(
                f"a largest extension cannot honour `{constraint}`, only restrictions on single cells"
            )
    for fault in extension_faults(problem, problem.grid):
        raise InputError(f"the givens themselves break a rule: {fault}")
    return lower(problem)


def _literals(is_variable: NDArray[np.bool_], fixed: Square) -> NDArray[np.int32]:
    """By layer, row, column and symbol."""
    literals = np.cumsum(is_variable, dtype=np.int32).reshape(is_variable.shape)
    literals[~is_variable] = FALSE
    literals[tuple(filled_triples(fixed).T)] = TRUE
    return literals
