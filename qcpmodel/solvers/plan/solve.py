"""The plan for one completion."""

import math

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Kind, Stage, always, named


def seeks_only_mates(problem: Features) -> bool:
    return e.has_transversals(problem) and not problem.seeks_square_and_mates


def splits_into_subtrees(problem: Features) -> bool:
    """Look-ahead has a part in such a problem, so that threads or a cluster can share one tree."""
    if problem.solver not in ("auto", "lookahead") or problem.has_side_rules:
        return False
    if not problem.open_holes or not problem.presolved.is_plain:
        return False
    return problem.presolved.triples <= tuning.LOOKAHEAD_TRIPLES or problem.solver == "lookahead"


def solver_on_a_cluster(run: int) -> str:
    """Most runs beside the subtrees only walk. A few are `auto`, which has clause learning and the LP."""
    return "walk" if run % tuning.WALKS_PER_AUTO else "auto"


def is_huge(problem: Features) -> bool:
    return problem.stated_triples > tuning.LP_OR_CNF_VARIABLES


def is_slow_to_set_up(problem: Features) -> bool:
    return e.may_be_symmetric(problem) or problem.literals_to_lower() > tuning.QUICKLY_LOWERED


def puzzle_lead(problem: Features) -> float:
    """Returns the seconds that clause learning has to itself."""
    return tuning.CADICAL_DELAY * min(1, tuning.PUZZLE_HOLES / max(1, problem.holes)) ** 4


def set_up_seconds(problem: Features) -> float:
    """Returns about the time that lowering takes, for which the walk may as well go first."""
    literals = problem.literals_to_lower() * tuning.SECONDS_PER_LITERAL
    return tuning.OPENING + literals + problem.stated_triples * tuning.SECONDS_PER_TRIPLE


def walk_lead(problem: Features) -> float:
    """Returns the seconds in which easy instances end. A large walk needs longer to settle."""
    seconds = tuning.LEAD if problem.threads == 1 and not problem.is_puzzle else tuning.OPENING
    return seconds + problem.stated_triples * tuning.SECONDS_PER_LP_TRIPLE


def search_lead(problem: Features) -> float:
    """Returns the seconds in which complete search leads. Larger instances fail soon or never."""
    excess = problem.presolved.triples / tuning.REFUTABLE_TRIPLES
    return math.inf if excess <= 1 else tuning.LONG_LEAD / excess**4


EVERYONE_WALKS = Stage(every=[e.WALK])
SERIES = Stage(one={e.UNDER_ASSUMPTIONS: 1}, seconds=tuning.LEAD)
PUZZLE_OPENING = Stage("puzzle opening", one={e.CDCL: 1}, when=lambda p: p.is_puzzle, seconds=tuning.OPENING)
SYMMETRY_LEAD = Stage("symmetry lead", [e.WALK], {e.SYMMETRIES: 1}, seconds=tuning.LEAD)
WALK_AND_SEARCH = [
    Stage("walk lead", every=[e.WALK], seconds=walk_lead),
    Stage(
        "search lead",
        [e.WALK],
        {e.CDCL: 1, e.HYBRID: 0.2, e.SYMMETRIES: 0.3},
        lambda p: p.presolved,
        search_lead,
    ),
    Stage(every=[e.WALK], one={e.CDCL: 0.1, e.HYBRID: 0.01, e.SYMMETRIES: 0.1}),
    EVERYONE_WALKS,
]

KINDS = [
    *(named(engine.name, engine) for engine in e.SOLVERS),
    named("walk", EVERYONE_WALKS),
    Kind(
        "mates of given squares",
        seeks_only_mates,
        [e.CERTIFICATE, Stage(one={e.FORMULAS: 1}, seconds=tuning.OPENING), Stage(every=[e.TRANSVERSALS])],
    ),
    Kind(
        "unwalkable",
        lambda problem: not problem.suits_the_walk,
        [
            e.CERTIFICATE,
            e.FORMULAS,
            Stage("algebra first", one={e.SYMMETRIES: 1}, when=lambda p: p.order > 12, seconds=1.5),
            SERIES,
            PUZZLE_OPENING,
            e.PROBE,
            Stage("loose opening", one={e.BACKTRACKING: 1}, seconds=tuning.OPENING),
            Stage(every=[e.CDCL], one={e.SYMMETRIES: 1, e.TRANSVERSALS: 1}),
            Stage(every=[e.CDCL], one={e.BACKTRACKING: 0.05}),
        ],
    ),
    Kind(
        "puzzle",
        lambda problem: problem.is_puzzle,
        [
            e.CERTIFICATE,
            e.FORMULAS,
            SERIES,
            PUZZLE_OPENING,
            SYMMETRY_LEAD,
            e.PROBE,
            Stage("puzzle lead", one={e.CDCL: 1}, seconds=puzzle_lead),
            *WALK_AND_SEARCH,
        ],
    ),
    Kind(
        "plain square",
        splits_into_subtrees,
        [
            e.PROBE,
            Stage(every=[e.WALK_OR_LOOKAHEAD], one={e.CADICAL: 0.07, e.HYBRID: 0.03}),
            Stage(every=[e.WALK_OR_LOOKAHEAD]),
        ],
    ),
    Kind(
        "huge",
        is_huge,
        [
            e.CERTIFICATE,
            e.FORMULAS,
            # Instances this loose fall to one walk at once, and each further walk would copy its tables.
            Stage("lone walk", one={e.WALK: 1}, seconds=walk_lead),
            Stage(every=[e.WALK], one={e.BACKTRACKING: 0.1}),
            EVERYONE_WALKS,
        ],
    ),
    Kind(
        "any",
        always,
        [
            e.CERTIFICATE,
            e.FORMULAS,
            Stage("walk before lowering", every=[e.WALK], when=is_slow_to_set_up, seconds=set_up_seconds),
            SYMMETRY_LEAD,
            e.PROBE,
            *WALK_AND_SEARCH,
        ],
    ),
]
