"""The user's own SAT solver, by the conventions of the SAT Competition."""

import re
from contextlib import closing

import numpy as np

from qcpmodel.base.errors import InputError, SolverError, quoted
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.dimacs import dimacs
from qcpmodel.formats.syntax.sat_output import SatOutput, read_sat_output
from qcpmodel.model.result import Status
from qcpmodel.runtime.child import in_child
from qcpmodel.runtime.job import UNDECIDED, Answer, Job, completed, refuted
from qcpmodel.runtime.verified import wrong_answer
from qcpmodel.solvers.outside.program import command_of, run_on_file

EXIT_CODES = {Status.SAT: 10, Status.UNSAT: 20, Status.UNKNOWN: 0}
ANSWER_LINE = re.compile(r"^[sv][ \t].*", re.M)


def own_sat_solver(job: Job, cnf: Cnf | None = None) -> Answer:
    """By default on the formula of `export --cnf`."""
    name, cnf = job.settings.solver, cnf or Cnf(job.model)
    arguments = command_of(name.partition(":")[2]), b"".join(dimacs(job.instance, cnf))
    with closing(in_child(f"{run_on_file.__module__}:run_on_file", arguments, job.stop)) as runs:
        if not (run := next(runs, None)):
            return UNDECIDED
    job.stats["solver_ms"] += round(1000 * run.seconds)
    if not (lines := ANSWER_LINE.findall(run.output)):
        said = (run.errors.strip() or run.output.strip()).rpartition("\n")[2]
        cause = f"{name} ended with code {run.code}, and printed no line such as `s SATISFIABLE`"
        raise SolverError(f"{cause}; its last is {quoted(said, 200)}" if said else cause)
    try:
        claim = read_sat_output("\n".join(lines))
    except InputError as error:
        raise wrong_answer(name, error.cause) from None
    if run.code not in (0, EXIT_CODES[claim.status]):
        raise SolverError(f"{name} says {claim.status.value}, but ended with code {run.code}")
    if claim.status is not Status.SAT:
        return refuted() if claim.status is Status.UNSAT else UNDECIDED
    if fault := _fault(claim, cnf):
        raise wrong_answer(name, fault)
    return completed(cnf.model.squares(np.unique(claim.literals[claim.literals > 0])))


def _fault(claim: SatOutput, cnf: Cnf) -> str | None:
    """A variable that the model leaves out is false."""
    literals, values = claim.literals, np.zeros(cnf.variables + 1, dtype=bool)
    if abs(literals).max(initial=0) > cnf.variables:
        return f"its model has more than the formula's {cnf.variables} variables"
    values[literals[literals > 0]] = True
    if values[-literals[literals < 0]].any():
        return "its model makes a variable both true and false"
    for clauses in cnf.blocks():
        holds = values[abs(clauses.items)] == (clauses.items > 0)
        if len(np.unique(clauses.owners[holds])) < len(clauses):
            return "its model leaves a clause false" if len(literals) else "it prints no model"
    return None
