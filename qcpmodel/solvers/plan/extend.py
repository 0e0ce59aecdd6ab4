"""The plan for the largest extension."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Kind, Stage, always, named


def is_tight(problem: Features) -> bool:
    """A larger instance is loose, so its LP is slow and of no use."""
    return problem.stated_triples <= tuning.LOOSE_TRIPLES


def is_provable(problem: Features) -> bool:
    return problem.stated_triples <= tuning.FEW_TRIPLES


def mip_delay(problem: Features) -> float:
    """HiGHS needs a good extension to beat. It cannot be paused, so a lone thread waits half its time."""
    if not problem.is_square:
        # The walk also minds the holes of a rectangle's frame, so it may miss the optimum.
        return 0
    seconds = max(tuning.LONG_LEAD, 0 if problem.threads > 1 else (problem.time_limit or 0) / 2)
    return seconds * min(1, problem.stated_triples / tuning.MIP_TRIPLES_HERE) ** 2


KINDS = [
    *(named(engine.name, engine) for engine in e.EXTENSION_METHODS),
    Kind(
        "",
        always,
        [
            Stage(every=[e.EXTENSION_ANNEALING], one={e.QUICK_ROUNDING: 1}, when=is_tight),
            Stage(every=[e.EXTENSION_ANNEALING], when=is_provable, seconds=mip_delay),
            Stage(every=[e.EXTENSION_ANNEALING], one={e.EXACT: 1}, when=is_provable),
            Stage(every=[e.EXTENSION_ANNEALING]),
        ],
    ),
]
