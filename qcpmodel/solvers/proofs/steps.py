"""Refutes a formula by a Hall violation, or else by lemmas for symmetry and the search of CaDiCaL."""

from contextlib import closing
from typing import BinaryIO

from qcpmodel.base.lists import Lists
from qcpmodel.encode.symmetry import has_symmetry_to_break
from qcpmodel.kernel import Stop
from qcpmodel.runtime.child import in_child
from qcpmodel.runtime.verified import contradiction
from qcpmodel.solvers.outside.pysat import as_block
from qcpmodel.solvers.outside.sat_worker import refuting
from qcpmodel.solvers.proofs.formula import Formula
from qcpmodel.solvers.proofs.hall import cook_proof, crowded_seats
from qcpmodel.solvers.proofs.symmetry import symmetry_lemmas


def write_refutation(formula: Formula, may_substitute: bool, file: BinaryIO, stop: Stop) -> bool:
    """Returns False after a stop."""
    if (seats := crowded_seats(formula)) is not None:
        file.writelines(cook_proof(formula, seats))
        return True
    known: list[int] = []
    if may_substitute and has_symmetry_to_break(formula.instance) and not formula.added:
        file.writelines(symmetry_lemmas(formula, known))
    file.flush()
    blocks = [as_block(each) for each in [Lists.of([[literal] for literal in known]), *formula.blocks()]]
    with closing(in_child(f"{refuting.__module__}:refuting", (blocks, file.name), stop)) as reports:
        if (report := next(reports, None)) and report.satisfiable:
            raise contradiction("our search has left no such completion", "CaDiCaL finds one")
    return bool(report)
