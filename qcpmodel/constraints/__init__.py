"""Side constraints for `Problem(grid, constraints=[...])`, one for each statement of the spec language.

Cells are (row, column), each by label or from 1. Symbols are the problem's own.
"""

from qcpmodel.constraints.areas import Boxes, Diagonal, Distinct, OrthogonalTo, Regions
from qcpmodel.constraints.cells import CellIn, CellNotIn, Idempotent, Reduced
from qcpmodel.constraints.comparison import Compare, Symmetric
from qcpmodel.constraints.identity import Identity
from qcpmodel.constraints.pairs import ColumnComplete, Mates, RowComplete
from qcpmodel.model.rule import Constraint

__all__ = [
    "Boxes",
    "CellIn",
    "CellNotIn",
    "ColumnComplete",
    "Compare",
    "Constraint",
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
