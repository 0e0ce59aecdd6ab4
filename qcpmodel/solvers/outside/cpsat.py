"""CP-SAT, from OR-Tools."""

import numpy as np
from ortools.sat.python import cp_model

from qcpmodel.model.errors import SolverError
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import INFEASIBLE, Answer, Job


def solve_with_cpsat(job: Job) -> Answer:
    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in range(job.model.variables)]
    for add, lists in (
        (model.add_exactly_one, job.model.all_exactly_one()),
        (model.add_at_most_one, job.model.at_most_one),
        (model.add_bool_or, job.model.clauses),
    ):
        for literals in lists:
            add([variables[lit - 1] if lit > 0 else ~variables[-lit - 1] for lit in literals])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = job.settings.thread_count
    solver.parameters.random_seed = job.settings.seed % 2**31
    # Its LP slows it down on these problems.
    solver.parameters.linearization_level = 0
    status = solver.solve(model)
    job.stats["backtracks"] = solver.num_conflicts
    if status == cp_model.INFEASIBLE:
        return INFEASIBLE
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise SolverError(f"CP-SAT ended with status {solver.status_name(status)}")
    return Answer(Status.SAT, job.model.squares(np.flatnonzero(list(solver.response_proto.solution)) + 1))
