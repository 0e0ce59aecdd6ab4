"""Pure integer programming with HiGHS, the paper's other baseline."""

from dataclasses import replace

import numpy as np
from highspy import HighsModelStatus

from qcpmodel.encode.assignment import assignment_program
from qcpmodel.model.errors import SolverError
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import INFEASIBLE, Answer, Job
from qcpmodel.solvers.outside.highs import load


def solve_with_highs(job: Job) -> Answer:
    # Equations without an objective let presolve and propagation see that every line must be covered.
    program = assignment_program(job.model, complete=True)
    # One spare variable, because HiGHS passes no verdict on a model that has none.
    program = replace(program, gains=np.zeros(len(program.gains) + 1))
    highs = load(program, integer=True, threads=job.settings.thread_count)
    highs.setOptionValue("random_seed", job.settings.seed % 2**31)
    highs.run()
    job.stats["nodes"] = max(0, highs.getInfo().mip_node_count)
    status = highs.getModelStatus()
    if status == HighsModelStatus.kInfeasible:
        return INFEASIBLE
    if status != HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS ended with status {highs.modelStatusToString(status)}")
    return Answer(
        Status.SAT, job.model.squares(np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5) + 1)
    )
