"""Complete Latin squares, or prove that it cannot be done. Only `__all__` is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qcpmodel import constraints
    from qcpmodel.baselines.crosscheck import check
    from qcpmodel.counting import completions, count
    from qcpmodel.decoding import decode
    from qcpmodel.explanation.minimal import explain
    from qcpmodel.exporting import export
    from qcpmodel.extend.methods import extend
    from qcpmodel.formats.reading import read
    from qcpmodel.formats.writing import convert
    from qcpmodel.generate.instances import generate
    from qcpmodel.model.errors import InputError, SolverError
    from qcpmodel.model.problem import Problem
    from qcpmodel.model.result import Result
    from qcpmodel.model.verify import verify
    from qcpmodel.solving import solve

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
    "check": "baselines.crosscheck",
    "completions": "counting",
    "convert": "formats.writing",
    "count": "counting",
    "explain": "explanation.minimal",
    "decode": "decoding",
    "extend": "extend.methods",
    "export": "exporting",
    "generate": "generate.instances",
    "read": "formats.reading",
    "solve": "solving",
    "verify": "model.verify",
}

# The first import of a subpackage binds its name here, which would hide the function of that name.
for _name in ("extend", "generate"):
    import_module(f"qcpmodel.{_name}")
    del globals()[_name]


def __getattr__(name: str) -> Any:
    if name == "constraints":
        return import_module("qcpmodel.constraints")
    if name not in _HOMES:
        raise AttributeError(f"module 'qcpmodel' has no attribute {name!r}")
    return getattr(import_module(f"qcpmodel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
