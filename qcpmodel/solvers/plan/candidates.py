"""The plan for candidates. Any completion shows many, and clause learning refutes the rest at once."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.solve import is_huge, puzzle_lead
from qcpmodel.solvers.plan.stages import Kind, Stage, always


def patience(problem: Features) -> float:
    return max(tuning.OPENING, puzzle_lead(problem) if problem.is_puzzle and not problem.is_algebraic else 0)


def is_small(problem: Features) -> bool:
    return problem.holes <= tuning.FEW_HOLES


KINDS = [
    Kind(
        "any",
        always,
        [
            e.CERTIFICATE,
            Stage("backbone first", one={e.BACKBONE: 1}, when=is_small, seconds=patience, is_patient=True),
            e.RESEEDING,
            Stage(
                one={e.BACKBONE: 1},
                when=lambda problem: not is_huge(problem),
                seconds=patience,
                is_patient=True,
            ),
            e.TRYING,
        ],
    )
]
