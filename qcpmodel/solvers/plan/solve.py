"""The plan for one completion."""

import math

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Kind, Stage, Stages, always, named


def seeks_only_mates(problem: Features) -> bool:
    return e.has_transversals(problem) and not problem.seeks_square_and_mates


def splits_into_subtrees(problem: Features) -> bool:
    """Whether look-ahead has a part, so that threads or a cluster can share one tree."""
    if problem.solver not in ("auto", "lookahead") or not e.is_plain(problem):
        return False
    return problem.open_triples <= tuning.LOOSE_TRIPLES or not problem.is_auto


def solver_on_a_cluster(run: int) -> str:
    """Most runs beside the subtrees only walk. A few are `auto`, which has clause learning and the LP."""
    return "walk" if run % tuning.WALKS_PER_AUTO else "auto"


def is_slow_to_set_up(problem: Features) -> bool:
    return problem.order > tuning.QUICKLY_MATED_ORDER


def is_unlike_a_killer(problem: Features) -> bool:
    return not (problem.is_puzzle and problem.has_sums)


def settling(problem: Features) -> float:
    return problem.stated_triples * tuning.SECONDS_PER_TRIPLE


def walk_lead(problem: Features) -> float:
    """Returns the seconds in which easy instances end. A large walk needs longer to settle."""
    is_favoured = problem.threads == 1 and not problem.is_puzzle and not problem.has_mirror
    return (tuning.LEAD if is_favoured else tuning.OPENING) + settling(problem)


def lowering_lead(problem: Features) -> float:
    """Returns the seconds before the laws become clauses, which seldom pays with more than two letters."""
    return problem.law_size * tuning.SECONDS_PER_LITERAL


def law_lead(problem: Features) -> float:
    return min(max(tuning.SLICE, lowering_lead(problem)), tuning.PATIENCE)


def table_lead(problem: Features) -> float:
    return tuning.OPENING + problem.holes * tuning.TABLE_LEAD


def search_lead(problem: Features) -> float:
    """Returns the seconds for which complete search has a thread of its own."""
    excess = problem.open_triples / tuning.FEW_TRIPLES if e.fits_an_lp(problem) else math.inf
    return math.inf if excess <= 1 else tuning.SEARCH_LEAD / excess**4


SERIES = Stage(one={e.UNDER_ASSUMPTIONS: 1}, seconds=tuning.LEAD)

