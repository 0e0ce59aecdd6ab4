"""Which engines run on a problem, in which order and for how long. Nothing else picks an engine.

The stages of a plan run in turn, until one decides or the goal is reached. To see them without solving:

    print(*plan(Features(job), Goal.SOLVE), sep="\\n")
"""

import math
from collections.abc import Iterator
from enum import Enum

from qcpmodel.solvers import tuning
from qcpmodel.solvers.features import Features
from qcpmodel.solvers.stages import (
    Stage,
    in_child,
    in_turn,
    race,
    sharing,
    solving,
    until_found,
    until_stalled,
    within,
)

Goal = Enum("Goal", "SOLVE OPTIMISE LIST COUNT ESTIMATE EXTEND")
Plan = Iterator[Stage]

# Engines that find one completion, or refute
SHORT_SEARCH = Stage("tree.short_search:short_search")  # backtracking, on tables that problems share
PROBE = Stage("root:probe")  # a few backtracks, with the strongest propagation
BACKTRACKING = Stage("tree.hybrid:backtracking")  # randomized, with restarts
HYBRID = Stage("tree.hybrid:hybrid")  # the same below LP rounding, after Gomes and Shmoys
LOOKAHEAD = Stage("tree.lookahead:lookahead")
WALK = Stage("walk.walker:walk")  # local search, which never refutes
WALK_OR_LOOKAHEAD = Stage("walk.balancing:walk_or_lookahead")  # by turns, as look-ahead's forecast suggests
CLAUSE_LEARNING = Stage("outside.learning:clause_learning")  # CaDiCaL, in a child process
CDCL = Stage("cdcl.learning:cdcl")  # our own, which takes sums as they are and starts at once
UNDER_ASSUMPTIONS = Stage("cdcl.questions:under_assumptions")  # the same, for one question of many
CERTIFICATE = Stage("algebraic.certificates:infeasibility_certificate")  # such as a parity argument
FORMULAS = Stage("algebraic.fitting:formulas")  # known constructions, relabelled to fit the givens
SYMMETRIES = Stage("algebraic.fitting:assumed_symmetries")  # clause learning on orbits, which never refutes
TRANSVERSALS = Stage("algebraic.transversals:cover_by_transversals")
MIP = in_child(Stage("outside.mip:highs"))
# Engines that list or count
ENUMERATION = Stage("tree.enumeration:depth_first_listing")
BULK_COUNT = Stage("tree.enumeration:depth_first_count")
BLOCKING_CLAUSES = Stage("outside.learning:blocking_clauses")  # incremental SAT
CDCL_LISTING = Stage("cdcl.learning:cdcl_listing")
CDCL_COUNT = Stage("cdcl.learning:cdcl_count")
TRANSVERSAL_LISTING = Stage("algebraic.transversals:list_by_transversals")
TRANSVERSAL_COUNT = Stage("algebraic.transversals:count_by_transversals")
COVER_COUNTER = Stage("counting.model_counter:count_exact_covers")  # with components and a memo
TREE_COUNTER = Stage("counting.model_counter:count_subtrees")  # both use all threads, or a cluster
PARTICLES = Stage("counting.estimation:sequential_monte_carlo")
DIVES = Stage("counting.estimation:random_dives")
# Engines that improve the best square or its bound
ANNEALING = Stage("optimise.annealing:annealing")
WHOLE_SQUARES = Stage("optimise.whole_squares:whole_square_annealing")
NEIGHBOURHOODS = Stage("optimise.neighbourhoods:neighbourhood_search")
LP_BOUND = Stage("optimise.bound:lp_bound")
DESCENT = Stage("optimise.descent:backtracking_descent")  # asks again and again for a cheaper completion
HYBRID_DESCENT = Stage("optimise.descent:hybrid_descent")
CDCL_DESCENT = Stage("optimise.descent:cdcl_descent")
SAT_DESCENT = Stage("optimise.descent:sat_descent")
QUICK_ROUNDING = Stage("extension.approximations:quick_rounding")
EXTENSION_ANNEALING = Stage("extension.annealing:annealing")

