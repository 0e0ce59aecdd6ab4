"""Python's ways of holding a square, as rows of labels."""

from collections.abc import Mapping, Set
from typing import Any

from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import Grid, Label, LabelRows, as_label
from qcpmodel.model.limits import checked_order


def label_rows(grid: Grid) -> LabelRows:
    """The grid as a square list of lists."""
    try:
        rows = [list(map(as_label, _in_order(row))) for row in _rows_of(grid)]
    except TypeError:
        raise InputError("a grid is a list of rows, each a list of symbols") from None
    order = len(rows)
    if len({len(row) for row in rows}) == 1 and len(rows[0]) != order:
        raise InputError(f"not a square: {order} rows of {len(rows[0])}")
    checked_order(order)
    for index, row in enumerate(rows):
        if len(row) != order:
            raise InputError(f"row {index + 1} has {len(row)} cells, but there are {order} rows", row=index)
    return rows


def axis_labels(grid: Grid, axis: str) -> list[Label] | None:
    """A data frame's "index" or "columns", unless they just count from 0."""
    labels = list(getattr(grid, axis, [])) if _is_frame(grid) else []
    if labels == list(range(len(labels))):
        return None
    return [label if isinstance(label, int | str) else str(label) for label in labels]


def _is_frame(grid: object) -> bool:
    return hasattr(grid, "columns") and hasattr(grid, "to_numpy")


def _rows_of(grid: Any) -> Any:
    if isinstance(grid, str | bytes):
        raise InputError("a grid is a list of rows, not one text; `read` takes the name of a file")
    if not _is_frame(grid):
        return _in_order(grid)
    # Iterating over a data frame gives its columns, or their names.
    return (grid.astype(object).where(grid.notna(), None) if hasattr(grid, "notna") else grid).to_numpy()


def _in_order(items: Any) -> Any:
    """A mapping would give its keys, and a set any order."""
    if isinstance(items, Mapping | Set):
        raise TypeError
    return items
