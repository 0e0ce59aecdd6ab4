"""Which engines run on a problem, in which order and for how long. Nothing else picks an engine.

The stages of a plan run in turn, until one decides or the goal is reached. To see them without solving:

    print(*plan(Features(job), Goal.SOLVE), sep="\\n")
"""

import math
from collections.abc import Iterator
from enum import Enum

from qcpmodel.solvers import engines, tuning
from qcpmodel.solvers.features import Features
from qcpmodel.solvers.stages import (
    Stage,
    asking,
    if_it_fits,
    in_child,
    in_turn,
    race,
    sharing,
    solving,
    until_found,
    until_stalled,
    within,
)

Goal = Enum("Goal", "SOLVE OPTIMISE LIST COUNT ESTIMATE CLASSIFY SAMPLE SUPPORT EXTEND")
Plan = Iterator[Stage]


def plan(problem: Features, goal: Goal) -> Plan:
    """A stage is worked out only when it is due, as an earlier one may spare the lowering."""
    if opens_with_short_search(problem, goal):
        yield engines.SHORT_SEARCH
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
        yield race(*engines.WALK.on(problem.threads))
    else:
        yield engines.SOLVERS[problem.solver]


def _solve_by_auto(problem: Features) -> Plan:
    yield engines.CERTIFICATE
    if _has_transversals(problem) and not problem.seeks_square_and_mates:
        yield within(tuning.FORMULA_SECONDS, engines.FORMULAS)
        threads = problem.threads if problem.order >= tuning.TRANSVERSAL_THREADS_ORDER else 1
        yield race(*engines.TRANSVERSALS.on(threads))
        return
    if problem.is_algebraic or problem.has_given_mate:
        yield engines.FORMULAS
    if problem.is_algebraic and problem.order > tuning.QUICKLY_MATED_ORDER:
        yield within(tuning.SYMMETRY_HEAD_START, engines.SYMMETRIES)
    yield from _openings(problem)
    if _suits_the_walk(problem) and not problem.pinned_share and not problem.can_be_lowered:
        yield race(*engines.WALK.on(problem.threads))
    if problem.open_holes <= tuning.PROBE_HOLES:
        yield engines.PROBE
    if _is_puzzle(problem):
        yield within(_puzzle_lead(problem), engines.CDCL)
    if not _suits_the_walk(problem):
        yield from _learn_clauses(problem)
    elif splits_into_subtrees(problem):
        *lanes, last = engines.WALK_OR_LOOKAHEAD.on(problem.threads)
        late = sharing((1 - tuning.LATE_SHARE, last), (tuning.LATE_SHARE, _complete_search(problem, 0)))
        yield race(*lanes, in_turn(within(tuning.PLAIN_OPENING, last), late))
    else:
        yield from _walk_and_search(problem)


def _openings(problem: Features) -> Plan:
    """Short searches that need little set up, and settle most problems of their kind."""
    if problem.is_one_of_many and problem.has_side_rules and problem.order <= tuning.ASSUMING_ORDER:
        yield within(tuning.ASSUMING_SECONDS, engines.UNDER_ASSUMPTIONS)
    walks = engines.WALK.on(problem.threads) if _suits_the_walk(problem) else []
    may_assume = _may_be_symmetric(problem) and not problem.is_algebraic
    if _is_puzzle(problem):
        yield within(_puzzle_opening(problem), engines.CDCL)
    elif walks and (may_assume or problem.literals_to_lower() > tuning.QUICKLY_LOWERED):
        seconds = tuning.OPENING + tuning.UNLOWERED_OPENING * problem.stated_triples
        seconds += tuning.SECONDS_PER_LOWERED_LITERAL * problem.literals_to_lower()
        yield race(*(within(seconds, walk) for walk in walks))
    if may_assume and not (_is_puzzle(problem) and problem.has_sums):
        lanes = [if_it_fits(engines.SYMMETRIES), *walks[1:]]
        yield race(*(within(tuning.SYMMETRY_LEAD, each) for each in lanes))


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


def _puzzle_opening(problem: Features) -> float:
    """Those of them that come before propagation, which would have to lower any sums anew."""
    return tuning.OPENING + (tuning.SUMS_OPENING * _puzzle_lead(problem) if problem.has_sums else 0)


def _has_few_givens(problem: Features) -> bool:
    return problem.givens <= tuning.FEW_GIVENS * problem.order


def _may_be_symmetric(problem: Features) -> bool:
    is_open = problem.has_side_rules and _has_few_givens(problem)
    return is_open and problem.stated_triples <= tuning.LP_OR_CNF_VARIABLES


