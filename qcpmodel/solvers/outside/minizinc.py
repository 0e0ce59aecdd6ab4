"""MiniZinc's solvers, through the minizinc package."""

import asyncio
from typing import Any

import minizinc
import numpy as np

from qcpmodel.encode.minizinc import minizinc_model
from qcpmodel.model.errors import SolverError
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import INFEASIBLE, UNDECIDED, Answer, Job


def solve_with_minizinc(job: Job) -> Answer:
    return asyncio.run(_solve(job))


async def _solve(job: Job) -> Answer:
    solver = minizinc.Solver.lookup(job.settings.solver.partition(":")[2])
    model = minizinc.Instance(solver)
    model.add_string(minizinc_model(job.instance, restarts="restart" in solver.tags))
    flags: dict[str, Any] = {"intermediate_solutions": bool(job.best)}
    if "-r" in solver.stdFlags:
        flags["random_seed"] = job.settings.seed % 2**31
    if "-p" in solver.stdFlags:
        flags["processes"] = job.settings.thread_count
    squares, status, statistics = None, minizinc.Status.UNKNOWN, dict[str, Any]()
    async for result in model.solutions(**flags):
        status = result.status
        statistics |= result.statistics
        if result.solution:
            squares = (
                np.array([result["x"], *(result["mate"] if job.instance.mates else [])], dtype=np.int16) - 1
            )
            if job.best:
                job.best.offer(squares)
    for ours, theirs in (("backtracks", "failures"), ("restarts", "restarts")):
        job.stats[ours] = int(str(statistics.get(theirs, 0)))
    if status is minizinc.Status.UNSATISFIABLE:
        return INFEASIBLE
    if squares is None:
        raise SolverError(f"MiniZinc ended with status {status.name}")
    is_final = not job.best or status is minizinc.Status.OPTIMAL_SOLUTION
    return Answer(Status.SAT, squares) if is_final else UNDECIDED