SOLVERS = {
    "lookahead": LOOKAHEAD,
    "hybrid": HYBRID,
    "csp": BACKTRACKING,
    "mip": MIP,
    "cpsat": in_child(Stage("outside.cpsat:cpsat")),
    "pysat": in_child(Stage("outside.pysat:pysat")),
    "minizinc": in_child(Stage("outside.minizinc:minizinc_solver")),
}
# The others minimise by themselves.
DESCENTS = {"csp": DESCENT, "hybrid": HYBRID_DESCENT, "pysat": SAT_DESCENT}
EXTENSION_METHODS = {
    "round": Stage("extension.approximations:rounding"),
    "packing": Stage("extension.packing:packing"),
    "lp-greedy": Stage("extension.approximations:lp_greedy"),
    "matching": Stage("extension.approximations:matching"),
    "exact": Stage("extension.approximations:branch_and_bound"),
}


def plan(problem: Features, goal: Goal) -> Plan:
    """A stage is worked out only when it is due, as an earlier one may spare the lowering."""
    if opens_with_short_search(problem, goal):
        yield SHORT_SEARCH
    yield from PLANS[goal](problem)


def opens_with_short_search(problem: Features, goal: Goal) -> bool:
    is_small = problem.order <= tuning.SHORT_ORDER and problem.is_square and problem.is_like_sudoku
    may_search = problem.solver == "auto" and problem.time_limit != 0
    return is_small and may_search and goal in (Goal.SOLVE, Goal.COUNT)


def splits_into_subtrees(problem: Features) -> bool:
    """Whether look-ahead has a part, so that threads or a cluster can share one tree."""
    if problem.solver not in ("auto", "lookahead") or problem.is_algebraic or not problem.open_holes:
        return False
    is_small = problem.presolved.triples <= tuning.LOOKAHEAD_TRIPLES
    return problem.presolved.is_plain and (is_small or problem.solver == "lookahead")


def _solve(problem: Features) -> Plan:
    if problem.solver == "auto":
        yield from _solve_by_auto(problem)
    elif problem.solver == "walk":
        yield race(*WALK.on(problem.threads))
    else:
        yield SOLVERS[problem.solver]


def _solve_by_auto(problem: Features) -> Plan:
    yield CERTIFICATE
    if _has_transversals(problem) and not problem.seeks_square_and_mates:
        yield within(tuning.FORMULA_SECONDS, FORMULAS)
        threads = problem.threads if problem.order >= tuning.TRANSVERSAL_THREADS_ORDER else 1
        yield race(*TRANSVERSALS.on(threads))
        return
    if problem.is_algebraic or problem.has_given_mate:
        yield FORMULAS
    if problem.is_algebraic and problem.order > tuning.QUICKLY_MATED_ORDER:
        yield within(tuning.SYMMETRY_HEAD_START, SYMMETRIES)
    yield from _openings(problem)
    if not _suits_the_walk(problem):
        yield from _learn_clauses(problem)
    elif splits_into_subtrees(problem):
        *lanes, last = WALK_OR_LOOKAHEAD.on(problem.threads)
        late = sharing((1 - tuning.LATE_SHARE, last), (tuning.LATE_SHARE, _complete_search(problem, 0)))
        yield race(*lanes, in_turn(within(tuning.PLAIN_OPENING, last), late))
    else:
        yield from _walk_and_search(problem)


def _openings(problem: Features) -> Plan:
    """Short searches that need little set up, and settle most problems of their kind."""
    if problem.is_one_of_many and problem.has_side_rules and problem.order <= tuning.ASSUMING_ORDER:
        yield within(tuning.ASSUMING_SECONDS, UNDER_ASSUMPTIONS)
    if _is_puzzle(problem):
        yield within(tuning.OPENING, CDCL)
    elif _suits_the_walk(problem) and problem.is_slow_to_lower:
        yield race(*(within(tuning.UNLOWERED_OPENING, walk) for walk in WALK.on(problem.threads)))
    if problem.open_holes <= tuning.PROBE_HOLES:
        yield PROBE
    if _is_puzzle(problem):
        yield within(_puzzle_lead(problem), CDCL)


def _has_transversals(problem: Features) -> bool:
    may_have = problem.is_algebraic or problem.has_given_mate
    return may_have and 1 < problem.order <= tuning.TRANSVERSAL_ORDER and problem.suits_transversals


