"""The plan for uniform draws. It ends once an engine has counted, or has passed its diagnostics."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.stages import Kind, Stage, always

KINDS = [
    Kind(
        "any",
        always,
        [
            e.SOLVING,
            e.QUICK_COUNT,
            Stage("dives first", one={e.WEIGHTED_DIVES: 1}, seconds=0.15),
            Stage(one={e.RESEEDING: 1}, completions=tuning.CHAINS),
            Stage(
                "puzzle draws",
                one={e.CDCL_LISTING: 1},
                when=lambda problem: problem.is_puzzle,
                seconds=tuning.PATIENCE,
            ),
            Stage("worm lead", one={e.WORM: 1}, seconds=3),
            Stage(
                one={e.FULL_COUNT: 0.6, e.WEIGHTED_DIVES: 0.3, e.CDCL_LISTING: 0.5, e.WORM: 1, e.HEAT_BATH: 1}
            ),
        ],
    )
]
