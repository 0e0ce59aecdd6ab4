"""What SAT solvers print: competition output, MiniSat result files and bare lists of literals."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.result import Status

VERDICTS = dict.fromkeys(["SAT", "SATISFIABLE"], Status.SAT)
VERDICTS |= dict.fromkeys(["UNSAT", "UNSATISFIABLE"], Status.UNSAT)
VERDICTS |= dict.fromkeys(["UNKNOWN", "INDET", "INDETERMINATE"], Status.UNKNOWN)
NO_LITERAL = re.compile(r"(?<!\S)(?!-?[0-9]{1,10}+(?!\S))\S")


@dataclass(frozen=True, eq=False)
class SatOutput:
    status: Status
    literals: NDArray[np.int64]


def read_sat_output(text: str) -> SatOutput:
    verdicts, literals = set(), []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if not line or line[0] == "c":
            continue
        if verdict := VERDICTS.get(line.upper().removeprefix("S ").strip()):
            verdicts.add(verdict)
            continue
        # Python's printed lists count as bare literals.
        values = line.removeprefix("v").strip("[] ").replace(",", " ")
        if NO_LITERAL.search(values):
            raise InputError(f"{quoted(line)} is no verdict, comment or list of literals", line=number)
        literals.append(np.array(values.split(), dtype=np.int64))
    flat = np.concatenate([np.zeros(0, dtype=np.int64), *literals])
    if len(verdicts) > 1 or (flat.any() and verdicts - {Status.SAT}):
        raise InputError("the solver's output contradicts itself")
    if not verdicts and not len(flat):
        raise InputError("no verdict and no literals: did the solver finish?")
    if (flat[:-1] == 0).any():
        raise InputError("literals follow the closing 0: give one model at a time")
    return SatOutput(verdicts.pop() if verdicts else Status.SAT, flat[flat != 0])
