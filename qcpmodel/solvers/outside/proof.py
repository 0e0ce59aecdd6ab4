"""DRAT proofs of infeasibility."""

from collections.abc import Iterator
from contextlib import closing

from qcpmodel.base.errors import SolverError
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.dimacs import dimacs
from qcpmodel.encode.lower import lower
from qcpmodel.formats.writers.output import open_output
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.runtime.child import in_child
from qcpmodel.runtime.supervise import supervise

PROVER = "cadical195"


def formula_path(proof_path: str) -> str:
    return proof_path + ".cnf"


def write_proof(instance: Instance, path: str, time_limit: float | None) -> bool:
    """Writes a refutation and, beside it, the formula of `export --cnf`. False if time ran out.

    The formula comes from the problem alone and a SAT solver refutes it anew, so neither rests on
    our search.
    """
    stop = Stop()

    def prove() -> bytes | None:
        with closing(in_child(f"{__name__}:_refutation", (instance,), stop)) as replies:
            return next(replies, None)

    proof = supervise(prove, stop, time_limit)
    if proof is None:
        return False
    with open_output(path) as proof_file, open_output(formula_path(path)) as formula_file:
        proof_file.write(proof)
        proof_file.flush()
        formula_file.writelines(dimacs(instance, Cnf(lower(instance))))
    return True


def _refutation(instance: Instance) -> Iterator[bytes]:
    from pysat.solvers import Solver

    with Solver(name=PROVER, with_proof=True) as solver:
        solver.append_formula(Cnf(lower(instance)))
        if solver.solve():
            raise SolverError(f"solvers disagree: {PROVER} finds a completion")
        steps = [step.strip() for step in solver.get_proof()]
    # The solver logs no empty clause when the formula fails while it is being loaded.
    yield "\n".join([*steps, "" if "0" in steps else "0\n"]).encode()
