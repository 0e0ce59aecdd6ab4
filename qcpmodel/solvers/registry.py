"""Every solver by name, and what it can do. plan/ says what it runs."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from qcpmodel.base.errors import InputError, quoted, suggestion
from qcpmodel.base.system import UNUSABLE_SAT_SOLVERS
from qcpmodel.flatzinc.configuration import INSTALL_MINIZINC
from qcpmodel.model.instance import Instance
from qcpmodel.model.rule import Rule
from qcpmodel.model.shape import Side, sides_of
from qcpmodel.solvers.outside import installed

T = TypeVar("T")


class Solver(NamedTuple):
    name: str
    summary: str
    outside: bool = False
    proves_infeasibility: bool = True
    enumerates: bool = False
    honours: Callable[[Rule], bool] | None = None  # if not every rule
    missing: str | None = None  # how to install it, or why it cannot run here


def _is_restriction(rule: Rule) -> bool:
    return rule.only_restricts_cells and not isinstance(rule.constraint, Side)


def _is_local(rule: Rule) -> bool:
    return not rule.is_algebraic


def _is_latin(rule: Rule) -> bool:
    return "table" not in sides_of([rule.constraint])


ALWAYS_THERE = [
    Solver("auto", "the walk and complete search side by side", enumerates=True),
    Solver("walk", "local search; never proves infeasibility", proves_infeasibility=False, honours=_is_local),
    Solver("lookahead", "complete search on all threads; the fastest to refute", honours=_is_restriction),
    Solver("hybrid", "backtracking guided by LP rounding", enumerates=True, honours=_is_latin),
    Solver("csp", "randomized backtracking with restarts", enumerates=True),
    Solver("mip", "integer programming with HiGHS", outside=True),
]
BY_NAME = {solver.name: solver for solver in ALWAYS_THERE}
DEFAULT_OF_FAMILY = {
    "pysat": "cadical195" if "kissat404" in UNUSABLE_SAT_SOLVERS else "kissat404",
    "minizinc": "gecode",
}


def refused_rule(solver: Solver, instance: Instance) -> Rule | None:
    """The first that the solver cannot honour."""
    return next((rule for rule in instance.rules if solver.honours and not solver.honours(rule)), None)


def all_solvers() -> Iterator[Solver]:
    yield from [*ALWAYS_THERE, _cpsat()]
    yield from map(_pysat, sorted(set(installed.pysat_solvers().values())))
    names = installed.find_minizinc().solvers
    yield from map(_minizinc, sorted(set(names.values())) if names else ["gecode"])


def find_solver(name: str) -> Solver:
    """A solver that is ready to run."""
    if (solver := named_solver(name)).missing:
        raise InputError(f"{solver.name} is not available: {solver.missing}")
    return solver


def named_solver(name: str) -> Solver:
    if name in BY_NAME:
        return BY_NAME[name]
    family, _, member = name.lower().partition(":")
    if family == "dimacs":
        from qcpmodel.solvers.outside.program import command_of

        command_of(program := name.partition(":")[2])
        return Solver(f"dimacs:{program}", "your own SAT solver", outside=True)
    if family in DEFAULT_OF_FAMILY:
        return (_pysat if family == "pysat" else _minizinc)(member or DEFAULT_OF_FAMILY[family])
    named = {**BY_NAME, "cpsat": _cpsat()}
    if name.lower() not in named:
        _refuse_without_family(name.lower())
    return _among(named, name.lower(), "no solver is called")


def _refuse_without_family(name: str) -> None:
    """People call an outside solver by its own name."""
    members = (each.name for each in all_solvers() if ":" in each.name)
    if len(name) > 3 and (close := [each for each in members if each.partition(":")[2].startswith(name)]):
        raise InputError(f"no solver is called {quoted(name)}; did you mean {quoted(close[-1])}?")


def _cpsat() -> Solver:
    missing = None if installed.has_cpsat() else installed.INSTALL_CPSAT
    return Solver("cpsat", "CP-SAT, from OR-Tools", outside=True, missing=missing)


def _pysat(name: str) -> Solver:
    name = _among(installed.pysat_solvers(), name, "pysat has no solver")
    missing = UNUSABLE_SAT_SOLVERS.get(name)
    return Solver(f"pysat:{name}", "SAT solver", outside=True, enumerates=True, missing=missing)


def _minizinc(name: str) -> Solver:
    names, fault = installed.find_minizinc()
    if names:
        name = _among(names, name, "MiniZinc has no solver")
    missing = None if names else "; ".join(filter(None, [fault, INSTALL_MINIZINC]))
    return Solver(f"minizinc:{name}", "MiniZinc solver", outside=True, missing=missing)


def _among(named: Mapping[str, T], name: str, complaint: str) -> T:
    if name not in named:
        hint = suggestion(name, named) or ";"
        raise InputError(f"{complaint} {quoted(name)}{hint} `qcpmodel solvers` lists them")
    return named[name]
