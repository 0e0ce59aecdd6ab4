"""Proofs that an outside checker can verify: a formula, then lemmas, then the steps of a search."""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from qcpmodel.base.errors import InputError
from qcpmodel.encode.symmetry import has_symmetry_to_break
from qcpmodel.formats.writers.names import named_format
from qcpmodel.formats.writers.output import open_output, open_plain_output
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Result, Status, squares_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.search_log import SearchLog
from qcpmodel.runtime.supervise import Progress, supervise
from qcpmodel.runtime.verified import contradiction
from qcpmodel.solvers.proofs.formula import Formula, any_completion, cheaper_completion, further_completion
from qcpmodel.solvers.results import run_solver

if TYPE_CHECKING:
    from qcpmodel.tasks.count import Count

MOST_COUNTED = 1_000
# With costs, a command ends by itself, and so must its proof.
OPTIMUM_SECONDS = 60.0
LEAST_FREE_BYTES = 2**28
DSR_ADVICE = "; with a name that ends in .dsr, a proof of no completion can use the symmetry"


class NoProof(Exception):
    """Says why. Nothing has been written."""


def formula_path(proof_path: str) -> str:
    return proof_path + ".cnf"


class Prover:
    """Each of its proofs replaces the two files, or raises NoProof."""

    def __init__(self, instance: Instance, path: str, settings: Settings) -> None:
        self.instance, self.path, self.is_written = instance, path, False
        self.settings, self.started = settings, time.monotonic()

    def solve(self, progress: Progress) -> Result:
        """If look-ahead refutes the problem, its log is the proof."""
        with suppress(NoProof), open_plain_output(self.path) as file:
            log = None if self.instance.objective else SearchLog(file)
            result = run_solver(
                self.instance, self._left, lambda stats: progress({**stats, **_size(file)}), log=log
            )
            if not (log and log.is_complete and result.status is Status.UNSAT):
                raise NoProof
            self._write_formula(any_completion(self.instance), file)
        return result

    def prove_none(self, progress: Progress) -> None:
        if not self.is_written:
            self._refute(lambda: any_completion(self.instance), self._left.time_limit, progress)

    def prove_optimum(self, result: Result, progress: Progress) -> None:
        if not result.optimal:
            raise NoProof("the search has not shown that this cost is the least")
        seconds = OPTIMUM_SECONDS if self.settings.time_limit is None else self._left.time_limit
        self._refute(lambda: cheaper_completion(self.instance, squares_of(result)), seconds, progress)

    def prove_count(self, counted: "Count", progress: Progress) -> None:
        from qcpmodel.tasks.completions import list_completions

        if not counted.exact:
            raise NoProof("the count has not come to its end")
        if (count := counted.count) > MOST_COUNTED:
            raise NoProof(f"a proof names every completion, so there must be at most {MOST_COUNTED:,}")
        if not count:
            self.solve(progress)
            return self.prove_none(progress)
        results = list(list_completions(self.instance, self._left, count))
        if results[-1].status is Status.UNKNOWN:
            raise NoProof("time ran out")
        known = [squares_of(result) for result in results if result.square]
        if len(known) != count:
            raise contradiction(f"the count is {count}", f"a listing came to {len(known)}")
        self._refute(lambda: further_completion(self.instance, known), self._left.time_limit, progress)

    @property
    def _left(self) -> Settings:
        return self.settings.after(time.monotonic() - self.started)

    def _refute(self, make_formula: Callable[[], Formula], seconds: float | None, progress: Progress) -> None:
        from qcpmodel.solvers.proofs.steps import write_refutation

        stop, may_substitute = Stop(), named_format(self.path) == "dsr"

        def refute() -> Formula | None:
            try:
                formula = make_formula()
            except InputError as too_large:
                raise NoProof(too_large.cause) from None
            return formula if write_refutation(formula, may_substitute, file, stop) else None

        with open_plain_output(self.path) as file:
            if not (refuted := supervise(refute, stop, seconds, lambda: progress(_size(file)))):
                could_help = has_symmetry_to_break(self.instance) and not may_substitute
                raise NoProof("time ran out" + DSR_ADVICE * could_help)
            self._write_formula(refuted, file)

    def _write_formula(self, formula: Formula, proof: BinaryIO) -> None:
        proof.flush()
        with open_output(formula_path(self.path)) as file:
            file.writelines(formula.text())
        self.is_written = True


def _size(file: BinaryIO) -> dict[str, int]:
    """Returns it for the progress line, unless the proof is about to fill the disk."""
    size = os.fstat(file.fileno()).st_size
    if shutil.disk_usage(Path(file.name).parent).free < min(size, LEAST_FREE_BYTES):
        raise InputError(f"the disk is nearly full, after {size // 10**6:,} MB of proof")
    return {"megabytes": size // 10**6}
