"""Complete Latin squares, or prove that it cannot be done. Only `__all__` is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qcpmodel import constraints as constraints, rules as rules
    from qcpmodel.base.errors import InputError as InputError, SolverError as SolverError
    from qcpmodel.formats.reading import read as read, read_all as read_all
    from qcpmodel.model.problem import Problem as Problem
    from qcpmodel.model.progress import Progress as Progress
    from qcpmodel.model.result import Result as Result, Status as Status
    from qcpmodel.tasks.candidates import Candidates as Candidates, candidates as candidates
    from qcpmodel.tasks.check import Comparison as Comparison, check as check
    from qcpmodel.tasks.classify import Classification as Classification, classify as classify
    from qcpmodel.tasks.completions import completions as completions
    from qcpmodel.tasks.convert import convert as convert
    from qcpmodel.tasks.count import Count as Count, count as count
    from qcpmodel.tasks.decode import decode as decode
    from qcpmodel.tasks.design.plans import Design as Design, design as design
    from qcpmodel.tasks.explain.minimal import Explanation as Explanation, explain as explain
    from qcpmodel.tasks.export import export as export
    from qcpmodel.tasks.extend import Extension as Extension, extend as extend
    from qcpmodel.tasks.generate.instances import generate as generate
    from qcpmodel.tasks.register import register as register
    from qcpmodel.tasks.solve import solve as solve, solve_all as solve_all
    from qcpmodel.tasks.verify import Verification as Verification, verify as verify

# Each name is imported on first use, so that the program and its child processes start sooner.
_HOMES = {
    "base.errors": ["InputError", "SolverError"],
    "model.problem": ["Problem"],
    "model.progress": ["Progress"],
    "model.result": ["Result", "Status"],
    "formats.reading": ["read", "read_all"],
    "tasks.candidates": ["Candidates", "candidates"],
    "tasks.check": ["Comparison", "check"],
    "tasks.classify": ["Classification", "classify"],
    "tasks.convert": ["convert"],
    "tasks.completions": ["completions"],
    "tasks.count": ["Count", "count"],
    "tasks.decode": ["decode"],
    "tasks.design.plans": ["Design", "design"],
    "tasks.explain.minimal": ["Explanation", "explain"],
    "tasks.export": ["export"],
    "tasks.extend": ["Extension", "extend"],
    "tasks.generate.instances": ["generate"],
    "tasks.register": ["register"],
    "tasks.solve": ["solve", "solve_all"],
    "tasks.verify": ["Verification", "verify"],
}
_MODULES = ("constraints", "rules")
if not TYPE_CHECKING:
    __all__ = sorted([*_MODULES, *(name for names in _HOMES.values() for name in names)])


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"qcpmodel.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"qcpmodel.{home}"), name)
    raise AttributeError(f"module 'qcpmodel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(globals()["__all__"])
