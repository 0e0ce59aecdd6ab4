"""MiniZinc's solvers, through the minizinc package."""

from typing import Any

import minizinc
import numpy as np

from qcpmodel.encode.minizinc import minizinc_model
from qcpmodel.model.errors import SolverError
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import INFEASIBLE, Answer, Job


def solve_with_minizinc(job: Job) -> Answer:
    solver = minizinc.Solver.lookup(job.settings.solver.partition(":")[2])
    instance = minizinc.Instance(solver)
    instance.add_string(minizinc_model(job.instance, restarts="restart" in solver.tags))
    flags: dict[str, Any] = {}
    if "-r" in solver.stdFlags:
        flags["random_seed"] = job.settings.seed % 2**31
    if "-p" in solver.stdFlags:
        flags["processes"] = job.settings.thread_count
    result = instance.solve(**flags)
    for ours, theirs in (("backtracks", "failures"), ("restarts", "restarts")):
        job.stats[ours] = int(str(result.statistics.get(theirs, 0)))
    if result.status is minizinc.Status.UNSATISFIABLE:
        return INFEASIBLE
    if not result.status.has_solution():
        raise SolverError(f"MiniZinc ended with status {result.status.name}")
    squares = [result["x"], *(result["mate"] if job.instance.mates else [])]
    return Answer(Status.SAT, np.array(squares, dtype=np.int16) - 1)
