"""The LP relaxation of the assignment program, through HiGHS."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcpmodel.encode.assignment import Program, Vector
from qcpmodel.kernel import Stop
from qcpmodel.solvers import tuning
from qcpmodel.solvers.outside.highs import load

# Far above the rounding error of summing a bound, which is below 1e-8 at order 256.
ROUNDING_MARGIN = 1e-4
# Larger costs are scaled down, or the barrier method may never converge.
LARGEST_GAIN = 1e6


class Method(NamedTuple):
    name: str  # in HiGHS
    tolerance: float
    most_iterations: int = 20_000


BARRIER = Method("ipx", 1e-9, 300)
GUIDE = Method("pdlp", 1e-3)  # it guides the hybrid search as well as the barrier method, and sooner


def solve_relaxation(program: Program, stop: Stop, method: Method = GUIDE) -> tuple[Vector, float]:
    """A nearly optimal point, and a proved upper bound that does not rest on the solver's tolerances."""
    point, duals = _solution(program, stop, method)
    return point, program.bound(duals) + ROUNDING_MARGIN


def optimal_duals(program: Program, stop: Stop, method: Method) -> Vector:
    scale = max(1.0, float(abs(program.gains).max(initial=0)) / LARGEST_GAIN)
    return scale * _solution(replace(program, gains=program.gains / scale), stop, method)[1]


def _solution(program: Program, stop: Stop, method: Method) -> tuple[Vector, Vector]:
    nothing = np.zeros(len(program.gains)), np.zeros(len(program.rows))
    if len(program.gains) <= tuning.LP_VARIABLES_HERE:
        return next(_solving(program, method, stop), nothing)
    from qcpmodel.runtime.child import in_child

    with closing(in_child(f"{__name__}:_solving", (program, method), stop)) as replies:
        return next(replies, nothing)


def _solving(program: Program, method: Method, stop: Stop | None = None) -> Iterator[tuple[Vector, Vector]]:
    highs = load(program, stop)
    highs.setOptionValue("solver", method.name)
    highs.setOptionValue("run_crossover", "off")
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("kkt_tolerance", method.tolerance)
    highs.setOptionValue("pdlp_iteration_limit", method.most_iterations)
    highs.setOptionValue("ipm_iteration_limit", method.most_iterations)
    highs.run()
    solution = highs.getSolution()
    point, duals = np.array(solution.col_value), np.array(solution.row_dual)
    highs.clearCallbacks()
    if len(point) == len(program.gains) and len(duals) == len(program.rows) and np.isfinite(duals).all():
        yield point, duals
