"""Python's ways of holding a square, as rows of labels."""

import os
from collections.abc import Iterable, Mapping, Set
from datetime import date
from typing import Any, Protocol

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import check_table_size, checked_order
from qcpmodel.model.labels import Label, LabelRows, as_label, required_label


class HasArray(Protocol):
    """A data frame, or one of our results."""

    def to_numpy(self) -> Any: ...


class HasGrid(Protocol):
    @property
    def grid(self) -> LabelRows: ...


Grid = Iterable[Iterable[Any]] | HasArray | HasGrid


def label_rows(grid: Grid, hole: Label | None = None) -> LabelRows:
    """The grid as lists of one length."""
    try:
        rows = [list(_in_order(row)) for row in _rows_of(grid)]
    except TypeError:
        raise InputError("a grid is a list of rows, each a list of symbols") from None
    widths = [len(row) for row in rows]
    checked_order(int(any(widths)))
    check_table_size(len(rows), max(widths))
    rows = [list(map(as_label, row)) for row in rows]
    usual = len(rows) if len(rows) in widths else max(set(widths), key=widths.count)
    for index, width in enumerate(widths):
        if width != usual:
            others = f"there are {usual} rows" if usual == len(rows) else f"others have {usual}"
            raise InputError(f"row {index + 1} has {width} cells, but {others}", row=index)
    if hole is None:
        return rows
    return [[None if str(cell) == str(hole) else cell for cell in row] for row in rows]


def labels_of(grid: Any) -> dict[str, list[Label]]:
    """The "symbols", "rows" and "columns" that it names. A data frame's count from 0 names nothing."""
    if hasattr(source := getattr(grid, "problem", grid), "givens"):
        return {kind: list(getattr(source, kind)) for kind in ("symbols", "rows", "columns")}
    if not hasattr(grid, "columns"):
        return {}
    axes = {"rows": list(getattr(grid, "index", [])), "columns": list(grid.columns)}
    return {kind: list(map(_name, axis)) for kind, axis in axes.items() if axis != list(range(len(axis)))}


def _name(value: Any) -> Label:
    if isinstance(value, date):
        return required_label(value)
    return value if type(value) in (int, float, str) else str(value)


def _rows_of(grid: Any) -> Any:
    if isinstance(grid, str | bytes | os.PathLike):
        raise InputError("a grid is a list of rows; `read` takes the name of a file")
    if hasattr(grid, "givens"):
        return grid.grid
    if hasattr(grid, "to_numpy"):
        # Iterating over a data frame gives its columns, or their names.
        grid = grid.to_numpy()
    if isinstance(grid, np.ndarray):
        # By way of its text, a float32 stays 0.1.
        return (grid.astype(str).astype(float) if grid.dtype in (np.float16, np.float32) else grid).tolist()
    return _in_order(grid)


def _in_order(items: Any) -> Any:
    """A mapping would give its keys, and a set any order."""
    if isinstance(items, Mapping | Set):
        raise TypeError
    return items
