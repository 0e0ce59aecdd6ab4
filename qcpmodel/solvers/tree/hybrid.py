"""Algorithm 5.1 of Gomes and Shmoys: backtrack search whose top is set by randomized LP rounding."""

import math
from collections.abc import Generator
from itertools import count

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Outcome, Strength, Tree, new_tree
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed, refuted
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import presolved
from qcpmodel.solvers.tree.rounding import Rounding


def hybrid(job: Job) -> Searcher:
    return hybrid_search(job, _model(job), job.settings.lp_percent)


def backtracking(job: Job) -> Searcher:
    return hybrid_search(job, _model(job), lp_percent=0)


def _model(job: Job) -> BooleanModel:
    """On their own, these searches get no propagation but the one that their flags ask for."""
    return presolved(job) if job.settings.solver == "auto" else job.model


def hybrid_search(job: Job, model: BooleanModel, lp_percent: float) -> Searcher:
    """The quoted comments are the paper's steps. It yields costs, so that others can run in between."""
    settings, name = job.settings, "hybrid" if lp_percent else "csp"
    # "Initialization"
    tree = _propagated_tree(job, model)
    lp = Rounding(job, model, tree)
    lp_assignments = math.ceil(lp_percent * tree.holes / 100)
    # "Repeat until proving optimality"
    for restarts in count():
        cutoff = tree.backtracks + settings.cutoff + restarts * settings.cutoff_step
        assignments = 0
        lp.forget()
        # "While numVarAssignments <= %LP x vars / 100"
        while assignments < lp_assignments and _can_go_on(job, tree, cutoff):
            if tree.failed:
                # Refuting an assignment counts as one, which bounds the LP's cost.
                tree.backtrack()
                job.stats["backtracks"] += 1
                assignments += 1
            elif lp.is_due(assignments):
                # "Re-solve LP with frequency according to parameter InterleaveLP"; it may fail the node.
                yield lp.solve(assignments)
            else:
                # "Select variable/value based on the LP (randomized rounding); perform CSP inference"
                lp.assign()
                assignments += 1
        # "Select variable/value based on the CSP model; perform CSP inference", until the cutoff
        outcome = yield from _backtrack_search(job, tree, cutoff)
        if outcome is Outcome.SOLVED:
            return completed(tree.symbols(), name)
        if outcome is Outcome.EXHAUSTED:
            return refuted(name)
        if restarts == settings.max_restarts:
            break
        tree.restart()
        job.stats["restarts"] += 1
    return UNDECIDED


def _propagated_tree(job: Job, model: BooleanModel) -> Tree:
    settings = job.settings
    filtering = Strength.SYMBOL_VIEW if settings.symbol_view else Strength.ALLDIFFERENT
    strength = Strength.FORWARD if settings.propagation == "forward" else filtering
    tree = new_tree(model, strength, settings.seed)
    if settings.branching == "first-fail":
        tree.break_ties_at_random()
    return tree


def _can_go_on(job: Job, tree: Tree, cutoff: int) -> bool:
    has_work = tree.depth > 0 and tree.backtracks < cutoff if tree.failed else tree.holes > 0
    return has_work and not job.stop.requested


def _backtrack_search(job: Job, tree: Tree, cutoff: int) -> Generator[float, None, Outcome]:
    """Goes on from the current node, and backtracks through the LP's assignments like its own."""
    while True:
        before = tree.backtracks
        outcome = tree.search(
            min(cutoff, before + tuning.steps_in_a_slice(tuning.SECONDS_PER_BACKTRACK)), job.stop
        )
        job.stats["backtracks"] += tree.backtracks - before
        if outcome is not Outcome.PAUSED:
            return outcome
        yield (tree.backtracks - before) * tuning.SECONDS_PER_BACKTRACK
        if tree.backtracks >= cutoff:
            return outcome