GIVEN_SQUARES: Stages = [
    e.CERTIFICATE,
    Stage(one={e.FORMULAS: 1}, seconds=tuning.OPENING),
    Stage(every=[e.TRANSVERSALS]),
]
# It ends most puzzles sooner than their rules could be sorted for the walk.
PUZZLE_OPENING: Stages = [SERIES, Stage(one={e.CDCL: 1}, seconds=tuning.OPENING)]
KILLER: Stages = [
    Stage(one={e.MASKS: 1}, seconds=tuning.OPENING),
    Stage(every=[e.CDCL, e.WALK], one={e.MASKS: 0.7}),
    Stage(every=[e.CDCL, e.WALK]),
]
UNWALKABLE: Stages = [
    Stage(one={e.FLOWS: 1}, seconds=tuning.OPENING),
    Stage("algebra first", one={e.SYMMETRIES: 1}, when=is_slow_to_set_up, seconds=tuning.LONG_LEAD),
    SERIES,
    e.PROBE,
    Stage(every=[e.CDCL], one={e.SYMMETRIES: 1, e.TRANSVERSALS: 1, e.TURN_SQUARES: 5, e.LINEAR: 0.2}),
    Stage(every=[e.CDCL]),
]
LAWS: Stages = [
    Stage(every=[e.JOINS], seconds=law_lead),
    Stage(every=[e.JOINS], one={e.PRODUCTS: 1, e.LINEAR: 1}, seconds=law_lead),
    Stage(every=[e.JOINS], one={e.PRODUCTS: 0.2, e.LINEAR: 0.2}, seconds=lowering_lead),
    Stage(every=[e.JOINS], seconds=lowering_lead),
    Stage(every=[e.JOINS], one={e.SYMMETRIES: 1, e.LINEAR: 0.5}, seconds=tuning.LONG_LEAD),
    Stage(every=[e.JOINS], one={e.SYMMETRIES: 0.2, e.CDCL: 0.1, e.LINEAR: 0.05}),
    Stage(every=[e.JOINS]),
]
PLAIN: Stages = [
    Stage(every=[e.WALK_OR_LOOKAHEAD], one={e.CDCL: 0.05, e.HYBRID: 0.05}),
    Stage(every=[e.WALK_OR_LOOKAHEAD]),
]
# This saves memory: such an instance falls to one walk at once, and each further one would copy its tables.
HUGE: Stages = [
    Stage(one={e.WALK: 1}, seconds=walk_lead),
    Stage(every=[e.WALK], one={e.BACKTRACKING: 0.1}),
    Stage(every=[e.WALK]),
]
# The first stage walks, because a square with an assumed symmetry has a visible pattern.
OTHER: Stages = [
    Stage(every=[e.WALK], when=lambda problem: not problem.is_puzzle, seconds=tuning.OPENING),
    Stage("symmetry lead", [e.WALK], {e.SYMMETRIES: 1}, is_unlike_a_killer, tuning.LEAD),
    Stage("walk lead", [e.WALK], seconds=walk_lead),
    e.PROBE,
    Stage(
        "search lead",
        [e.WALK],
        {e.CDCL: 1, e.MASKS: 0.5, e.HYBRID: 0.2, e.SYMMETRIES: 0.3, e.LINEAR: 0.2},
        e.fits_an_lp,
        search_lead,
    ),
    Stage(every=[e.WALK], one={e.CDCL: 0.1, e.HYBRID: 0.03, e.SYMMETRIES: 0.1, e.LINEAR: 0.02}),
    Stage(every=[e.WALK]),
]
QUOTAS: Stages = [
    Stage(one={e.QUOTA_WALK: 1}, seconds=tuning.OPENING),
    Stage(one={e.QUOTA_WALK: 0.9, e.FLOWS: 0.1}, seconds=settling),
    Stage(every=[e.QUOTA_WALK], one={e.FLOWS: 0.1, e.CDCL: 0.9}, when=e.is_modest, seconds=search_lead),
    Stage(every=[e.QUOTA_WALK], one={e.FLOWS: 0.1, e.CDCL: 0.1}),
    Stage(every=[e.QUOTA_WALK]),
]
RULED_TABLE: Stages = [
    Stage(one={e.FLOWS: 1}, seconds=tuning.OPENING),
    Stage("table opening", one={e.CDCL: 1}, when=lambda problem: problem.is_puzzle, seconds=tuning.OPENING),
    Stage(every=[e.TABLE_ANNEALING], one={e.FLOWS: 0.2}, seconds=table_lead),
    Stage(every=[e.TABLE_ANNEALING], one={e.FLOWS: 0.3, e.CDCL: 0.5}),
    Stage(every=[e.TABLE_ANNEALING]),
]

KINDS = [
    *(named(engine.name, engine) for engine in e.SOLVERS),
    named("walk", Stage(every=[e.WALK, e.QUOTA_WALK]), Stage(every=[e.TABLE_ANNEALING])),
    Kind("", e.has_only_quotas, QUOTAS),
    Kind("", lambda problem: problem.is_table and not problem.has_layers, RULED_TABLE),
    Kind("mates of given squares", seeks_only_mates, GIVEN_SQUARES),
    Kind("", lambda problem: problem.has_side_rules, [e.CERTIFICATE, e.FORMULAS], is_opening=True),
    Kind("", lambda problem: not problem.has_side_rules, [e.PROBE], is_opening=True),
    Kind("laws", e.needs_joins, LAWS),
    Kind("killer", e.is_like_a_killer, KILLER),
    Kind("puzzle opening", e.is_local_puzzle, PUZZLE_OPENING, is_opening=True),
    Kind("unwalkable", lambda problem: not problem.suits_the_walk, UNWALKABLE),
    Kind("plain square", splits_into_subtrees, PLAIN),
    Kind("", lambda problem: problem.is_huge, HUGE),
    Kind("", always, OTHER),
]
