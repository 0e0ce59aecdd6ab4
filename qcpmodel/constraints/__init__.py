"""Side constraints for `Problem(grid, constraints=[...])`, one for each statement of the spec language.

Cells are (row, column), each by label or from 1. Symbols are the problem's own. Where cells are
listed, a row or column may also be "*", "first..last" or a range.
"""

from qcpmodel.constraints.areas import Boxes, Diagonal, Distinct, OrthogonalTo, Regions
from qcpmodel.constraints.cells import CellIn, CellNotIn, Idempotent, Reduced
from qcpmodel.constraints.comparison import Compare, Symmetric
from qcpmodel.constraints.costs import Cost, Costs
from qcpmodel.constraints.identity import Identity
from qcpmodel.constraints.pairs import ColumnComplete, Mates, RowComplete
from qcpmodel.constraints.totals import Count, Product, Sum
from qcpmodel.constraints.tuples import Allowed
from qcpmodel.model.rule import Constraint

__all__ = [
    "Allowed",
    "Boxes",
    "CellIn",
    "CellNotIn",
    "ColumnComplete",
    "Compare",
    "Constraint",
    "Cost",
    "Costs",
    "Count",
    "Diagonal",
    "Distinct",
    "Idempotent",
    "Identity",
    "Mates",
    "OrthogonalTo",
    "Product",
    "Reduced",
    "Regions",
    "RowComplete",
    "Sum",
    "Symmetric",
]