def _suits_the_walk(problem: Features) -> bool:
    """It gets nowhere on an algebraic problem, and has little to do if most cells are pinned."""
    return not problem.is_algebraic and problem.pinned_share <= tuning.MOST_PINNED


def _is_puzzle(problem: Features) -> bool:
    """Small and with rules, which suits clause learning better than the walk."""
    return problem.has_side_rules and problem.holes <= tuning.PROBE_HOLES


def _puzzle_lead(problem: Features) -> float:
    """The seconds that clause learning has to itself."""
    seconds, holes = tuning.PUZZLE_LEAD
    return 0 if problem.is_algebraic else seconds * (holes / max(problem.holes, holes)) ** 4


def _may_be_symmetric(problem: Features) -> bool:
    return problem.has_side_rules and problem.givens <= tuning.SYMMETRIC_GIVENS * problem.order


def _clause_learning(problem: Features) -> Stage:
    """CaDiCaL is slow to start and needs sums as clauses, but it is the stronger in a long search."""
    if not problem.has_side_rules:
        return CLAUSE_LEARNING
    return CDCL if problem.has_sums else in_turn(within(tuning.CADICAL_DELAY, CDCL), CLAUSE_LEARNING)


def _complete_search(problem: Features, hybrid_delay: float) -> Stage:
    if problem.presolved.variables > tuning.LP_OR_CNF_VARIABLES:
        return BACKTRACKING
    learning = _clause_learning(problem)
    both = sharing((1 - tuning.HYBRID_SHARE, learning), (tuning.HYBRID_SHARE, HYBRID))
    return in_turn(within(hybrid_delay, learning), both)


def _walk_and_search(problem: Features) -> Plan:
    """Every thread walks. The last one gives complete search the lead for a while, and then a share."""
    *walks, walk = WALK.on(problem.threads)
    triples, complete = problem.presolved.triples, _complete_search(problem, tuning.HYBRID_DELAY)
    opening = tuning.OPENING if walks or _is_puzzle(problem) else tuning.LONE_OPENING
    opening += tuning.OPENING_PER_TRIPLE * triples
    lead = math.inf
    if triples > tuning.REFUTABLE_TRIPLES:
        lead = tuning.LEAD_SECONDS * (tuning.REFUTABLE_TRIPLES / triples) ** 4
    early = within(lead, complete if walks else sharing((1, walk), (1, complete)))
    late = sharing((1 - tuning.LATE_SHARE, walk), (tuning.LATE_SHARE, complete))
    if _may_be_symmetric(problem):
        early = in_turn(within(tuning.SYMMETRY_LEAD, SYMMETRIES), early)
        late = sharing((1 - tuning.LATE_SHARE, late), (tuning.LATE_SHARE, SYMMETRIES))
    if triples > tuning.LP_OR_CNF_VARIABLES:
        # Instances this loose fall to one walk at once, and each further walk would copy its tables.
        yield within(opening, walk)
    yield race(*walks, in_turn(within(opening, walk), early, late))


def _learn_clauses(problem: Features) -> Plan:
    yield within(tuning.OPENING, BACKTRACKING)
    others = CLAUSE_LEARNING.on(problem.threads)[1:]
    share = tuning.BACKTRACKING_SHARE
    complete = sharing((1 - share, _clause_learning(problem)), (share, BACKTRACKING))
    if not problem.is_algebraic and not _may_be_symmetric(problem):
        yield race(complete, *others)
        return
    algebra = SYMMETRIES
    if problem.order <= tuning.QUICKLY_MATED_ORDER and _has_transversals(problem):
        algebra = sharing((1, SYMMETRIES), (1, TRANSVERSALS))
    if others:
        yield race(complete, in_turn(algebra, others[0]), *others[1:])
    else:
        yield sharing((1, algebra), (1, complete))


def _optimise(problem: Features) -> Plan:
    if problem.solver in DESCENTS:
        yield from (solving(), LP_BOUND, DESCENTS[problem.solver])
    elif problem.solver not in ("auto", "walk"):
        yield from (LP_BOUND, SOLVERS[problem.solver])
    elif problem.solver == "walk":
        *walks, walk = _annealers(problem)
        yield race(*walks, in_turn(within(tuning.OPENING, walk), LP_BOUND, walk))
    elif not _suits_the_walk(problem) or problem.has_unseen_costs:
        yield from (solving(), LP_BOUND)
        yield _descend(problem)
    else:
        yield from _anneal_and_prove(problem)


