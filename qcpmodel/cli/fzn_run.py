"""One run of `fzn-qcpmodel`: it reads, searches and prints."""

import time

from qcpmodel.cli.exits import say
from qcpmodel.flatzinc import checking, output
from qcpmodel.flatzinc.parsing import parse_flatzinc
from qcpmodel.flatzinc.translation import GENERAL_MODEL, Translation, translate
from qcpmodel.formats.source import blaming, decode_text, read_bytes
from qcpmodel.formats.writers.output import open_output
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance, resolved
from qcpmodel.model.result import Result, Status, squares_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import Interrupted, supervise
from qcpmodel.runtime.verified import wrong_answer
from qcpmodel.solvers.results import run_solver
from qcpmodel.verifier.violations import claim_of


class Run:
    def __init__(self, settings: Settings, started: float, has_statistics: bool) -> None:
        self.settings, self.started, self.has_statistics = settings, started, has_statistics
        self.reading_seconds, self.solutions, self.is_complete = 0.0, 0, False
        self.best: float | None = None  # the cost of the last solution
        self.figures: dict[str, object] = {}

    def solve(self, path: str, limit: int | None, shows_each_better: bool) -> None:
        """`limit` is for a model without an objective."""
        with blaming(path):
            if not (read := supervise(lambda: _read(path), Stop(), self._left().time_limit)):
                return
            self.translation, self.instance = read
            self.reading_seconds = time.perf_counter() - self.started
            if self.translation.is_general:
                say(f"fzn-qcpmodel: {GENERAL_MODEL}")
            if self.instance.objective or limit == 1:
                self._find_best(shows_each_better)
            else:
                self._list(limit)

    def conclude(self) -> None:
        if self.solutions:
            marker = output.COMPLETE if self.is_complete else ""
        else:
            marker = output.UNSATISFIABLE if self.is_complete else output.UNKNOWN
        _print(marker + self._statistics())

    def _find_best(self, shows_each_better: bool) -> None:
        improved = self._note if shows_each_better else None
        try:
            result = run_solver(self.instance, self._left(), improved=improved)
        except Interrupted as interruption:
            result = interruption.so_far
        self._note(result)
        self.is_complete = result.optimal or result.status is Status.UNSAT

    def _list(self, limit: int | None) -> None:
        from qcpmodel.tasks.completions import list_completions

        for result in list_completions(self.instance, self._left(), limit):
            self._note(result)
            if result.status is Status.UNKNOWN:
                return
        self.is_complete = self.solutions != limit

    def _note(self, result: Result) -> None:
        """Prints it, if it is a further solution."""
        model = self.translation.model
        failures = result.stats.get("backtracks", 0) + result.stats.get("conflicts", 0)
        self.figures |= {"failures": failures, "restarts": result.stats.get("restarts", 0)}
        if result.bound is not None:
            self.figures["objectiveBound"] = model.sense * result.bound
        if result.status is not Status.SAT or (result.cost is not None and result.cost == self.best):
            return
        values = self.translation.values(claim_of(self.instance, squares_of(result)))
        for violation in checking.violations(model, values):
            raise wrong_answer(result.solver, violation)
        self.best, self.solutions = result.cost, self.solutions + 1
        statistics = ""
        if result.cost is not None:
            self.figures["objective"] = model.sense * result.cost
            statistics = self._statistics()
        _print(output.solution_text(model, values) + statistics + output.SEPARATOR)

    def _statistics(self) -> str:
        seconds = time.perf_counter() - self.started - self.reading_seconds
        times = {"initTime": f"{self.reading_seconds:.3f}", "solveTime": f"{seconds:.3f}"}
        figures = {**self.figures, "solutions": self.solutions, **times}
        return output.statistics_text(figures) if self.has_statistics else ""

    def _left(self) -> Settings:
        return self.settings.after(time.perf_counter() - self.started)


def _read(path: str) -> tuple[Translation, Instance]:
    found = translate(parse_flatzinc(decode_text(read_bytes(path))[0]))
    return found, resolved(found.labels, found.cells, found.constraints)


def _print(text: str) -> None:
    with open_output(None) as out:
        out.write(text.encode())
