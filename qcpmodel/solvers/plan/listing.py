"""The plan for listing completions, or one of each class."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.solve import puzzle_lead
from qcpmodel.solvers.plan.stages import Engine, Kind, Stage, always, named


def wants_few(problem: Features) -> bool:
    return problem.wanted <= tuning.FEW_COMPLETIONS


def lists_by_transversals(problem: Features) -> bool:
    """For a few squares with their mates, formulas and symmetries are the quicker way."""
    return e.has_transversals(problem) and not (problem.seeks_square_and_mates and wants_few(problem))


def is_shallow(problem: Features) -> bool:
    return problem.lowered.holes <= tuning.DIVE_HOLES


def first_completion(depth_first: Engine) -> list[Stage]:
    """Unless the problem is easy, the solver is far quicker to tell whether there is any."""
    return [
        Stage(
            "depth first at once",
            one={depth_first: 1},
            when=is_shallow,
            seconds=tuning.OPENING,
            completions=1,
        ),
        Stage(one={e.SOLVING: 1}, completions=1),
    ]


def few_completions(depth_first: Engine) -> list[Stage | Engine]:
    return [
        *first_completion(depth_first),
        Stage(
            "depth first for a few",
            one={depth_first: 1},
            when=is_shallow,
            seconds=tuning.PATIENCE,
            is_patient=True,
        ),
        e.RESEEDING,
    ]


PUZZLE_LISTING = Stage(
    "puzzle listing",
    one={e.CDCL_LISTING: 1},
    when=lambda p: p.is_puzzle and not p.is_algebraic,
    seconds=puzzle_lead,
    is_patient=True,
)
# These serve as a check on `auto`, so they use none of its other engines.
NAMED = [
    named("pysat", e.SAT_LISTING),
    *(
        named(name, e.SOLVING, Stage(one={e.RESEEDING: 1}, when=wants_few), e.ENUMERATION)
        for name in ("csp", "hybrid")
    ),
]
BY_TRANSVERSALS = Kind("many mates", lists_by_transversals, [e.CERTIFICATE, e.TRANSVERSAL_LISTING])
FEW = Kind(
    "few wanted",
    wants_few,
    [
        e.CERTIFICATE,
        PUZZLE_LISTING,
        *few_completions(e.ENUMERATION),
        Stage(one={e.CDCL_LISTING: 1}, when=e.fits_an_lp),
        e.ENUMERATION,
    ],
)

KINDS = [
    *NAMED,
    BY_TRANSVERSALS,
    FEW,
    Kind("any", always, [e.CERTIFICATE, *first_completion(e.ENUMERATION), e.ENUMERATION]),
]
KINDS_UP_TO_CLASSES = [
    *NAMED,
    Kind(
        "few classes",
        wants_few,
        [e.CERTIFICATE, PUZZLE_LISTING, *few_completions(e.ORDERLY_SEARCH), e.ORDERLY_SEARCH],
    ),
    Kind(
        "any", always, [e.CERTIFICATE, PUZZLE_LISTING, *first_completion(e.ORDERLY_SEARCH), e.ORDERLY_SEARCH]
    ),
]