def _annealers(problem: Features) -> list[Stage]:
    """One for each thread. Whole squares suit costs on several cells, but givens and regions bar most of their moves."""
    if not problem.has_penalties or problem.has_mirror:
        return ANNEALING.on(problem.threads)
    if problem.givens <= tuning.SYMMETRIC_GIVENS * problem.order and not problem.has_regions:
        return WHOLE_SQUARES.on(problem.threads)
    pairs = zip(ANNEALING.on(problem.threads), WHOLE_SQUARES.on(problem.threads), strict=True)
    return [sharing((1, walk), (1, squares)) for walk, squares in pairs]


def _descend(problem: Features) -> Stage:
    """For rules or costs that local search cannot take. Pre: a completion is known."""
    *others, search = NEIGHBOURHOODS.on(problem.threads)
    return race(*others, in_turn(within(tuning.OPENING, CDCL_DESCENT), _proving(problem, search, not others)))


def _anneal_and_prove(problem: Features) -> Plan:
    """Every thread anneals. The last one also seeks any completion, then the bound, then a proof."""
    yield CERTIFICATE
    *walks, walk = _annealers(problem)
    if problem.stated_triples > tuning.BOUNDED_TRIPLES and problem.has_penalties:
        search = sharing((1, walk), (1, solving()))
        yield race(*walks, in_turn(until_found(in_turn(within(tuning.LONE_OPENING, walk), search)), walk))
        return
    if problem.open_holes <= tuning.PROBE_HOLES:
        yield PROBE
    if not problem.open_holes or not problem.presolved.holes:
        # What propagation and the probe refuted at the root has left nothing to choose.
        yield from (solving(), LP_BOUND)
        return
    last = [within(tuning.OPENING, walk)]
    if problem.has_side_rules and problem.presolved.triples <= tuning.REFUTABLE_TRIPLES:
        # While completions are scarce, clause learning may well get through them all.
        learning = sharing((1 - tuning.LATE_SHARE, CDCL_DESCENT), (tuning.LATE_SHARE, walk))
        last.append(until_found(within(tuning.SCARCE_SECONDS, learning), tuning.PLENTY))
    search = sharing((1, walk), (1, _complete_search(problem, tuning.HYBRID_DELAY)))
    last += [until_found(in_turn(within(tuning.LONE_OPENING, walk), search)), LP_BOUND]
    if problem.pinned_share:
        walk = sharing((1, walk), (1, NEIGHBOURHOODS))
    yield race(*walks, in_turn(*last, _proving(problem, walk, not walks), walk))


def _proving(problem: Features, search: Stage, is_alone: bool) -> Stage:
    """If a proof is within reach, it is sought beside the search. Wishes suit clause learning, other costs the LP."""
    if problem.presolved.triples > tuning.PROVABLE_TRIPLES and _suits_the_walk(problem):
        return search
    if problem.has_penalties:
        share = min(1, (tuning.PROVABLE_WISHES / max(1, problem.presolved.triples)) ** 2)
        return sharing((1, search), (share, CDCL_DESCENT))
    descents = [(1, DESCENT), (1, CDCL_DESCENT)] if problem.has_side_rules else [(1, DESCENT)]
    return _prove_optimum(problem, sharing((1, search), *descents), is_alone)


def _prove_optimum(problem: Features, first: Stage, is_alone: bool) -> Stage:
    if problem.presolved.variables > tuning.LP_OR_CNF_VARIABLES:
        return first
    share, most = tuning.LONE_MIP_DELAY
    delay = min(share * (problem.time_limit or 0), most) if is_alone else tuning.MIP_DELAY
    return in_turn(within(delay, first), MIP)


