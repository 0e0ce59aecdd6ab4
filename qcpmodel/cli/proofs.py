"""`--proof`: writes a proof of the answer and its formula, or says why there is none."""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

import click

from qcpmodel.base.errors import InputError
from qcpmodel.base.watching import Watch, current_watch
from qcpmodel.cli.exits import say
from qcpmodel.cli.inputs import Stated
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.encode.symmetry import has_symmetry_to_break
from qcpmodel.formats.writers.names import format_for, named_format
from qcpmodel.formats.writers.output import open_output, open_plain_output, refuse_replacing_input
from qcpmodel.kernel import Stop
from qcpmodel.model.result import Result, Status, squares_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.search_log import SearchLog
from qcpmodel.runtime.supervise import supervise
from qcpmodel.solvers.proofs.formula import Formula, any_completion, cheaper_completion, further_completion
from qcpmodel.solvers.results import run_solver
from qcpmodel.tasks.completions import list_completions
from qcpmodel.tasks.count import Count

MOST_COUNTED = 1_000
OPTIMUM_SECONDS = 60.0  # with costs, a command ends by itself, and so must its proof
LEAST_FREE_BYTES = 2**28
DSR_ADVICE = "; with a name that ends in .dsr, a proof of no completion can use the symmetry"


class NoProof(Exception):
    """Says why, and drops what has been written."""


class Prover:
    def __init__(self, stated: Stated, settings: Settings, path: str, files: int, output: str | None) -> None:
        self.instance, self.settings, self.started = stated.instance, settings, time.perf_counter()
        self.path, self.formula_path, self.is_written = path, path + ".cnf", False
        if files > 1 or path == "-" or output in (path, self.formula_path):
            raise click.UsageError("--proof needs one input file, and a file name of its own")
        if stated.is_among_others:
            raise click.UsageError("--proof needs one square: choose it with --pick")
        format_for(path, "drat")
        refuse_replacing_input(path)
        refuse_replacing_input(self.formula_path)

    def solve(self) -> Result:
        """If look-ahead refutes the problem, its log is the proof."""
        with suppress(NoProof), open_plain_output(self.path) as file:
            log = None if self.instance.objective else SearchLog(file)
            line = current_watch()
            with Watch(lambda figures: line.tell({**figures, **_size(file)})):
                result = run_solver(self.instance, self._left, log=log)
            if not (log and log.is_complete and result.status is Status.UNSAT):
                raise NoProof
            self._write_formula(any_completion(self.instance), file)
        return result

    def has_proved(self, answer: Result | Count) -> bool:
        try:
            with ProgressLine(f"the proof in {self.path}"):
                if isinstance(answer, Count):
                    self._prove_count(answer)
                else:
                    self._prove_result(answer)
        except NoProof as reason:
            say(f"no proof was written: {reason}")
            return False
        say(f"proof in {self.path}, for the formula in {self.formula_path}")
        return True

    def _prove_result(self, result: Result) -> None:
        if result.optimal:
            seconds = OPTIMUM_SECONDS if self.settings.time_limit is None else self._left.time_limit
            self._refute(lambda: cheaper_completion(self.instance, squares_of(result)), seconds)
        elif result.status is Status.UNKNOWN or result.cost is not None:
            raise NoProof("the search has not come to its end")
        elif result.status is Status.SAT:
            raise NoProof("there is a completion; `count --proof` proves how many")
        elif not self.is_written:
            self._refute(lambda: any_completion(self.instance), self._left.time_limit)

    def _prove_count(self, counted: Count) -> None:
        if not counted.exact:
            raise NoProof("the count has not come to its end")
        if counted.count > MOST_COUNTED:
            raise NoProof(f"a proof names every completion, so there must be at most {MOST_COUNTED:,}")
        if not counted.count:
            return self._prove_result(self.solve())
        results = list_completions(self.instance, self._left, counted.count)
        known = [squares_of(result) for result in results if result.square]
        if len(known) < counted.count:
            raise NoProof(f"only {len(known):,} of the completions were listed in time")
        self._refute(lambda: further_completion(self.instance, known), self._left.time_limit)

    @property
    def _left(self) -> Settings:
        return self.settings.after(time.perf_counter() - self.started)

    def _refute(self, formula_of: Callable[[], Formula], seconds: float | None) -> None:
        from qcpmodel.solvers.proofs.steps import write_refutation

        stop, may_substitute = Stop(), named_format(self.path) == "dsr"

        def refute() -> Formula | None:
            try:
                formula = formula_of()
                return formula if write_refutation(formula, may_substitute, file, stop) else None
            except InputError as too_large:
                raise NoProof(too_large.cause) from None

        with open_plain_output(self.path) as file:
            if not (refuted := supervise(refute, stop, seconds, lambda: _size(file))):
                could_help = has_symmetry_to_break(self.instance) and not may_substitute
                raise NoProof("time ran out" + DSR_ADVICE * could_help)
            self._write_formula(refuted, file)

    def _write_formula(self, formula: Formula, proof: BinaryIO) -> None:
        proof.flush()
        with open_output(self.formula_path) as file:
            file.writelines(formula.text())
        self.is_written = True


def _size(file: BinaryIO) -> dict[str, float]:
    """Returns it for the progress line, unless the proof is about to fill the disk."""
    size = os.fstat(file.fileno()).st_size
    if shutil.disk_usage(os.path.dirname(file.name)).free < min(size, LEAST_FREE_BYTES):
        raise InputError(f"the disk is nearly full, after {size // 10**6:,} MB of proof")
    return {"megabytes": size // 10**6}
