"""The plan for uniform draws. It ends once an engine has counted, or has passed its diagnostics."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Kind, Stage, Stages, always


def is_latin(problem: Features) -> bool:
    return not problem.is_table


WORMS = {e.WORM: 1, e.TABLE_WORM: 1}
STAGES: Stages = [
    e.SOLVING,
    e.QUICK_COUNT,
    Stage("dives first", one={e.WEIGHTED_DIVES: 1}, when=is_latin, seconds=tuning.LEAD),
    Stage(one={e.RESEEDING: 1}, completions=tuning.CHAINS),
    Stage("worm lead", one=WORMS, when=lambda problem: not problem.is_puzzle, seconds=tuning.LONG_LEAD),
    Stage(one={**WORMS, e.CDCL_LISTING: 1, e.HEAT_BATH: 1, e.FULL_COUNT: 0.5, e.WEIGHTED_DIVES: 0.3}),
]
KINDS = [Kind("", lambda problem: problem.has_hidden_layers, [e.CDCL_LISTING]), Kind("", always, STAGES)]
