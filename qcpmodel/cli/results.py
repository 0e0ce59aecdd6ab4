"""How a Result is printed."""

import json

import numpy as np

from qcpmodel.cli.progress import describe
from qcpmodel.formats.pls import write_pls
from qcpmodel.model.problem import Problem
from qcpmodel.model.result import Result, Status

VERDICTS = {Status.SAT: "completed", Status.UNSAT: "no completion exists", Status.UNKNOWN: "undecided"}


def result_text(name: str, problem: Problem, result: Result, as_json: bool, *, named: bool = False) -> str:
    """For standard output."""
    if as_json:
        return json.dumps({"file": name, **result.to_dict()}) + "\n"
    if result.square is None:
        return ""
    return (f"# {json.dumps(name)}\n" if named else "") + write_pls(np.array(result.square))


def summary(result: Result) -> str:
    details = [f"{result.solver}, seed {result.seed}, {result.seconds:.3f} s", describe(result.stats)]
    return f"{VERDICTS[result.status]} ({', '.join(filter(None, details))})"
