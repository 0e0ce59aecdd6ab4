"""CP-SAT, from OR-Tools."""

import numpy as np
from ortools.sat.python import cp_model

from qcpmodel.base.errors import SolverError
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.runtime.job import Answer, Job, completed, refuted


def cpsat(job: Job) -> Answer:
    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in range(job.model.variables)]

    def literals_of(numbers: list[int]) -> list[cp_model.LiteralT]:
        return [variables[number - 1] if number > 0 else ~variables[-number - 1] for number in numbers]

    for add, lists in (
        (model.add_exactly_one, job.model.all_exactly_one()),
        (model.add_at_most_one, job.model.all_at_most_one()),
        (model.add_bool_or, job.model.all_clauses()),
    ):
        for numbers in lists:
            add(literals_of(numbers))
    knapsacks = Knapsacks.joined([job.model.knapsacks, job.model.cardinalities])
    weights = iter(knapsacks.weights.tolist())
    for members, capacity in zip(knapsacks.members, knapsacks.capacities.tolist(), strict=True):
        model.add(sum(next(weights) * literal for literal in literals_of(members)) <= capacity)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = job.settings.thread_count
    solver.parameters.random_seed = job.settings.seed % 2**31
    if best := job.best:
        costs, least = job.model.costs(best.objective)
        model.minimize(cp_model.LinearExpr.weighted_sum(variables, costs.tolist()) + least)
        # Its bounds are whole numbers, but come as floats.
        solver.best_bound_callback = lambda bound: best.at_least(bound - 0.5)
    else:
        # Without costs, its LP slows it down.
        solver.parameters.linearization_level = 0
    status = solver.solve(model, _Sharing(job) if best else None)
    job.stats["backtracks"] = solver.num_conflicts
    if status == cp_model.INFEASIBLE:
        return refuted()
    if status != cp_model.OPTIMAL:
        raise SolverError(f"CP-SAT ended with status {solver.status_name(status)}")
    return completed(job.model.squares(np.flatnonzero(list(solver.response_proto.solution)) + 1))


class _Sharing(cp_model.CpSolverSolutionCallback):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self.job = job

    def on_solution_callback(self) -> None:
        assert self.job.best
        self.job.best.offer(self.job.model.squares(np.flatnonzero(list(self.response_proto.solution)) + 1))