def _list(problem: Features) -> Plan:
    if problem.solver == "pysat":
        yield BLOCKING_CLAUSES
        return
    if problem.solver == "auto":
        yield CERTIFICATE
    if _lists_by_transversals(problem):
        yield TRANSVERSAL_LISTING
        return
    if problem.solver == "auto" and problem.wanted <= tuning.FEW_COMPLETIONS and _is_puzzle(problem):
        yield within(tuning.OPENING, CDCL_LISTING)
        if problem.open_holes:
            yield until_stalled(_puzzle_lead(problem), CDCL_LISTING)
    yield from _first_completion(problem, ENUMERATION)
    if problem.wanted <= tuning.FEW_COMPLETIONS:
        if problem.lowered.holes <= tuning.DIVE_HOLES:
            yield until_stalled(tuning.ENUMERATION_PATIENCE, ENUMERATION)
        yield solving(tuning.MOST_REPEATS)
        if problem.solver == "auto" and problem.presolved.variables <= tuning.LP_OR_CNF_VARIABLES:
            yield CDCL_LISTING if problem.has_side_rules else BLOCKING_CLAUSES
    yield ENUMERATION


def _lists_by_transversals(problem: Features) -> bool:
    """For a few squares with their mates, formulas and symmetries are the quicker way."""
    is_few = problem.seeks_square_and_mates and problem.wanted <= tuning.FEW_COMPLETIONS
    return problem.solver == "auto" and not is_few and _has_transversals(problem)


def _first_completion(problem: Features, depth_first: Stage) -> Plan:
    """Unless the problem is easy, the solver is far quicker to tell whether there is any."""
    if problem.solver == "auto" and problem.lowered.holes <= tuning.DIVE_HOLES:
        yield until_found(within(tuning.ENUMERATION_OPENING, depth_first))
    yield until_found(solving())


def _count(problem: Features) -> Plan:
    is_many = problem.wanted > tuning.QUICKLY_COUNTED
    if _lists_by_transversals(problem) and (problem.order > tuning.COUNTER_MATES_ORDER or not is_many):
        yield from (CERTIFICATE, TRANSVERSAL_COUNT)
    elif problem.solver == "pysat" or problem.wanted <= tuning.FEW_COMPLETIONS:
        yield from _list(problem)
    elif problem.solver != "auto":
        yield from (solving(), BULK_COUNT)
    else:
        yield CERTIFICATE
        yield from _first_completion(problem, BULK_COUNT)
        if _is_puzzle(problem) and not problem.is_algebraic and not problem.is_exact_cover:
            yield within(tuning.ENUMERATION_OPENING, BULK_COUNT)
            yield CDCL_COUNT
        if is_many and problem.presolved.triples <= tuning.COUNTER_TRIPLES:
            yield COVER_COUNTER if problem.is_exact_cover else TREE_COUNTER
        else:
            yield BULK_COUNT


def _estimate(problem: Features) -> Plan:
    if problem.stated_triples <= tuning.ESTIMATE_TRIPLES and problem.open_holes:
        yield race(*(PARTICLES if problem.is_exact_cover else DIVES).on(problem.threads))


def _extend(problem: Features) -> Plan:
    triples = problem.lowered.triples
    if problem.solver != "auto":
        yield _extension_method(problem.solver, triples)
        return
    if triples <= tuning.ROUNDING_TRIPLES:
        yield QUICK_ROUNDING
    *walks, last = EXTENSION_ANNEALING.on(problem.threads)
    if triples <= tuning.PROVABLE_TRIPLES:
        # HiGHS cannot be paused, so a lone thread anneals for half its time first.
        delay = max(tuning.EXTENSION_MIP_DELAY, 0 if walks else (problem.time_limit or 0) / 2)
        delay *= min(1, triples / tuning.MIP_TRIPLES_HERE) ** 2
        # In a rectangle the walk also minds the holes of its frame, so it may miss the optimum.
        last = in_turn(within(delay if problem.is_square else 0, last), _extension_method("exact", triples))
    yield race(*walks, last)


def _extension_method(name: str, triples: int) -> Stage:
    is_slow_to_stop = name in ("packing", "matching") and triples > tuning.LP_VARIABLES_HERE
    if is_slow_to_stop or (name == "exact" and triples > tuning.MIP_TRIPLES_HERE):
        return in_child(EXTENSION_METHODS[name])
    return EXTENSION_METHODS[name]


PLANS = {
    Goal.SOLVE: _solve,
    Goal.OPTIMISE: _optimise,
    Goal.LIST: _list,
    Goal.COUNT: _count,
    Goal.ESTIMATE: _estimate,
    Goal.EXTEND: _extend,
}
