"""Every solver by name. A solver's module is imported only when it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.search.job import Answer, Job


@dataclass(frozen=True)
class Solver:
    name: str
    summary: str
    entry: str  # "module:function", from a Job to an Answer

    def load(self) -> Callable[[Job], Answer]:
        function: Callable[[Job], Answer] = resolve_name(self.entry)
        return function


SOLVERS = [
    Solver("hybrid", "backtracking guided by LP rounding", "qcpmodel.search.hybrid:solve_hybrid"),
    Solver("csp", "randomized backtracking with restarts", "qcpmodel.search.hybrid:solve_csp"),
]


def find_solver(name: str) -> Solver:
    for solver in SOLVERS:
        if solver.name == name:
            return solver
    raise InputError(f"no solver is called {quoted(name)}; choose from {', '.join(s.name for s in SOLVERS)}")
