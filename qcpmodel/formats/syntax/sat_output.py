"""What SAT and MaxSAT solvers print: competition output, MiniSat result files and bare lists of literals."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.model.result import Status

OPTIMUM = "OPTIMUM FOUND"
VERDICTS = dict.fromkeys(["SAT", "SATISFIABLE", OPTIMUM], Status.SAT)
VERDICTS |= dict.fromkeys(["UNSAT", "UNSATISFIABLE"], Status.UNSAT)
VERDICTS |= dict.fromkeys(["UNKNOWN", "INDET", "INDETERMINATE"], Status.UNKNOWN)
COST_LINE = re.compile(r"^o[ \t]++[0-9]++[ \t\r]*+$", re.M)
OPTIMUM_LINE = re.compile(rf"^(?:s )?{OPTIMUM}", re.M)
# Since 2020, a MaxSAT solver prints a digit for each variable.
BITS = re.compile(r"v[ \t]++([01]++)")
NO_LITERAL = re.compile(r"(?<!\S)(?!-?[0-9]{1,10}+(?!\S))\S")


@dataclass(frozen=True, eq=False)
class SatOutput:
    status: Status
    literals: NDArray[np.int64]
    is_maxsat: bool
    is_optimum: bool


def read_sat_output(text: str) -> SatOutput:
    verdicts, literals, bits = set(), [], ""
    is_optimum = bool(OPTIMUM_LINE.search(text))
    is_maxsat = is_optimum or bool(COST_LINE.search(text))
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if not line or line[0] == "c" or COST_LINE.match(line):
            continue
        if is_maxsat and (found := BITS.fullmatch(line)):
            bits += found[1]
            continue
        if verdict := VERDICTS.get(line.upper().removeprefix("S ").strip()):
            verdicts.add(verdict)
            continue
        # Python's printed lists count as bare literals.
        values = line.removeprefix("v").strip("[] ").replace(",", " ")
        if NO_LITERAL.search(values):
            raise InputError(f"{quoted(line)} is no verdict, comment or list of literals", line=number)
        literals.append(np.array(values.split(), dtype=np.int64))
    signs = np.where(np.frombuffer(bits.encode(), dtype=np.uint8) == ord("1"), 1, -1)
    flat = np.concatenate([signs * np.arange(1, len(bits) + 1, dtype=np.int64), *literals])
    if len(verdicts) > 1 or (flat.any() and verdicts - {Status.SAT}):
        raise InputError("the solver's output contradicts itself")
    if not verdicts and not len(flat):
        raise InputError("no verdict and no literals: did the solver finish?")
    if (flat[:-1] == 0).any():
        raise InputError("literals follow the closing 0: give one model at a time")
    return SatOutput(verdicts.pop() if verdicts else Status.SAT, flat[flat != 0], is_maxsat, is_optimum)
