"""The LP relaxation of the assignment program, through HiGHS."""

import numpy as np

from qcpmodel.encode.assignment import Program, Vector
from qcpmodel.encode.highs import load
from qcpmodel.kernel import Stop

# PDLP is several times faster here than the barrier method and guides as well; see docs/search.md.
METHOD = "pdlp"
TOLERANCE = 1e-3
ITERATION_LIMIT = 20_000
# Far above the rounding error of summing a bound, which is below 1e-8 at order 256.
ROUNDING_MARGIN = 1e-4


def solve_relaxation(
    program: Program, stop: Stop, method: str = METHOD, tolerance: float = TOLERANCE
) -> tuple[Vector, float]:
    """A nearly optimal point, and a proved upper bound that does not rest on the solver's tolerances."""
    highs = load(program, stop=stop)
    highs.setOptionValue("solver", method)
    highs.setOptionValue("run_crossover", "off")
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("kkt_tolerance", tolerance)
    highs.setOptionValue("pdlp_iteration_limit", ITERATION_LIMIT)
    highs.run()
    solution = highs.getSolution()
    point, prices = np.array(solution.col_value), np.array(solution.row_dual)
    highs.clearCallbacks()
    if len(point) != len(program.gains) or len(prices) != len(program.rows) or not np.isfinite(prices).all():
        point, prices = np.zeros(len(program.gains)), np.zeros(len(program.rows))
    return point, program.bound(prices) + ROUNDING_MARGIN
