"""A SAT solver of pysat as a baseline. All is imported up here, so that its time leaves the imports out."""

import numpy.random  # noqa: F401

from qcpmodel.runtime.answer import Answer
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.outside.sat import Formula
from qcpmodel.solvers.outside.sat_worker import solving


def solve_with_pysat(job: Job) -> Answer:
    """Runs in this process, which nothing can then interrupt."""
    name, formula = job.settings.solver.partition(":")[2], Formula(job.model, job.settings.seed)
    [report] = solving(name, formula.blocks(), [None])
    job.stats.update(backtracks=report.stats.get("conflicts", 0), restarts=report.stats.get("restarts", 0))
    return formula.answer(report, name)
