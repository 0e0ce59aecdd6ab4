"""The plans for listing completions, and for one of each class."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Engine, Kind, Stage, Stages, always, named


def wants_few(problem: Features) -> bool:
    return problem.wanted <= tuning.FEW_COMPLETIONS


def lists_by_transversals(problem: Features) -> bool:
    """For a few squares with their mates, formulas and symmetries are the quicker way."""
    return e.has_transversals(problem) and not (problem.seeks_square_and_mates and wants_few(problem))


def puzzle_lead(problem: Features) -> float:
    """Returns the seconds that clause learning has to itself, which fall fast beyond a Sudoku's size."""
    return tuning.LONG_LEAD * min(1, tuning.FEW_HOLES / max(1, 3 * problem.holes)) ** 4


def a_few_by(depth_first: Engine) -> Stages:
    """Where depth-first search stalls, the plan for one completion is far quicker."""
    stage = Stage(
        "depth first", one={depth_first: 1}, when=e.is_modest, seconds=tuning.PATIENCE, is_patient=True
    )
    return [e.CERTIFICATE, PUZZLE, ANY_ONE, stage, e.RESEEDING]


ANY_ONE = Stage(one={e.SOLVING: 1}, completions=1)
FIRST_CLASS = Stage("first class", [], {e.ORDERLY_SEARCH: 1}, e.is_modest, tuning.OPENING, completions=1)
PUZZLE = Stage(
    "puzzle listing", one={e.CDCL_LISTING: 1}, when=e.is_local_puzzle, seconds=puzzle_lead, is_patient=True
)
KILLER = Kind(
    "mask listing",
    lambda problem: wants_few(problem) and e.is_like_a_killer(problem),
    [Stage(one={e.MASKS: 1}, seconds=tuning.PATIENCE), Stage(one={e.MASKS: 1, e.CDCL_LISTING: 0.05})],
    is_opening=True,
)
FEW = Kind("few wanted", wants_few, [*a_few_by(e.ENUMERATION), e.CDCL_LISTING, e.ENUMERATION])
LAWS = Kind("law listing", e.needs_joins, [e.CERTIFICATE, e.SOLVING, e.JOIN_LISTING])
MANY_MATES = Kind("many mates", lists_by_transversals, [e.CERTIFICATE, e.TRANSVERSAL_LISTING])
# These serve as a check on `auto`, so they use none of its other engines.
NAMED = [
    named("pysat", e.SAT_LISTING),
    # Only a blocking clause can bar a completion whatever its hidden layers hold.
    Kind("", lambda problem: problem.has_hidden_layers, [e.CDCL_LISTING]),
    named("csp", e.SOLVING, e.ENUMERATION),
    named("hybrid", e.SOLVING, Stage(one={e.RESEEDING: 1}, when=wants_few), e.ENUMERATION),
]

KINDS = [
    *NAMED,
    LAWS,
    MANY_MATES,
    KILLER,
    FEW,
    Kind("", always, [e.CERTIFICATE, e.SOLVING, e.ENUMERATION]),
]
KINDS_UP_TO_CLASSES = [
    *NAMED,
    Kind("few wanted", wants_few, [*a_few_by(e.ORDERLY_SEARCH), e.ORDERLY_SEARCH]),
    Kind("", always, [e.CERTIFICATE, PUZZLE, FIRST_CLASS, ANY_ONE, e.ORDERLY_SEARCH]),
]
