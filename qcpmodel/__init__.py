"""Complete Latin squares, or prove that it cannot be done. Only `__all__` is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qcpmodel import constraints
    from qcpmodel.formats.reading import read, read_all
    from qcpmodel.model.errors import InputError, SolverError
    from qcpmodel.model.problem import Problem
    from qcpmodel.model.result import Result
    from qcpmodel.model.status import Status
    from qcpmodel.tasks.check import Comparison, check
    from qcpmodel.tasks.completions import completions
    from qcpmodel.tasks.convert import convert
    from qcpmodel.tasks.count import Count, count
    from qcpmodel.tasks.decode import decode
    from qcpmodel.tasks.design.plans import Design, design
    from qcpmodel.tasks.explain.minimal import Explanation, explain
    from qcpmodel.tasks.export import export
    from qcpmodel.tasks.extend import Extension, extend
    from qcpmodel.tasks.generate.instances import generate
    from qcpmodel.tasks.solve import solve, solve_all
    from qcpmodel.tasks.verify import Verification, verify

__all__ = [
    "Comparison",
    "Count",
    "Design",
    "Explanation",
    "Extension",
    "InputError",
    "Problem",
    "Result",
    "SolverError",
    "Status",
    "Verification",
    "check",
    "completions",
    "constraints",
    "convert",
    "count",
    "decode",
    "design",
    "explain",
    "export",
    "extend",
    "generate",
    "read",
    "read_all",
    "solve",
    "solve_all",
    "verify",
]

# Each name is imported on first use, so that the program and its child processes start sooner.
_HOMES = {
    "model.errors": ["InputError", "SolverError"],
    "model.problem": ["Problem"],
    "model.result": ["Result"],
    "model.status": ["Status"],
    "formats.reading": ["read", "read_all"],
    "tasks.check": ["Comparison", "check"],
    "tasks.convert": ["convert"],
    "tasks.completions": ["completions"],
    "tasks.count": ["Count", "count"],
    "tasks.decode": ["decode"],
    "tasks.design.plans": ["Design", "design"],
    "tasks.explain.minimal": ["Explanation", "explain"],
    "tasks.export": ["export"],
    "tasks.extend": ["Extension", "extend"],
    "tasks.generate.instances": ["generate"],
    "tasks.solve": ["solve", "solve_all"],
    "tasks.verify": ["Verification", "verify"],
}


def __getattr__(name: str) -> Any:
    if name == "constraints":
        return import_module("qcpmodel.constraints")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"qcpmodel.{home}"), name)
    raise AttributeError(f"module 'qcpmodel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
