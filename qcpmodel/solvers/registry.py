"""Every solver by name. A solver's module is imported only when it runs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import TypeVar

from qcpmodel.encode.symmetry import shuffled
from qcpmodel.model.errors import InputError, quoted, suggestion
from qcpmodel.model.instance import Instance
from qcpmodel.model.rule import Rule
from qcpmodel.model.shape import Side
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import Answer
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.outside import installed
from qcpmodel.runtime.verified import contradiction

T = TypeVar("T")


@dataclass(frozen=True)
class Solver:
    name: str
    summary: str
    entry: str  # "module:function", from a Job to an Answer
    outside: bool = False
    proves_infeasibility: bool = True
    enumerates: bool = False
    honours: Callable[[Rule], bool] | None = None  # if not every rule
    optimiser: str = "by_objective"  # in cheapest.py
    missing: str | None = None  # how to install it

    def refuse_unless_it_honours(self, instance: Instance) -> None:
        for rule in instance.rules:
            if self.honours and not self.honours(rule):
                raise InputError(f"{self.name} cannot honour `{rule.constraint}`; auto can")

    def run(self, job: Job) -> Answer:
        if not job.best:
            return self._run_once(job)
        answer: Answer = resolve_name(f"qcpmodel.solvers.optimise.descent:{self.optimiser}")(
            self._run_once, job, job.best
        )
        if not job.best.answer.decided:
            return answer
        if answer.status is Status.UNSAT:
            raise contradiction("a completion was verified", f"{answer.solver or self.name} finds none")
        return job.best.answer

    def _run_once(self, job: Job) -> Answer:
        if self.outside:
            from qcpmodel.runtime.child import solve_in_child

            return solve_in_child(self.entry, job)
        answer: Answer = resolve_name(self.entry)(job)
        if answer.squares is None:
            return answer
        return replace(answer, squares=shuffled(job.instance, answer.squares, job.settings.seed))


NATIVE = [
    Solver(
        "auto",
        "the walk and complete search side by side",
        "qcpmodel.solvers.plan:solve_auto",
        optimiser="by_auto",
        enumerates=True,
    ),
    Solver(
        "walk",
        "local search; never proves infeasibility",
        "qcpmodel.solvers.walk.walker:solve_walk",
        optimiser="by_walk",
        proves_infeasibility=False,
        honours=lambda rule: rule.walkable,
    ),
    Solver(
        "lookahead",
        "complete search on all threads; the fastest to refute",
        "qcpmodel.solvers.tree.lookahead:solve_lookahead",
        honours=lambda rule: (
            rule.cell_level and rule.charges is None and not isinstance(rule.constraint, Side)
        ),
    ),
    Solver(
        "hybrid",
        "backtracking guided by LP rounding",
        "qcpmodel.solvers.tree.hybrid:solve_hybrid",
        optimiser="by_descent",
        enumerates=True,
    ),
    Solver(
        "csp",
        "randomized backtracking with restarts",
        "qcpmodel.solvers.tree.hybrid:solve_csp",
        optimiser="by_descent",
        enumerates=True,
    ),
]
MIP = Solver(
    "mip", "integer programming with HiGHS", "qcpmodel.solvers.outside.mip:solve_with_highs", outside=True
)
DEFAULT_OF_FAMILY = {"pysat": "kissat404", "minizinc": "gecode"}


def all_solvers() -> Iterator[Solver]:
    yield from [*NATIVE, MIP, _cpsat()]
    yield from map(_pysat, sorted(set(installed.pysat_solvers().values())))
    names = installed.find_minizinc().solvers
    yield from map(_minizinc, sorted(set(names.values())) if names else ["gecode"])


def find_solver(name: str) -> Solver:
    """A solver that is ready to run."""
    family, _, member = name.lower().partition(":")
    if family in DEFAULT_OF_FAMILY:
        solver = (_pysat if family == "pysat" else _minizinc)(member or DEFAULT_OF_FAMILY[family])
    else:
        named = {solver.name: solver for solver in [*NATIVE, MIP, _cpsat()]}
        if name.lower() not in named:
            _refuse_without_family(name.lower())
        solver = _among(named, name.lower(), "no solver is called")
    if solver.missing:
        raise InputError(f"{solver.name} is not available: {solver.missing}")
    return solver


def _refuse_without_family(name: str) -> None:
    """People call an outside solver by its own name."""
    members = (each.name for each in all_solvers() if ":" in each.name)
    if len(name) > 3 and (close := [each for each in members if each.partition(":")[2].startswith(name)]):
        raise InputError(f"no solver is called {quoted(name)}; did you mean {quoted(close[-1])}?")


def _cpsat() -> Solver:
    entry = "qcpmodel.solvers.outside.cpsat:solve_with_cpsat"
    missing = None if installed.has_cpsat() else installed.INSTALL_CPSAT
    return Solver("cpsat", "CP-SAT, from OR-Tools", entry, outside=True, missing=missing)


def _pysat(name: str) -> Solver:
    name = _among(installed.pysat_solvers(), name, "pysat has no solver")
    return Solver(
        f"pysat:{name}",
        "SAT solver",
        "qcpmodel.solvers.outside.pysat:solve_with_pysat",
        optimiser="by_descent",
        outside=True,
    )


def _minizinc(name: str) -> Solver:
    names, fault = installed.find_minizinc()
    if names:
        name = _among(names, name, "MiniZinc has no solver")
    entry = "qcpmodel.solvers.outside.minizinc:solve_with_minizinc"
    missing = None if names else "; ".join(filter(None, [fault, installed.INSTALL_MINIZINC]))
    return Solver(f"minizinc:{name}", "MiniZinc solver", entry, outside=True, missing=missing)


def _among(named: Mapping[str, T], name: str, complaint: str) -> T:
    if name not in named:
        hint = suggestion(name, named) or ";"
        raise InputError(f"{complaint} {quoted(name)}{hint} `qcpmodel solvers` lists them")
    return named[name]
