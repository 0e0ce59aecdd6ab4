"""A SAT solver of pysat as a baseline. All is imported up here, so that its time leaves the imports out."""

import numpy.random  # noqa: F401

from qcpmodel.encode.cnf import Cnf
from qcpmodel.runtime.job import Answer, Job
from qcpmodel.runtime.portfolio import finish
from qcpmodel.solvers.outside.sat import Sat


def pysat(job: Job) -> Answer:
    sat = Sat(job, Cnf(job.model), here=True)
    answer = finish(job, sat.solving())
    job.stats.update(backtracks=job.stats.pop("conflicts"), restarts=sat.stats["restarts"])
    return answer
