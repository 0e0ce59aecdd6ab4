"""A partial Latin square to be completed: the public face of an Instance."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import check_table_size, checked_order
from qcpmodel.model.grids import Grid, label_rows, labels_of
from qcpmodel.model.instance import Instance, resolved
from qcpmodel.model.labels import Label, LabelRows, Labels, Square, distinct_labels
from qcpmodel.model.rule import Constraint, checked_constraint
from qcpmodel.model.shape import not_a_square, shape_of, sides_of, table_advice
from qcpmodel.model.symbols import infer_symbols


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """An immutable partial Latin square, with `Height` or `Width` a rectangle, or with "table" a table.

    `grid` is nested lists, an array, a data frame or a result, in your own symbols. A hole is None, NaN,
    a masked or missing value, -1, ".", the mark `hole`, or 0 where 0 is no symbol. `givens` holds positions
    in `symbols`, with -1 for a hole. `constraints` come from `qcpmodel.constraints` or `qcpmodel.rules`, or
    are statements of the spec language as text.
    """

    givens: Square
    symbols: tuple[Label, ...]
    rows: tuple[Label, ...]
    columns: tuple[Label, ...]
    constraints: tuple[Constraint, ...]

    def __init__(
        self,
        grid: Grid,
        *,
        symbols: Iterable[Any] | None = None,
        rows: Iterable[Any] | None = None,
        columns: Iterable[Any] | None = None,
        constraints: Iterable[Constraint | str] = (),
        hole: Label | None = None,
    ) -> None:
        cells, own = label_rows(grid, hole), labels_of(grid)
        listed, height, width = _listed(constraints), len(cells), len(cells[0])
        is_table = "table" in (sides := sides_of(listed.constraints))
        if height != width and not sides:
            raise not_a_square(height, width)
        lines = [
            distinct_labels(kind, own.get(kind) if names is None else names, count)
            for kind, names, count in (("rows", rows, height), ("columns", columns, width))
        ]
        symbols = own.get("symbols") if symbols is None else symbols
        if symbols is None:
            unnamed = Labels((), *lines)
            symbols, doubts = infer_symbols(cells, unnamed.headings, unnamed.cell_name, is_table)
            for doubt in doubts:
                warnings.warn(doubt, stacklevel=2)
        symbols = list(symbols)
        order = len(symbols) if is_table else max(height, width)
        check_table_size(height, width, order)
        if len(symbols) != order:
            raise InputError(f"the grid has {order} symbols, not {len(symbols)}{table_advice()}")
        labels = Labels(distinct_labels("symbols", symbols, order), *lines, is_table=is_table)
        with listed.naming_the_index():
            _show(self, resolved(labels, cells, listed.constraints))

    @classmethod
    def empty(
        cls,
        order: int,
        *,
        symbols: Iterable[Any] | None = None,
        rows: Iterable[Any] | None = None,
        columns: Iterable[Any] | None = None,
        constraints: Iterable[Constraint | str] = (),
    ) -> "Problem":
        """A square without givens. Symbols, rows and columns count from 1 unless they are named."""
        listed = _listed(constraints)
        rows, columns = (None if names is None else list(names) for names in (rows, columns))
        if "table" in (sides := sides_of(listed.constraints)):
            named = ("height", rows), ("width", columns)
            sides = {side: len(names) for side, names in named if names} | sides
        height, width = shape_of(checked_order(order), sides)
        grid = [[None] * width] * height
        symbols = range(1, order + 1) if symbols is None else symbols
        with listed.naming_the_index():
            return cls(grid, symbols=symbols, rows=rows, columns=columns, constraints=listed.constraints)

    @property
    def order(self) -> int:
        return len(self.symbols)

    @property
    def holes(self) -> int:
        return instance_of(self).holes

    @property
    def grid(self) -> LabelRows:
        """The givens in the problem's own symbols, with None for a hole."""
        return instance_of(self).grid

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<Problem of order {self.order} with {self.holes} holes>"

    def _repr_svg_(self) -> str:
        from qcpmodel.display.picture import svg

        return svg(instance_of(self), [self.grid])

    def _identity(self) -> tuple[object, ...]:
        return self.givens.tobytes(), self.symbols, self.rows, self.columns, self.constraints


class _Listed(NamedTuple):
    """One text may hold several constraints, and several texts one."""

    constraints: list[Constraint]
    indices: list[int]  # of each in the user's list

    @contextmanager
    def naming_the_index(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            pairs = zip(self.constraints, self.indices, strict=True)
            error.index = next((index for each, index in pairs if each is error.constraint), None)
            raise


def _listed(given: Iterable[Constraint | str]) -> _Listed:
    listed = _Listed([], [])
    entries = enumerate([given] if isinstance(given, str) else given)
    for is_text, run in groupby(entries, lambda entry: isinstance(entry[1], str)):
        if is_text:
            from qcpmodel.formats.dispatch import constraints_in_texts

            own = constraints_in_texts({index: str(text) for index, text in run}, listed.constraints)
        else:
            own = [(index, checked_constraint(each, index)) for index, each in run]
        for index, constraint in own:
            listed.constraints.append(constraint)
            listed.indices.append(index)
    return listed


def instance_of(problem: Problem) -> Instance:
    instance: Instance = vars(problem)["_instance"]
    return instance


def problem_of(instance: Instance) -> Problem:
    return _show(object.__new__(Problem), instance)


def _show(problem: Problem, instance: Instance) -> Problem:
    shown = {name: getattr(instance, name) for name in ("givens", "symbols", "rows", "columns")}
    constraints = tuple(rule.constraint for rule in instance.rules)
    vars(problem).update(shown, constraints=constraints, _instance=instance)
    return problem
