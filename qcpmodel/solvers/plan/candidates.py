"""The plan for candidates. Any completion shows many, and clause learning refutes the rest at once."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.listing import puzzle_lead
from qcpmodel.solvers.plan.stages import Kind, Stage, Stages, always


def patience(problem: Features) -> float:
    return max(tuning.OPENING, puzzle_lead(problem) if e.is_local_puzzle(problem) else 0)


BACKBONE = Stage(one={e.BACKBONE: 1}, seconds=patience, is_patient=True)
SMALL: Stages = [e.CERTIFICATE, BACKBONE, e.RESEEDING, BACKBONE, e.TRYING]

KINDS = [
    Kind("backbone first", lambda problem: problem.holes <= tuning.FEW_HOLES, SMALL),
    Kind("", always, [e.CERTIFICATE, e.RESEEDING, BACKBONE, e.TRYING]),
]
