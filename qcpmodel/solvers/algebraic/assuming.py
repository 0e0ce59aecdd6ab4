"""Searches under one assumed symmetry after another, each for a few conflicts at a time."""

from collections import deque
from collections.abc import Generator
from contextlib import ExitStack, closing
from itertools import repeat

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.algebraic.quotient import Quotients
from qcpmodel.solvers.algebraic.symmetries import Symmetry
from qcpmodel.solvers.outside.sat import PROPAGATIONS_PER_SECOND, RESUMABLE, Formula
from qcpmodel.solvers.outside.sat_worker import solving

CONFLICTS_PER_TURN = 1_000
# Searches that are open at once. The oldest gives way to a new one after this many turns.
MOST_OPEN, LEAST_TURNS = 8, 30
# A quotient is solved in this process, which it holds up while it loads.
MOST_CLAUSES = 300_000
SECONDS_PER_LITERAL = 3e-8

Found = tuple[Symmetry, Square]
Attempt = Generator[float | Found, None, None]


def under_symmetries(job: Job, model: BooleanModel, symmetries: list[Symmetry]) -> Attempt:
    """Yields costs, and a completion from each symmetry that has one."""
    quotients, waiting = Quotients(model), deque(symmetries)
    turns: dict[Attempt, int] = {}
    with ExitStack() as stack:
        while waiting or turns:
            if waiting and len(turns) == MOST_OPEN and turns[oldest := next(iter(turns))] >= LEAST_TURNS:
                oldest.close()
                del turns[oldest]
            if waiting and len(turns) < MOST_OPEN:
                turns[stack.enter_context(closing(_attempt(job, quotients, waiting.popleft())))] = 0
            # A new one catches up with the others before the next is opened.
            for attempt in [each for each, count in turns.items() if count == min(turns.values())]:
                turns[attempt] += 1
                if (step := next(attempt, None)) is None:
                    del turns[attempt]
                yield step or 0


def _attempt(job: Job, quotients: Quotients, symmetry: Symmetry) -> Attempt:
    cost = SECONDS_PER_LITERAL * len(quotients.clauses.items)
    quotient = quotients.under(symmetry)
    if (
        not quotient
        or (formula := Formula(quotient.model, job.settings.seed)).cnf.clause_count > MOST_CLAUSES
    ):
        yield cost
        return
    conflicts = propagations = 0
    with closing(solving(RESUMABLE, formula.blocks(), repeat(CONFLICTS_PER_TURN))) as reports:
        for report in reports:
            job.stats["conflicts"] += report.stats["conflicts"] - conflicts
            if report.satisfiable:
                yield symmetry, quotient.squares(formula.true_variables(report))
            yield cost + (report.stats["propagations"] - propagations) / PROPAGATIONS_PER_SECOND
            if report.satisfiable is not None:
                return
            cost, conflicts, propagations = 0, report.stats["conflicts"], report.stats["propagations"]
