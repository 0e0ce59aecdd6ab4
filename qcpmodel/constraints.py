"""Side constraints for `Problem(grid, constraints=[...])`, one for each statement of the spec language.

Cells are (row, column), each by label or from 1. Symbols are the problem's own.
"""

from qcpmodel.formats.spec import parse_identity
from qcpmodel.model.constraints import (
    Boxes,
    CellIn,
    CellNotIn,
    ColumnComplete,
    Compare,
    Constraint,
    Diagonal,
    Distinct,
    Idempotent,
    Mates,
    OrthogonalTo,
    Reduced,
    Regions,
    RowComplete,
    Symmetric,
)

__all__ = [
    "Boxes",
    "CellIn",
    "CellNotIn",
    "ColumnComplete",
    "Compare",
    "Diagonal",
    "Distinct",
    "Idempotent",
    "Identity",
    "Mates",
    "OrthogonalTo",
    "Reduced",
    "Regions",
    "RowComplete",
    "Symmetric",
]


def Identity(equation: str) -> Constraint:
    """A quasigroup identity such as "(a*b)*(b*a) = a", whose letters range over all symbols."""
    return parse_identity(equation)
