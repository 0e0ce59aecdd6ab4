"""The engines that use clause learning. Each gives up if the sums would take too many clauses."""

from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.knapsack_clauses import TooManyClauses
from qcpmodel.encode.lower import lower
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.model.rule import Rule
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Job, Searcher, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.outside.sat import Sat, incremental_sat
from qcpmodel.solvers.root import presolved


@once
def formula(job: Job) -> Cnf | None:
    try:
        return Cnf(presolved(job))
    except TooManyClauses:
        if job.is_baseline:
            raise
        return None


def clause_learning(job: Job) -> Searcher:
    if not (cnf := formula(job)):
        return UNDECIDED
    with closing(Sat(cnf, job.seed, here=False)) as sat:
        return (yield from sat.solving(job))


def brief_clause_learning(job: Job) -> Searcher:
    """It spares easy problems the start of a child process."""
    if not (cnf := formula(job)) or cnf.clause_count > tuning.CLAUSES_HERE:
        return UNDECIDED
    return (yield from Sat(cnf, job.seed, here=True).solving(job, slices=[tuning.CONFLICTS_HERE]))


def blocking_clauses(job: Job) -> Searcher:
    """Each completion, once it is known, is barred by a clause."""
    assert job.listing
    if not (cnf := formula(job)):
        return UNDECIDED
    known = list(job.listing.known.values())
    with closing(incremental_sat(job, cnf)) as sat:
        for squares in known:
            sat.add([-variable for variable in _held(cnf.model, squares)])
        if known:
            # A few completions usually lie close together.
            sat.prefer(_held(cnf.model, known[0]))
        found = len(known)
        while (answer := (yield from sat.solving(job))).squares is not None:
            job.listing.offer(answer.squares, f"pysat:{sat.name}")
            sat.add([-variable for variable in _held(cnf.model, answer.squares)])
            found += 1
            yield 0
    if not answer.decided:
        return UNDECIDED
    job.listing.conclude(found)
    return GOAL_REACHED


def _held(model: BooleanModel, squares: Square) -> list[int]:
    return list((np.flatnonzero(model.held_by(squares)) + 1).tolist())


class SharedFormula:
    """The empty square, with a variable for every triple. A rule is added when a question first has it."""

    def __init__(self, job: Job) -> None:
        self.empty = replace(job.instance, givens=np.full_like(job.instance.givens, HOLE), rules=())
        # These bring squares of their own, so they cannot be switched off.
        self.mates = tuple(rule for rule in job.instance.rules if rule.mates)
        self.sat, self.selectors = Sat(self._cnf(self.mates), job.seed, here=True), dict[Rule, int]()

    def assumptions(self, part: Instance) -> list[int]:
        triples = part.givens.size * part.order
        for rule in part.rules:
            if rule not in self.selectors and not rule.mates:
                cnf = self._cnf((rule,), lines="left out")
                self.selectors[rule] = self.sat.add_optional(cnf.blocks(), triples, cnf.variables)
        givens = np.flatnonzero(part.givens[..., np.newaxis] == np.arange(part.order)) + 1
        return [*(self.selectors[rule] for rule in part.rules if not rule.mates), *givens.tolist()]

    def _cnf(self, rules: tuple[Rule, ...], lines: str = "covered") -> Cnf:
        return Cnf(lower(replace(self.empty, rules=rules), reduce=False, implied=True), lines=lines)


_shared_formula = once(SharedFormula)


def shared_formula(job: Job) -> Searcher:
    """What it learns from one question about a part of a problem serves the next."""
    assert job.whole
    with suppress(TooManyClauses):
        if job.instance.mates == job.whole.instance.mates:
            shared = _shared_formula(job.whole)
            return (yield from shared.sat.solving(job, shared.assumptions(job.instance)))
    return UNDECIDED
