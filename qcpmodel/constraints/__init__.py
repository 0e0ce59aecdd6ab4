"""Side constraints for `Problem(grid, constraints=[...])`, one for each statement of the spec language.

Cells are (row, column), each by label or from 1. Symbols are the problem's own. Where cells are
listed, a row or column may also be "*", "first..last" or a range.
"""

from qcpmodel.constraints import layers, quotas, replanning  # noqa: F401 (their statements are only for text)
from qcpmodel.constraints.areas import Boxes, Diagonal, Distinct, Regions
from qcpmodel.constraints.cells import CellIn, CellNotIn, Idempotent, Reduced
from qcpmodel.constraints.comparison import Compare, Symmetric
from qcpmodel.constraints.completeness import ColumnComplete, RowComplete
from qcpmodel.constraints.costs import Cost, Costs
from qcpmodel.constraints.identity import Identity
from qcpmodel.constraints.mates import Mates, MateSymbols, OrthogonalTo
from qcpmodel.constraints.rectangles import Height, Width, Youden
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
    "Height",
    "Idempotent",
    "Identity",
    "MateSymbols",
    "Mates",
    "OrthogonalTo",
    "Product",
    "Reduced",
    "Regions",
    "RowComplete",
    "Sum",
    "Symmetric",
    "Width",
    "Youden",
]
