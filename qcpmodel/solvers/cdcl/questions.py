"""A series of questions about parts of one problem, as `explain` and puzzle making ask them."""

from dataclasses import replace

import numpy as np

from qcpmodel.encode.lower import LEARNING, lower
from qcpmodel.encode.permitted import stated_choices
from qcpmodel.model.labels import HOLE
from qcpmodel.model.rule import Rule
from qcpmodel.runtime.job import Job, Searcher, once
from qcpmodel.solvers.cdcl.learning import Learning, variables_where


@once
def _last_learning(job: Job) -> dict[tuple[Rule, ...], Learning]:
    return {}


def under_assumptions(job: Job) -> Searcher:
    """Givens and restricted cells are assumed, so what it learns serves the next with the same rules."""
    assert job.whole
    instance, kept = job.instance, _last_learning(job.whole)
    if (rules := tuple(rule for rule in instance.rules if not rule.cell_level)) not in kept:
        kept.clear()
        empty = replace(instance, givens=np.full_like(instance.givens, HOLE), rules=rules)
        kept[rules] = Learning(job, lower(empty, LEARNING))
    learning = kept[rules]
    layer, row, column, symbol = learning.model.triples.T
    is_given = (layer == 0) & (instance.givens[row, column] == symbol)
    is_barred = (layer == 0) & ~stated_choices(instance)[row, column, symbol]
    learning.job = job
    learning.learner.assume(np.append(variables_where(is_given), -variables_where(is_barred)))
    return learning.solving()
