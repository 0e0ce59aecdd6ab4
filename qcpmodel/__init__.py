"""Complete Latin squares, or prove that it cannot be done. Only `__all__` is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qcpmodel import constraints
    from qcpmodel.formats.reading import read
    from qcpmodel.formats.writing import convert
    from qcpmodel.model.errors import InputError, SolverError
    from qcpmodel.model.problem import Problem
    from qcpmodel.model.result import Result
    from qcpmodel.model.verify import verify
    from qcpmodel.tasks.check import check
    from qcpmodel.tasks.count import completions, count
    from qcpmodel.tasks.decode import decode
    from qcpmodel.tasks.explain.minimal import explain
    from qcpmodel.tasks.export import export
    from qcpmodel.tasks.extend.methods import extend
    from qcpmodel.tasks.generate.instances import generate
    from qcpmodel.tasks.solve import solve

__all__ = [
    "InputError",
    "Problem",
    "Result",
    "SolverError",
    "check",
    "completions",
    "constraints",
    "convert",
    "count",
    "decode",
    "explain",
    "export",
    "extend",
    "generate",
    "read",
    "solve",
    "verify",
]

# Each name is imported on first use, so that the program and its child processes start sooner.
_HOMES = {
    "InputError": "model.errors",
    "Problem": "model.problem",
    "Result": "model.result",
    "SolverError": "model.errors",
    "check": "tasks.check",
    "completions": "tasks.count",
    "convert": "formats.writing",
    "count": "tasks.count",
    "explain": "tasks.explain.minimal",
    "decode": "tasks.decode",
    "extend": "tasks.extend.methods",
    "export": "tasks.export",
    "generate": "tasks.generate.instances",
    "read": "formats.reading",
    "solve": "tasks.solve",
    "verify": "model.verify",
}


def __getattr__(name: str) -> Any:
    if name == "constraints":
        return import_module("qcpmodel.constraints")
    if name not in _HOMES:
        raise AttributeError(f"module 'qcpmodel' has no attribute {name!r}")
    return getattr(import_module(f"qcpmodel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
