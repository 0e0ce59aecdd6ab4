"""The LP relaxation of the assignment program, through HiGHS."""

import numpy as np

from qcpmodel.encode.assignment import Packing, Vector
from qcpmodel.kernel import Stop

# PDLP is several times faster here than the barrier method and guides as well; see docs/search.md.
METHOD = "pdlp"
TOLERANCE = 1e-3
ITERATION_LIMIT = 20_000
# Far above the rounding error of summing a bound, which is below 1e-8 at order 256.
ROUNDING_MARGIN = 1e-4


def solve_relaxation(program: Packing, stop: Stop) -> tuple[Vector, float]:
    """A nearly optimal point, and a proved upper bound that does not rest on the solver's tolerances."""
    import highspy

    columns, rows = len(program.gains), program.rows
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("solver", METHOD)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("kkt_tolerance", TOLERANCE)
    highs.setOptionValue("pdlp_iteration_limit", ITERATION_LIMIT)
    highs.cbPdlpInterrupt.subscribe(lambda event: event.interrupt(stop.requested))
    no_entries = np.zeros(0, dtype=np.int32)
    highs.addCols(
        columns, -program.gains, np.zeros(columns), np.ones(columns), 0, no_entries, no_entries, np.zeros(0)
    )
    highs.addRows(
        len(rows),
        np.full(len(rows), -np.inf),
        np.ones(len(rows)),
        len(rows.items),
        rows.starts[:-1].astype(np.int32),
        rows.items - 1,
        np.ones(len(rows.items)),
    )
    highs.run()
    solution = highs.getSolution()
    point, prices = np.array(solution.col_value), -np.array(solution.row_dual)
    highs.clearCallbacks()
    if len(point) != columns or len(prices) != len(rows) or not np.isfinite(prices).all():
        point, prices = np.zeros(columns), np.zeros(len(rows))
    return point, program.bound(prices) + ROUNDING_MARGIN
