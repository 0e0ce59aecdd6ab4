"""The default solver: cheap arguments first, then the walk and complete search side by side."""

import math
from contextlib import closing

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Outcome, Strength, Tree, new_tree
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.walk.balancing import MOST_TRIPLES, Balance
from qcpmodel.solvers.root import remaining_model
from qcpmodel.solvers.algebraic.certificates import obstacle
from qcpmodel.solvers.walk.penalty_form import softened
from qcpmodel.solvers.walk.steering import relaxation_weights
from qcpmodel.solvers.walk.walker import walking
from qcpmodel.runtime.portfolio import Searcher, finish, in_turn, race, sharing, within

# A short depth-first search settles most small squares before anything else has been set up.
PROBE_HOLES, PROBE_BACKTRACKS = 300, 300
# Seconds of walking before complete search starts. On one thread it has to wait longer.
OPENING, LONE_OPENING, PLAIN_OPENING = 0.02, 0.4, 1.0
OPENING_PER_TRIPLE = 5e-6
# Search can refute instances up to about this many triples; larger ones only by a local flaw, and soon.
REFUTABLE_TRIPLES = 3_000
LEAD_SECONDS = 20
LATE_SHARE = 0.1
HYBRID_DELAY, HYBRID_SHARE = 0.5, 0.1
BACKTRACKING_SHARE = 0.05
# Beyond this the LP and the CNF would take most of the memory.
LARGEST_LP_OR_CNF = 200_000


def solve_auto(job: Job) -> Answer:
    if sentence := obstacle(job.instance):
        return Answer(Status.UNSAT, solver="argument", how=sentence)
    if not job.instance.has_structure:
        return solve_model(job, job.search_model)
    from qcpmodel.solvers.old_structure import solve_by_structure

    return solve_by_structure(job, lambda job, helper: solve_model(job, job.search_model, helper))


def solve_model(job: Job, model: BooleanModel, helper: Searcher | None = None) -> Answer:
    """The `helper` of a design searches beside clause learning.

    Pre: the model has its implied constraints, on which the walk for symmetric squares relies.
    """
    tree = new_tree(model, Strength.SYMBOL_VIEW, job.settings.seed)
    answer = probe(job, tree)
    if answer.decided:
        return answer
    if not job.instance.is_design:
        model = remaining_model(model, tree)
    del tree
    return _search_design(job, model, helper) if job.instance.is_design else _walk_and_search(job, model)


def probe(job: Job, tree: Tree) -> Answer:
    """If undecided, it leaves the tree at its root."""
    if not tree.failed and tree.holes > PROBE_HOLES:
        return UNDECIDED
    outcome = tree.search(PROBE_BACKTRACKS, job.stop)
    job.stats["backtracks"] += tree.backtracks
    if outcome is Outcome.SOLVED:
        return Answer(Status.SAT, tree.symbols(), solver="csp")
    tree.restart()
    return Answer(Status.UNSAT, solver="csp") if tree.failed or outcome is Outcome.EXHAUSTED else UNDECIDED


def _walk_and_search(job: Job, model: BooleanModel) -> Answer:
    threads, triples = job.settings.thread_count, len(model.triples)
    soft = softened(model)
    weights = relaxation_weights(soft, job.stop)
    walks = [walking(job, soft, weights, lane) for lane in range(threads)]
    if model.is_plain and triples <= MOST_TRIPLES:
        balance = Balance(job, model)
        *lanes, last = map(balance.lane, walks)
        # For a flaw that is local, or that only counting shows.
        late = sharing((1 - LATE_SHARE, last), (LATE_SHARE, complete_search(job, model, hybrid_delay=0)))
        return race(job, [*lanes, in_turn(within(PLAIN_OPENING, last), late)])
    is_alone = threads == 1 and not _is_puzzle(model)
    opening = (LONE_OPENING if is_alone else OPENING) + OPENING_PER_TRIPLE * triples
    lead = math.inf if triples <= REFUTABLE_TRIPLES else LEAD_SECONDS * (REFUTABLE_TRIPLES / triples) ** 4

    def mixed_lane(walk: Searcher) -> Searcher:
        with closing(complete_search(job, model)) as complete:
            # With other threads walking, complete search gets this one to itself for a while.
            early = complete if threads > 1 else sharing((1, walk), (1, complete))
            late = sharing((1 - LATE_SHARE, walk), (LATE_SHARE, complete))
            return (yield from in_turn(within(opening, walk), within(lead, early), late))

    if triples > LARGEST_LP_OR_CNF:
        # Instances this loose fall to one walk at once, and each further walk would copy its tables.
        answer = finish(job, within(opening, walks[-1]))
        if answer.decided or job.stop.requested:
            return answer
    return race(job, [*walks[:-1], mixed_lane(walks[-1])])


def _is_puzzle(model: BooleanModel) -> bool:
    """Small and tightly bound, which suits clause learning better than the walk."""
    return not model.has_only_lines and model.holes <= PROBE_HOLES


def complete_search(job: Job, model: BooleanModel, hybrid_delay: float = HYBRID_DELAY) -> Searcher:
    from qcpmodel.solvers.tree.hybrid import hybrid_search
    from qcpmodel.solvers.outside.sat import learning_clauses

    if model.variables > LARGEST_LP_OR_CNF:
        return (yield from hybrid_search(job, model, lp_percent=0))
    # Clause learning refutes far faster, but only the LP sees through counting arguments.
    with closing(learning_clauses(job, model, at_first_here=_is_puzzle(model))) as clauses:
        hybrid = hybrid_search(job, model, job.settings.lp_percent)
        return (
            yield from in_turn(
                within(hybrid_delay, clauses), sharing((1 - HYBRID_SHARE, clauses), (HYBRID_SHARE, hybrid))
            )
        )


def _search_design(job: Job, model: BooleanModel, helper: Searcher | None) -> Answer:
    """The walk has no place for auxiliaries, and clause learning beats backtracking unless it is easy."""
    from qcpmodel.solvers.tree.hybrid import hybrid_search
    from qcpmodel.solvers.outside.sat import OPENING_SECONDS, learning_clauses

    backtracking = hybrid_search(job, model, lp_percent=0)
    first, *others = (
        learning_clauses(job, model, lane, at_first_here=not lane)
        for lane in range(job.settings.thread_count)
    )
    # Easy ones end here, before any child process has started.
    answer = finish(job, in_turn(within(OPENING, backtracking), within(OPENING_SECONDS, first)))
    if answer.decided:
        return answer
    complete = sharing((1 - BACKTRACKING_SHARE, first), (BACKTRACKING_SHARE, backtracking))
    if helper and not others:
        return finish(job, sharing((1, helper), (1, complete)))
    return race(job, [complete, in_turn(helper, others[0]), *others[1:]] if helper else [complete, *others])
