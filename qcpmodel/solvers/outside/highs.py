"""Hands linear programs to HiGHS."""

from typing import TYPE_CHECKING

import numpy as np

from qcpmodel.encode.assignment import Program
from qcpmodel.kernel import Stop

if TYPE_CHECKING:
    from highspy import Highs


def load(program: Program, stop: Stop | None = None, threads: int = 1) -> "Highs":
    import highspy

    rows, columns = program.rows, len(program.gains)
    highs = highspy.Highs()
    highs.silent()
    # The calling thread's pool keeps its first size, and refuses any other, until it is reset.
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("threads", threads)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    none = np.zeros(0, dtype=np.int32)
    highs.addCols(columns, program.gains, np.zeros(columns), np.ones(columns), 0, none, none, np.zeros(0))
    matrix = len(rows.items), rows.starts[:-1].astype(np.int32), rows.items - 1, program.coefficients
    highs.addRows(len(rows), program.lower, program.upper, *matrix)
    if stop:
        for callback in (highs.cbPdlpInterrupt, highs.cbIpmInterrupt, highs.cbSimplexInterrupt):
            callback.subscribe(lambda event: event.interrupt(stop.requested))
    return highs
