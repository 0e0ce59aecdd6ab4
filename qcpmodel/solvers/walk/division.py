"""Sorts a problem's conditions and costs by the way in which local search takes them."""

from collections import defaultdict
from dataclasses import dataclass, field

from qcpmodel.encode.lower import lower
from qcpmodel.model.cost_functions import CostFunctions
from qcpmodel.model.instance import Instance
from qcpmodel.model.terms import Term, area_of, lines_in, place_of
from qcpmodel.runtime.job import Job, once


@dataclass
class Division:
    functions: CostFunctions = field(default_factory=CostFunctions)
    plain: list[Term] = field(default_factory=list)  # lowered as usual, as they need no auxiliary variable
    pinned_lines: set[Term] = field(
        default_factory=set
    )  # of the other conditions; clause learning fills them first
    has_unseen_costs: bool = False


@once
def division(job: Job) -> Division:
    instance, found, large, pinned = job.instance, Division(), defaultdict[str, list[Term]](list), list[Term]()
    conditions = dict.fromkeys(term for rule in instance.rules for term in rule.conditions)
    penalties = job.best.objective.penalties if job.best else ()
    if not conditions and not penalties:
        return found
    from qcpmodel.encode.terms.functions import Tabulator

    tabulator = Tabulator(instance.order)
    for term in conditions:
        if (term.only_line and place_of(term.only_line)) or area_of(term) or _is_long_sum(term):
            found.plain.append(term)
        elif not tabulator.add(term):
            (large[term.op] if all(part.only_line for part in term.parts) else pinned).append(term)
    for alike in large.values():
        (pinned if _need_auxiliaries(instance, alike) else found.plain).extend(alike)
    found.pinned_lines = set(lines_in(*pinned))
    found.has_unseen_costs = sum(tabulator.add(term, factor) for factor, term in penalties) < len(penalties)
    found.functions = tabulator.functions()
    return found


def _is_long_sum(term: Term) -> bool:
    """As a knapsack it tells the walk how far off it is."""
    if term.op != "in" or term.lines or not isinstance(term.data, range):
        return False
    return term.parts[0].op == "sum" and all(part.only_line for part in term.parts[0].parts)


def _need_auxiliaries(instance: Instance, conditions: list[Term]) -> bool:
    return bool(lower(instance, conditions=conditions).auxiliaries)