def _clause_learning(problem: Features) -> Stage:
    """CaDiCaL is slow to start and needs sums as clauses, but it is the stronger in a long search."""
    if not problem.has_side_rules:
        return engines.CLAUSE_LEARNING
    if problem.has_sums:
        return engines.CDCL
    return in_turn(within(tuning.CADICAL_DELAY, engines.CDCL), engines.CLAUSE_LEARNING)


def _complete_search(problem: Features, hybrid_delay: float) -> Stage:
    if problem.presolved.variables > tuning.LP_OR_CNF_VARIABLES:
        return engines.BACKTRACKING
    learning = _clause_learning(problem)
    both = sharing((1 - tuning.HYBRID_SHARE, learning), (tuning.HYBRID_SHARE, engines.HYBRID))
    return in_turn(within(hybrid_delay, learning), both)


def _walk_and_search(problem: Features) -> Plan:
    """Every thread walks. The last one gives complete search the lead for a while, and then a share."""
    *walks, walk = engines.WALK.on(problem.threads)
    triples, complete = problem.presolved.triples, _complete_search(problem, tuning.HYBRID_DELAY)
    opening = tuning.OPENING if walks or _is_puzzle(problem) else tuning.LONE_OPENING
    opening += tuning.OPENING_PER_TRIPLE * triples
    lead = math.inf
    if triples > tuning.REFUTABLE_TRIPLES:
        lead = tuning.LEAD_SECONDS * (tuning.REFUTABLE_TRIPLES / triples) ** 4
    early = within(lead, complete if walks else sharing((1, walk), (1, complete)))
    late = sharing((1 - tuning.LATE_SHARE, walk), (tuning.LATE_SHARE, complete))
    if _may_be_symmetric(problem):
        early = within(lead, sharing((1, early), (tuning.SYMMETRY_SHARE, engines.SYMMETRIES)))
        late = sharing((1 - tuning.LATE_SHARE, late), (tuning.LATE_SHARE, engines.SYMMETRIES))
    if triples > tuning.LP_OR_CNF_VARIABLES:
        # Instances this loose fall to one walk at once, and each further walk would copy its tables.
        yield within(opening, walk)
    yield race(*walks, in_turn(within(opening, walk), early, late))


def _learn_clauses(problem: Features) -> Plan:
    yield within(tuning.OPENING, engines.BACKTRACKING)
    others = engines.CLAUSE_LEARNING.on(problem.threads)[1:]
    share = tuning.BACKTRACKING_SHARE
    complete = sharing((1 - share, _clause_learning(problem)), (share, engines.BACKTRACKING))
    if not problem.is_algebraic and not _may_be_symmetric(problem):
        yield race(complete, *others)
        return
    algebra = engines.SYMMETRIES
    if problem.order <= tuning.QUICKLY_MATED_ORDER and _has_transversals(problem):
        algebra = sharing((1, engines.SYMMETRIES), (1, engines.TRANSVERSALS))
    if others:
        yield race(complete, in_turn(algebra, others[0]), *others[1:])
    else:
        yield sharing((1, algebra), (1, complete))


def _optimise(problem: Features) -> Plan:
    if problem.solver in engines.DESCENTS:
        yield from (solving(), engines.LP_BOUND, engines.DESCENTS[problem.solver])
    elif problem.solver not in ("auto", "walk"):
        yield from (engines.LP_BOUND, engines.SOLVERS[problem.solver])
    elif problem.solver == "walk":
        *walks, walk = _annealers(problem)
        yield race(*walks, in_turn(within(tuning.OPENING, walk), if_it_fits(engines.LP_BOUND), walk))
    elif problem.has_penalties:
        yield from _meet_wishes(problem)
    elif _suits_the_walk(problem):
        yield from _anneal_and_prove(problem)
    else:
        yield from (solving(), engines.LP_BOUND)
        *others, search = engines.NEIGHBOURHOODS.on(problem.threads)
        yield race(*others, _proving(problem, search, not others))


def _moves_freely(problem: Features) -> bool:
    """Givens, regions and a mirror bar most moves on whole squares."""
    return _has_few_givens(problem) and not problem.has_regions and not problem.has_mirror


def _annealers(problem: Features) -> list[Stage]:
    """One for each thread. Whole squares suit costs on several lines."""
    walks, (least, most) = engines.ANNEALING.on(problem.threads), tuning.WISH_SHARES
    if not problem.has_penalties or problem.has_mirror or problem.wish_share < least:
        return walks
    squares = engines.WHOLE_SQUARES.on(problem.threads)
    if problem.has_large_costs or (_moves_freely(problem) and problem.wish_share > most):
        return squares
    return [sharing((1, walk), (1, own)) for walk, own in zip(walks, squares, strict=True)]


