"""The plans for an exact count, and for an estimate."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e, listing
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Kind, Stage, Stages, always


def wants_many(problem: Features) -> bool:
    return problem.wanted > tuning.QUICKLY_COUNTED


MANY: Stages = [
    e.CERTIFICATE,
    e.SOLVING,
    listing.PUZZLE._replace(completions=2),  # as most puzzles have only one
    Stage("sums", one={e.CDCL_LISTING: 1}, when=lambda problem: problem.is_puzzle and problem.has_sums),
    Stage(one={e.MODEL_COUNTER: 1}, when=wants_many),
    e.ENUMERATION,
]

KINDS = [
    *listing.NAMED,
    listing.LAWS,
    listing.MANY_MATES,
    listing.KILLER,
    listing.FEW,
    Kind("", always, MANY),
]
KINDS_TO_ESTIMATE = [
    Kind("", lambda problem: problem.is_huge or problem.has_hidden_layers or not problem.open_holes, []),
    Kind("exact cover", lambda problem: problem.is_exact_cover, [Stage(every=[e.PARTICLES])]),
    Kind("", always, [Stage(every=[e.DIVES])]),
]
