"""Integer programming with HiGHS."""

from typing import Any

import numpy as np

from qcpmodel.encode.assignment import assignment_program
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.outside.highs import load
from qcpmodel.solvers.extension.incumbent import Incumbent
from qcpmodel.solvers.extension.isolation import isolated

# HiGHS's bounds hold to within its tolerances, which are far below this.
BOUND_MARGIN = 1e-3
# HiGHS looks at no flag during a node's LP, which is instant only up to about this many triples.
LARGEST_IN_PROCESS = 300


def extend_exactly(job: Job, best: Incumbent) -> None:
    if len(best.model.triples) > LARGEST_IN_PROCESS:
        isolated(_branch_and_bound, job, best)
    else:
        _branch_and_bound(job, best)


def _branch_and_bound(job: Job, best: Incumbent) -> None:
    """Starts from the best extension so far, and passes on each improvement and bound as it comes."""
    model = best.model
    highs = load(assignment_program(model), integer=True, threads=job.settings.thread_count)
    highs.setOptionValue("random_seed", job.settings.seed % 2**31)
    highs.setOptionValue("mip_rel_gap", 0)
    start = model.held_by(best.square)
    highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(np.float64))

    def take(values: Any) -> None:
        best.offer_triples(np.flatnonzero(np.asarray(values) > 0.5))

    def look_up(event: Any) -> None:
        best.at_most(event.data_out.mip_dual_bound + BOUND_MARGIN)
        event.interrupt(job.stop.requested or best.optimal)

    highs.cbMipImprovingSolution.subscribe(lambda event: take(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(look_up)
    highs.run()
    highs.clearCallbacks()
    if highs.getSolution().value_valid:
        take(highs.getSolution().col_value)
        best.at_most(highs.getInfo().mip_dual_bound + BOUND_MARGIN)