def _meet_wishes(problem: Features) -> Plan:
    """Costs on several lines are lowered only for clause learning, which they suit far better than the LP."""
    yield solving()
    lanes = [if_it_fits(each) for each in engines.NEIGHBOURHOODS.on(problem.threads)]
    if _suits_the_walk(problem):
        needs_both = problem.pinned_share or (problem.has_large_costs and not _moves_freely(problem))
        pairs = zip(_annealers(problem), lanes, strict=True)
        lanes = [sharing((1, own), (1, other)) if needs_both else own for own, other in pairs]
    *others, last = lanes
    is_quick = not problem.has_large_costs and problem.literals_to_lower(True) <= tuning.QUICKLY_LOWERED
    if is_quick or problem.stated_triples <= tuning.PROVABLE_WISHES:
        share = min(1, (tuning.PROVABLE_WISHES / max(1, problem.stated_triples)) ** 2)
        proof = if_it_fits(in_turn(engines.LP_BOUND, engines.CDCL_DESCENT))
        opening = within(tuning.OPENING, last), _while_scarce(proof, last)
        last = in_turn(*opening, sharing((1, last), (share, proof)))
    yield race(*others, last)


def _while_scarce(proof: Stage, search: Stage) -> Stage:
    """While few completions have been met, clause learning may well get through them all."""
    both = sharing((1 - tuning.LATE_SHARE, proof), (tuning.LATE_SHARE, search))
    return until_found(within(tuning.SCARCE_SECONDS, both), tuning.PLENTY)


def _anneal_and_prove(problem: Features) -> Plan:
    """Every thread anneals. The last one also seeks any completion, then the bound, then a proof."""
    yield engines.CERTIFICATE
    if problem.open_holes <= tuning.PROBE_HOLES:
        yield engines.PROBE
    if not problem.open_holes or not problem.presolved.holes:
        # What propagation and the probe refuted at the root has left nothing to choose.
        yield from (solving(), engines.LP_BOUND)
        return
    *walks, walk = engines.ANNEALING.on(problem.threads)
    last = [within(tuning.OPENING, walk)]
    if problem.has_side_rules and problem.presolved.triples <= tuning.REFUTABLE_TRIPLES:
        last.append(_while_scarce(engines.CDCL_DESCENT, walk))
    seeking = [(1, walk), (1, _complete_search(problem, tuning.HYBRID_DELAY))]
    if _may_be_symmetric(problem):
        seeking.append((1, engines.SYMMETRIES))
    last += [until_found(in_turn(within(tuning.LONE_OPENING, walk), sharing(*seeking))), engines.LP_BOUND]
    search = sharing((1, walk), (1, engines.NEIGHBOURHOODS)) if problem.pinned_share else walk
    if problem.presolved.triples <= tuning.PROVABLE_TRIPLES:
        last.append(_proving(problem, search, not walks))
    yield race(*walks, in_turn(*last, search))


def _proving(problem: Features, search: Stage, is_alone: bool) -> Stage:
    """Backtracking and clause learning seek a proof beside the search, and then HiGHS."""
    members = [search, engines.DESCENT, *([engines.CDCL_DESCENT] if problem.has_side_rules else [])]
    first = sharing(*((1, each) for each in members))
    if problem.presolved.variables > tuning.LP_OR_CNF_VARIABLES:
        return first
    share, most = tuning.LONE_MIP_DELAY
    delay = min(share * (problem.time_limit or 0), most) if is_alone else tuning.MIP_DELAY
    return in_turn(within(delay, first), engines.MIP)


def _list(problem: Features) -> Plan:
    if problem.solver == "pysat":
        yield engines.BLOCKING_CLAUSES
        return
    if problem.solver == "auto":
        yield engines.CERTIFICATE
    if _lists_by_transversals(problem):
        yield engines.TRANSVERSAL_LISTING
        return
    if problem.solver == "auto" and problem.wanted <= tuning.FEW_COMPLETIONS and _is_puzzle(problem):
        yield within(_puzzle_opening(problem), engines.CDCL_LISTING)
        if problem.open_holes:
            yield until_stalled(_puzzle_lead(problem), engines.CDCL_LISTING)
    yield from _first_completion(problem, engines.ENUMERATION)
    if problem.wanted <= tuning.FEW_COMPLETIONS:
        if problem.lowered.holes <= tuning.DIVE_HOLES:
            yield until_stalled(tuning.ENUMERATION_PATIENCE, engines.ENUMERATION)
        yield solving(tuning.MOST_REPEATS)
        if problem.solver == "auto" and problem.presolved.variables <= tuning.LP_OR_CNF_VARIABLES:
            yield engines.CDCL_LISTING if problem.has_side_rules else engines.BLOCKING_CLAUSES
    yield engines.ENUMERATION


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
        yield from (engines.CERTIFICATE, engines.TRANSVERSAL_COUNT)
    elif problem.solver == "pysat" or problem.wanted <= tuning.FEW_COMPLETIONS:
        yield from _list(problem)
    elif problem.solver != "auto":
        yield from (solving(), engines.BULK_COUNT)
    else:
        yield engines.CERTIFICATE
        yield from _first_completion(problem, engines.BULK_COUNT)
        if _is_puzzle(problem) and not problem.is_algebraic and not problem.is_exact_cover:
            yield within(tuning.ENUMERATION_OPENING, engines.BULK_COUNT)
            yield engines.CDCL_COUNT
        if is_many and problem.presolved.triples <= tuning.COUNTER_TRIPLES:
            yield engines.COVER_COUNTER if problem.is_exact_cover else engines.TREE_COUNTER
        else:
            yield engines.BULK_COUNT


