"""What a proof refutes: the formula of `export --cnf`, and the clauses that deny the answer."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcpmodel.base.errors import counted
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.dimacs import dimacs
from qcpmodel.encode.lower import lower, lower_penalties
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows
from qcpmodel.verifier.violations import cost_of


class Formula(NamedTuple):
    instance: Instance
    exported: Cnf
    added: Cnf | None = None
    note: str = ""  # on what is added

    def blocks(self) -> Iterator[Lists]:
        yield from self.exported.blocks()
        yield from self.added.blocks() if self.added else ()

    def text(self) -> Iterator[bytes]:
        notes = []
        if self.added:
            size = f"{self.exported.clause_count} clauses and {self.exported.variables} variables"
            notes = [f"the first {size} are those of `export --cnf`", f"added: {self.note}"]
        return dimacs(self.instance, self.exported, notes, self.added)


def any_completion(instance: Instance) -> Formula:
    instance = instance.grounded()
    return Formula(instance, Cnf(lower(instance)))


def cheaper_completion(instance: Instance, best: list[LabelRows]) -> Formula:
    """The weights are the stated costs. Those of an LP would prune more, but no checker would see why."""
    formula = any_completion(instance)
    objective = formula.instance.objective
    assert objective
    model = lower_penalties(formula.instance, _without_rules(formula.exported))
    weights, least = model.costs(objective)
    cost = cost_of(instance, best) // objective.unit
    members = Lists.of_rows(np.flatnonzero(weights)[np.newaxis] + 1)
    budget = Knapsacks(members, weights[weights > 0], np.array([cost - 1 - least]))
    model = replace(model, knapsacks=Knapsacks.joined([model.knapsacks, budget]))
    note = f"the completion costs less than {objective.amount(cost)}"
    return formula._replace(added=Cnf(model, lines="left out"), note=note)


def further_completion(instance: Instance, known: list[list[LabelRows]]) -> Formula:
    """Completions that differ only in hidden layers count as one."""
    formula = any_completion(instance)
    model = formula.exported.model
    is_shown = np.array([not layer.is_hidden for layer in instance.layers])[model.triples[:, 0]]
    denials = []
    for squares in known:
        layers = [layer.positions(own) for layer, own in zip(instance.layers, squares, strict=True)]
        is_held = model.held_by(instance.framed(np.array(layers)))
        denials.append((-1 - np.flatnonzero(is_held & is_shown)).tolist())
    denying = replace(_without_rules(formula.exported), clauses=Lists.of(denials))
    note = f"one clause for each known completion, which denies it ({counted(len(known), 'completion')})"
    return formula._replace(added=Cnf(denying, lines="left out"), note=note)


def _without_rules(cnf: Cnf) -> BooleanModel:
    """Returns a model with all of its variables, to which further clauses can be added."""
    model = cnf.model
    return BooleanModel(model.fixed, model.triples, model.quotas, cnf.variables - len(model.triples))
