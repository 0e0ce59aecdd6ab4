"""Complete Latin squares, or prove that it cannot be done. Only `__all__` is public."""

from qcpmodel.formats.reading import read
from qcpmodel.generate import generate
from qcpmodel.model.errors import InputError, SolverError
from qcpmodel.model.problem import Problem
from qcpmodel.model.result import Result
from qcpmodel.model.verify import verify
from qcpmodel.solving import solve

__all__ = ["InputError", "Problem", "Result", "SolverError", "generate", "read", "solve", "verify"]