def _estimate(problem: Features) -> Plan:
    if problem.stated_triples <= tuning.ESTIMATE_TRIPLES and problem.open_holes:
        yield race(*(engines.PARTICLES if problem.is_exact_cover else engines.DIVES).on(problem.threads))


def _classify(problem: Features) -> Plan:
    """The listing keeps one completion of each class, so any engine that lists will do."""
    if problem.solver != "auto":
        yield from _list(problem)
        return
    yield engines.CERTIFICATE
    if _is_puzzle(problem) and problem.has_sums:
        yield within(_puzzle_lead(problem), engines.CDCL_LISTING)
    yield from _first_completion(problem, engines.ORDERLY_SEARCH)
    if problem.wanted <= tuning.FEW_COMPLETIONS:
        if problem.lowered.holes <= tuning.DIVE_HOLES:
            yield until_stalled(tuning.ENUMERATION_PATIENCE, engines.ORDERLY_SEARCH)
        yield solving(tuning.MOST_REPEATS)
    yield engines.ORDERLY_SEARCH


def _sample(problem: Features) -> Plan:
    """Exact methods get a start. Then all take turns, until one has counted or has passed its diagnostics."""
    yield until_found(solving())
    may_count = problem.stated_triples <= tuning.COUNTER_TRIPLES
    if may_count:
        yield engines.QUICK_DESCENT
    methods = [(tuning.LATE_EXACT_SHARE, engines.COUNTED_DESCENT)] if may_count else []
    if problem.holes <= tuning.WEIGHTED_DIVE_HOLES:
        yield within(tuning.DIVES_OPENING, engines.WEIGHTED_DIVES)
        methods.append((tuning.DIVES_SHARE, engines.WEIGHTED_DIVES))
    yield until_found(solving(tuning.MOST_REPEATS), tuning.CHAINS)
    if _is_puzzle(problem):
        yield until_found(within(tuning.LISTING_OPENING[0], engines.CDCL_LISTING), tuning.LISTING_OPENING[1])
        methods.append((1, until_found(engines.CDCL_LISTING, tuning.MOST_BARRED)))
    if not problem.is_algebraic:
        suits_the_worm = problem.is_square and not problem.has_mirror and not problem.pinned_share
        if suits_the_worm:
            yield within(tuning.WORM_LEAD, engines.WORM)
            methods.append((1, engines.WORM))
        if not suits_the_worm or problem.has_side_rules:
            methods.append((1, if_it_fits(engines.HEAT_BATH)))
    yield sharing(*methods)


def _support(problem: Features) -> Plan:
    """Any completion shows many candidates. Clause learning then refutes all the rest at once, if it can."""
    yield engines.CERTIFICATE
    patience = max(tuning.BACKBONE_PATIENCE, _puzzle_lead(problem) if _is_puzzle(problem) else 0)
    if problem.holes <= tuning.PROBE_HOLES:
        yield until_stalled(patience, engines.BACKBONE)
    yield solving(tuning.MOST_REPEATS)
    if problem.stated_triples <= tuning.LP_OR_CNF_VARIABLES:
        yield until_stalled(patience, if_it_fits(engines.BACKBONE))
    yield asking()


def _extend(problem: Features) -> Plan:
    triples = problem.lowered.triples
    if problem.solver != "auto":
        yield _extension_method(problem.solver, triples)
        return
    if triples <= tuning.ROUNDING_TRIPLES:
        yield engines.QUICK_ROUNDING
    *walks, last = engines.EXTENSION_ANNEALING.on(problem.threads)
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
        return in_child(engines.EXTENSION_METHODS[name])
    return engines.EXTENSION_METHODS[name]


PLANS = {
    Goal.SOLVE: _solve,
    Goal.OPTIMISE: _optimise,
    Goal.LIST: _list,
    Goal.COUNT: _count,
    Goal.ESTIMATE: _estimate,
    Goal.CLASSIFY: _classify,
    Goal.SAMPLE: _sample,
    Goal.SUPPORT: _support,
    Goal.EXTEND: _extend,
}
