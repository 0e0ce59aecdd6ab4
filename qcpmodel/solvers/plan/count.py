"""The plans for an exact count, and for an estimate."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e, listing
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Kind, Stage, always


def wants_many(problem: Features) -> bool:
    return problem.wanted > tuning.QUICKLY_COUNTED


def counts_by_transversals(problem: Features) -> bool:
    is_tiny = problem.order <= tuning.COUNTER_MATES_ORDER
    return listing.lists_by_transversals(problem) and not (is_tiny and wants_many(problem))


def is_tight(problem: Features) -> bool:
    return problem.is_puzzle and not problem.is_algebraic and not problem.is_exact_cover


def is_beyond_estimates(problem: Features) -> bool:
    return problem.stated_triples > tuning.ESTIMATE_TRIPLES or not problem.open_holes


KINDS = [
    *listing.NAMED,
    Kind("many mates", counts_by_transversals, [e.CERTIFICATE, e.TRANSVERSAL_LISTING]),
    listing.FEW,
    Kind(
        "any",
        always,
        [
            e.CERTIFICATE,
            *listing.first_completion(e.ENUMERATION),
            Stage("tight opening", one={e.ENUMERATION: 1}, when=is_tight, seconds=tuning.OPENING),
            Stage("tight count", one={e.CDCL_LISTING: 1}, when=is_tight),
            Stage(one={e.MODEL_COUNTER: 1}, when=wants_many),
            e.ENUMERATION,
        ],
    ),
]
KINDS_TO_ESTIMATE = [
    Kind("any", is_beyond_estimates, []),
    Kind("exact cover", lambda problem: problem.is_exact_cover, [Stage(every=[e.PARTICLES])]),
    Kind("any", always, [Stage(every=[e.DIVES])]),
]
