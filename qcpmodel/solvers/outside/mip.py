"""Pure integer programming with HiGHS, the paper's other baseline."""

from dataclasses import replace
from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus

from qcpmodel.encode.assignment import cost_program
from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.errors import SolverError
from qcpmodel.model.legend import Square
from qcpmodel.model.status import Status
from qcpmodel.solvers.best import Best
from qcpmodel.solvers.job import INFEASIBLE, Answer, Job
from qcpmodel.solvers.outside.highs import load


def solve_with_highs(job: Job) -> Answer:
    model, best = job.model, job.best
    # Even without costs, equations let presolve and propagation see that every line must be covered.
    program = cost_program(
        model, best.tariff.of_triples(model.triples) if best else np.zeros(len(model.triples))
    )
    # One spare variable, because HiGHS passes no verdict on a model that has none.
    program = replace(program, gains=np.append(program.gains, 0))
    highs = load(program, integer=True, threads=job.settings.thread_count)
    if best:
        _share(highs, model, best)
    highs.setOptionValue("random_seed", job.settings.seed % 2**31)
    highs.run()
    job.stats["nodes"] = max(0, highs.getInfo().mip_node_count)
    status = highs.getModelStatus()
    if status == HighsModelStatus.kInfeasible:
        return INFEASIBLE
    if status != HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS ended with status {highs.modelStatusToString(status)}")
    return Answer(Status.SAT, _squares(model, highs.getSolution().col_value))


def _share(highs: Highs, model: BooleanModel, best: Best) -> None:
    """HiGHS starts from the best completion, and passes on its own and its bounds."""
    highs.setOptionValue("mip_rel_gap", 0)
    if best.found.squares is not None:
        start = model.held_by(best.found.squares).astype(np.float64)
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    givens = best.tariff.total(model.fixed)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: best.offer(_squares(model, event.data_out.mip_solution))
    )
    highs.cbMipInterrupt.subscribe(lambda event: best.at_least_about(givens - event.data_out.mip_dual_bound))


def _squares(model: BooleanModel, values: Any) -> Square:
    return model.squares(np.flatnonzero(np.array(values) > 0.5) + 1)
