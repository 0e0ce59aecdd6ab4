"""The LP relaxation of the assignment program, through HiGHS."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from qcpmodel.encode.assignment import Program, Vector
from qcpmodel.kernel import Stop
from qcpmodel.solvers.outside.highs import LARGEST_IN_PROCESS, load

# PDLP is several times faster here than the barrier method and guides as well; see docs/search.md.
METHOD = "pdlp"
TOLERANCE = 1e-3
ITERATION_LIMIT = 20_000
# The barrier method needs some dozens, but may never converge where costs are huge, so those are scaled down.
BARRIER_ITERATION_LIMIT, LARGEST_GAIN = 300, 1e6
# Far above the rounding error of summing a bound, which is below 1e-8 at order 256.
ROUNDING_MARGIN = 1e-4


def solve_relaxation(
    program: Program, stop: Stop, method: str = METHOD, tolerance: float = TOLERANCE
) -> tuple[Vector, float]:
    """A nearly optimal point, and a proved upper bound that does not rest on the solver's tolerances."""
    point, prices = _solution(program, stop, method, tolerance)
    return point, program.bound(prices) + ROUNDING_MARGIN


def optimal_prices(program: Program, stop: Stop, method: str, tolerance: float) -> Vector:
    scale = max(1.0, float(abs(program.gains).max(initial=0)) / LARGEST_GAIN)
    return scale * _solution(replace(program, gains=program.gains / scale), stop, method, tolerance)[1]


def _solution(program: Program, stop: Stop, method: str, tolerance: float) -> tuple[Vector, Vector]:
    if len(program.gains) <= LARGEST_IN_PROCESS:
        return next(_solving(program, method, tolerance, stop))
    from qcpmodel.runtime.child import in_child

    with closing(in_child(f"{__name__}:_solving", (program, method, tolerance), stop)) as replies:
        return next(replies, (np.zeros(len(program.gains)), np.zeros(len(program.rows))))


def _solving(
    program: Program, method: str, tolerance: float, stop: Stop | None = None
) -> Iterator[tuple[Vector, Vector]]:
    highs = load(program, stop=stop)
    highs.setOptionValue("solver", method)
    highs.setOptionValue("run_crossover", "off")
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("kkt_tolerance", tolerance)
    highs.setOptionValue("pdlp_iteration_limit", ITERATION_LIMIT)
    highs.setOptionValue("ipm_iteration_limit", BARRIER_ITERATION_LIMIT)
    highs.run()
    solution = highs.getSolution()
    point, prices = np.array(solution.col_value), np.array(solution.row_dual)
    highs.clearCallbacks()
    if len(point) != len(program.gains) or len(prices) != len(program.rows) or not np.isfinite(prices).all():
        point, prices = np.zeros(len(program.gains)), np.zeros(len(program.rows))
    yield point, prices
