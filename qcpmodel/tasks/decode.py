"""Turns a SAT solver's output for our CNF into a verified square."""

import time
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import InputError
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.lower import COST_FORMULA, FORMULA, lower, lower_for_extension
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.formats.syntax.sat_output import read_sat_output
from qcpmodel.model.labels import HOLE
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Answer, Job
from qcpmodel.solvers.results import result_of
from qcpmodel.verifier.violations import completion_violations, extension_violations

ELSEWHERE = "it belongs to another instance or encoding, or is cut short; give decode the flags of the export"


class NotACompletion(InputError):
    """The output fits the formula's size, but its square is wrong."""


def decode(
    problem: Source,
    output: str,
    *,
    encoding: str = "extended",
    amo: str = "auto",
    reduce: bool = True,
) -> Result:
    """Read the text that a SAT solver printed for `export(problem, "cnf")` with the same keywords.

    A square is verified. "unsat" is only the solver's word: nothing in its output ties it to a formula.
    A MaxSAT solver's output for "wcnf" is read too. An extension then has None in its empty cells.
    """
    started = time.perf_counter()
    instance = as_instance(problem)
    claim = read_sat_output(output)
    job, is_extension = Job(instance, Settings()), claim.is_maxsat and not instance.objective
    if is_extension:
        cnf = Cnf(lower_for_extension(instance), amo=amo, lines="at most once")
    else:
        cnf = Cnf(lower(instance, FORMULA.reduced_if(reduce)), encoding, amo)
    if instance.objective and abs(claim.literals).max(initial=0) > cnf.variables:
        # A WCNF has further variables for the wishes.
        cnf = Cnf(lower(instance, COST_FORMULA.reduced_if(reduce)), encoding, amo)
    if claim.status is not Status.SAT:
        return result_of(job, Answer(claim.status, None, "decode"), started)
    # The WCNF of an extension ends with one variable of its own.
    true_variables = _true_variables(claim.literals, cnf.variables + is_extension)
    squares = cnf.model.squares(true_variables)
    is_partial = is_extension and bool((instance.cropped(squares) == HOLE).any())
    labelled = instance.labelled_layers(instance.cropped(squares))
    faults = (
        extension_violations(instance, labelled[0])
        if is_partial
        else completion_violations(instance, labelled)
    )
    for violation in faults:
        raise NotACompletion(f"not a completion ({violation}): {ELSEWHERE}")
    if (true_variables <= len(cnf.model.triples)).sum() > (squares != cnf.model.fixed).sum():
        raise NotACompletion(f"not a completion (a cell holds two symbols): {ELSEWHERE}")
    if is_partial:
        status = Status.UNSAT if claim.is_optimum else Status.UNKNOWN
        return replace(result_of(job, Answer(status, None, "decode"), started), square=labelled[0])
    return result_of(job, Answer(Status.SAT, squares, "decode"), started)


def _true_variables(literals: NDArray[np.int64], count: int) -> NDArray[np.int64]:
    literals = np.unique(literals)
    variables = np.unique(np.abs(literals))
    if len(variables) < len(literals):
        raise InputError("the output makes a variable both true and false")
    highest = int(variables.max(initial=0))
    if not highest:
        raise InputError("the solver says satisfiable, but prints no model")
    # A list of just the true variables says nothing of how many there are.
    if highest > count or (highest < count and (literals < 0).any()):
        raise InputError(f"the output has {highest} variables, but the formula has {count}: {ELSEWHERE}")
    return literals[literals > 0]
