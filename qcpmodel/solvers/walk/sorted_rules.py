"""Sorts a problem's conditions and costs by the way in which local search takes them."""

from collections import defaultdict
from dataclasses import dataclass, field

from qcpmodel.boolean.cost_functions import CostFunctions
from qcpmodel.encode.lower import WALK, lower
from qcpmodel.model.instance import Instance
from qcpmodel.runtime.job import Job, once
from qcpmodel.solvers import tuning
from qcpmodel.terms.terms import Addend, Line, Term, addends_of, area_of, lines_in, place_of


@dataclass
class SortedRules:
    functions: CostFunctions = field(default_factory=CostFunctions)
    plain: list[Term] = field(default_factory=list)  # lowered as usual, as they need no auxiliary variable
    pinned: list[Term] = field(default_factory=list)  # the other conditions
    # Their lines. For the walk, clause learning fills them first.
    pinned_lines: set[Line] = field(default_factory=set)
    large_costs: list[Addend] = field(default_factory=list)  # they fit no table, so the walk ignores them


@once
def sorted_rules(job: Job) -> SortedRules:
    instance, found = job.instance.grounded(for_search=True), SortedRules()
    conditions = dict.fromkeys(term for rule in instance.rules for term in rule.conditions)
    terms = instance.new_terms()
    for a, b in (pair for rule in instance.rules for pair in rule.mirrored_cells):
        conditions[terms.compare(terms.cell(a), "=", terms.cell(b))] = None
    penalties = job.best.objective.penalties if job.best else ()
    if not conditions and not penalties:
        return found
    from qcpmodel.encode.terms.functions import Tabulator

    tabulator, others = Tabulator(instance.side), list[Term]()
    # A table may have a short sum for every cell, and knapsacks take long to lower.
    least = tuning.TABULATED_ADDENDS if instance.is_table else 0
    for term in conditions:
        # These two have gates for their parts, even on one cell.
        is_on_one_cell = term.only_line and place_of(term.only_line) and term.op not in ("distinct", "table")
        is_plain = is_on_one_cell or area_of(term) or _is_long_sum(term, least)
        (found.plain if is_plain else others).append(term)
    large, pinned = defaultdict[str, list[Term]](list), found.pinned
    for _, term in tabulator.add_all((0, term) for term in others):
        (large[term.op] if all(part.only_line for part in term.parts) else pinned).append(term)
    for alike in large.values():
        (pinned if _need_auxiliaries(instance, alike) else found.plain).extend(alike)
    found.pinned_lines = {line.data for line in lines_in(*pinned)}
    found.large_costs = tabulator.add_all(penalties)
    found.functions = tabulator.functions()
    return found


def _is_long_sum(term: Term, least: int) -> bool:
    """As a knapsack it tells the walk how far off it is."""
    from qcpmodel.encode.terms.circuit import is_long_comparison

    if term.lines or not is_long_comparison(term) or len(term.parts[0].parts) <= least:
        return False
    return all(part.only_line for _, part in addends_of(term.parts[0])[1])


def _need_auxiliaries(instance: Instance, conditions: list[Term]) -> bool:
    return bool(lower(instance, WALK, conditions=conditions).auxiliaries)
