"""Complete Latin squares, or prove that it cannot be done. Only `__all__` is public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qcpmodel.formats.reading import read
from qcpmodel.generate import generate
from qcpmodel.model.errors import InputError, SolverError
from qcpmodel.model.problem import Problem
from qcpmodel.model.result import Result
from qcpmodel.model.verify import verify
from qcpmodel.solving import solve

if TYPE_CHECKING:
    from qcpmodel.baselines.crosscheck import check
    from qcpmodel.decoding import decode
    from qcpmodel.exporting import export

__all__ = [
    "InputError",
    "Problem",
    "Result",
    "SolverError",
    "check",
    "decode",
    "export",
    "generate",
    "read",
    "solve",
    "verify",
]

# Imported on first use, so that `qcpmodel solve` starts sooner.
_LAZY = {"check": "baselines.crosscheck", "decode": "decoding", "export": "exporting"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'qcpmodel' has no attribute {name!r}")
    return getattr(import_module(f"qcpmodel.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
