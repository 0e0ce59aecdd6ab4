"""What users call symbols, rows and columns, and the positions that those labels stand for."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cached_property
from itertools import product
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import InputError, quoted, suggestion
from qcpmodel.base.numerals import AmbiguousNumeral, Numeral, WholeFloat, not_a_number, value_of, whole
from qcpmodel.terms.terms import Terms

Label = int | float | str
LabelRows = list[list[Label | None]]
SymbolLists = list[list[list[Label]]]  # by row and column
# Solvers see a rectangle in the top left of a square frame, whose other cells are ABSENT.
HOLE, NO_SYMBOL, ABSENT = -1, -2, -3
Square = NDArray[np.int16]  # positions of symbols
Mask = NDArray[np.bool_]  # by row, column and symbol
Cell = tuple[Label, Label]
Place = tuple[int, int]  # a cell by position, from 0

HOLE_MARKS = frozenset(
    [None, -1, "", *".-_?*\u2013\u2014\xb7", "NA", "<NA>", "N/A", "n/a", "#N/A", "NaN", "nan"]
)
BARE_WORD = re.compile(r"[^\W\d_][\w+-]*")
SHORT_DECIMAL = re.compile(r"-?[0-9]{1,9}(?:\.[0-9]{1,6})?")
LARGEST_NUMBER = 10**18
# By name, so that pandas need not be imported.
PANDAS_TIMES = {"Period", "Timedelta"}
MISSING_TYPES = ("NAType", "NaTType", "MaskedConstant")


def as_label(value: Any) -> Label | None:
    """Returns a plain int, float or str, or None if it is missing. A whole number is an int, a date text."""
    if value is None or (type(value) is int and abs(value) < LARGEST_NUMBER):
        return value
    if isinstance(value, Numeral | WholeFloat):
        return value
    if isinstance(value, str):
        return str(value)
    if type(value) is float and value % 1 > 0:
        return value
    if type(value).__name__ in MISSING_TYPES:
        return None
    if isinstance(value, np.datetime64):
        return as_label(value.astype("datetime64[us]").item())
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    if isinstance(value, date | time) or type(value).__name__ in PANDAS_TIMES:
        return str(value)
    if not isinstance(value, Number) or isinstance(value, bool | complex):
        raise InputError(f"{quoted(value)} is neither a number nor text")
    number: Any = value
    if number != number:
        return None
    if not -LARGEST_NUMBER < number < LARGEST_NUMBER:
        raise InputError("a number in a square has at most 18 digits")
    # By way of its text, a float32 stays 0.1.
    if number == int(number):
        return int(number)
    return float(str(number) if hasattr(number, "dtype") else number)


def required_label(value: object) -> Label:
    if type(value) is str or (type(value) is int and abs(value) < LARGEST_NUMBER):
        return value
    if (label := as_label(value)) is None:
        raise InputError("an empty value cannot name anything")
    return label


def as_number(value: Any) -> int | float:
    """Text counts too, such as 2.50 or 2,5."""
    if isinstance(text := value, str):
        # The usual case, ten times quicker.
        if SHORT_DECIMAL.fullmatch(text) and not isinstance(text, AmbiguousNumeral):
            value = float(text)
            return int(value) if value.is_integer() else value
        if (value := value_of(text)) is None:
            raise not_a_number(text)
    if not isinstance(number := as_label(whole(value)), int | float):
        raise InputError(f"{quoted(value)} is not a number", label=value)
    return number


def spelt(label: Label) -> str:
    """As a grid or a spec must write it: in quotes, unless it reads back the same without."""
    if not isinstance(label, str) or BARE_WORD.fullmatch(label):
        return str(label)
    if isinstance(label, Numeral) and not re.search(r"[,\s]", label):
        return str(label)
    return in_quotes(label)


def in_quotes(label: str) -> str:
    return json.dumps(label, ensure_ascii=not label.isprintable())


def unquoted(text: str) -> str:
    """Quoted text stays text, with the escapes of JSON."""
    try:
        label: str = json.loads(text, strict=False)
        label.encode()
    except ValueError:
        raise InputError(f"{quoted(str(text))} is badly quoted; write a backslash twice") from None
    return label


def listed(labels: Sequence[Label], most: int = 256) -> str:
    """For a message: a run as its two ends, and other labels one by one."""
    codes = [ord(label) if isinstance(label, str) and len(label) == 1 else label for label in labels]
    first = codes[0] if len(labels) > 4 else None
    if isinstance(first, int) and codes == list(range(first, first + len(codes))):
        return f"{spelt(labels[0])} to {spelt(labels[-1])}"
    return ", ".join(spelt(label)[:40] for label in labels[:most]) + (", ..." if len(labels) > most else "")


def written(value: Any) -> str:
    """A label, or a list of such values."""
    return f"({', '.join(map(written, value))})" if isinstance(value, list) else spelt(value)


def where_clause(values: Mapping[str, Any]) -> str:
    """To end a message with, if a rule has variables. Their values are by their names."""
    texts = (f"{name} = {written(value)}" for name, value in values.items())
    short = (text if len(text) <= 80 else text[:77] + "..." for text in texts)
    return f", where {', '.join(short)}" if values else ""


def positions_among(labels: Sequence[Label | None], wanted: Sequence[Label | None]) -> list[int] | None:
    """Where `labels` has each of `wanted`, if both are the same labels in some order."""
    position = {str(whole(label)): index for index, label in enumerate(labels)}
    keys = [str(whole(label)) for label in wanted]
    same = len(position) == len(labels) == len(keys) and position.keys() == set(keys)
    return [position[key] for key in keys] if same else None


def distinct_labels(kind: str, values: Iterable[Any] | None, order: int) -> tuple[Label, ...]:
    """The `order` labels of the symbols, rows or columns; 1 to `order` if there are none."""
    if values is None:
        return tuple(range(1, order + 1))
    labels = [label for label in map(as_label, values) if label is not None and label != ""]
    if len(labels) != order:
        raise InputError(f"the grid has {order} {kind}, not {len(labels)}")
    if kind == "symbols" and "." in labels:
        raise InputError("a dot marks a hole, and cannot be a symbol")
    # Compared as text, because 1 and "1" are written alike.
    [(commonest, times)] = Counter(map(str, labels)).most_common(1)
    if times > 1:
        raise InputError(f"{quoted(commonest)} names {times} {kind}")
    return tuple(labels)


def rows_of(height: int, width: int) -> str:
    return f"1 row of {width}" if height == 1 else f"{height} rows of {width}"


def size_text(height: int, width: int) -> str:
    return f"order {height}" if height == width else rows_of(height, width)


@dataclass(frozen=True, eq=False)
class Labels:
    symbols: tuple[Label, ...]
    rows: tuple[Label, ...]
    columns: tuple[Label, ...]
    is_table: bool = field(default=False, kw_only=True)  # so that it has any shape, and symbols may repeat
    name: str = field(default="", kw_only=True)  # of a layer, unless it is the first or a mate

    @property
    def order(self) -> int:
        return len(self.symbols)

    @property
    def shape(self) -> tuple[int, int]:
        """In a Latin rectangle, one side is shorter than the order."""
        return len(self.rows), len(self.columns)

    @property
    def is_square(self) -> bool:
        """Whether it is a Latin square."""
        return len(self.rows) == len(self.columns) and not self.is_table

    @cached_property
    def has_table(self) -> bool:
        """Whether any layer is one. Solvers then see them all as tables."""
        return any(layer.is_table for layer in self.layers)

    @property
    def frame(self) -> tuple[int, int]:
        return self.shape if self.has_table else (self.order, self.order)

    @property
    def side(self) -> int:
        """That of a cube in which all triples lie."""
        return max(*self.shape, self.order)

    @property
    def layers(self) -> Sequence["Labels"]:
        """Those of the first grid, then each mate's, then each named layer's."""
        return [self]

    @property
    def titles(self) -> list[str]:
        """What messages and written squares call the layers after the first."""
        further = enumerate(self.layers[1:], 1)
        return [f"layer {layer.name}" if layer.name else f"mate {number}" for number, layer in further]

    @cached_property
    def codes(self) -> dict[str, int]:
        """A number for the text of each label."""
        every = [self.rows, self.columns, *(each.symbols for each in self.layers)]
        texts = dict.fromkeys(str(label) for own in every for label in own)
        return {text: code for code, text in enumerate(texts)}

    @property
    def description(self) -> str:
        if self.is_table:
            return f"table of {rows_of(*self.shape)}"
        return f"Latin {'square' if self.is_square else 'rectangle'} of {size_text(*self.shape)}"

    @property
    def all_places(self) -> list[Place]:
        return list(product(range(len(self.rows)), range(len(self.columns))))

    @property
    def is_labelled(self) -> bool:
        return any(labels != tuple(range(1, len(labels) + 1)) for labels in (self.rows, self.columns))

    def new_terms(self) -> Terms:
        return Terms(*self.shape, {at: each.order for at, each in enumerate(self.layers) if each.is_table})

    def require_latin(self, keyword: str) -> None:
        if self.is_table:
            raise InputError(f"`{keyword}` needs a Latin square, and this is a table")

    def require_square(self, keyword: str) -> None:
        self.require_latin(keyword)
        if not self.is_square:
            raise InputError(f"`{keyword}` has a meaning only in a square, and this is a rectangle")

    def shape_mismatch(self, grid: LabelRows, name: str = "the square") -> str | None:
        for shape in {(len(grid), len(row)) for row in grid or [[]]} - {self.shape}:
            return f"{name} has {size_text(*shape)}, but the problem has {size_text(*self.shape)}"
        return None

    def framed(self, squares: Square) -> Square:
        frames = np.full((len(squares), *self.frame), ABSENT, dtype=np.int16)
        frames[:, : len(self.rows), : len(self.columns)] = squares
        return frames

    def cropped(self, frames: Square) -> Square:
        """By layer, row and column, from frames in any shape."""
        return frames.reshape(-1, *self.frame)[:, : len(self.rows), : len(self.columns)]

    @property
    def headings(self) -> tuple[Label, ...]:
        return self.rows if self.is_labelled and positions_among(self.rows, self.columns) else ()

    @property
    def operands(self) -> tuple[list[int], list[int]]:
        """The row and the column of each symbol: those that it labels, or else those at its position."""
        rows = positions_among(self.rows, self.symbols) if self.is_labelled else None
        columns = positions_among(self.columns, self.symbols) if self.is_labelled else None
        rows = rows or columns or list(range(self.order))
        return rows, columns or rows

    def place(self, cell: Cell) -> Place:
        return self.index("row", cell[0]), self.index("column", cell[1])

    def places(self, cells: Iterable[Cell]) -> list[Place]:
        """A row or column may be "*" or "first..last", unless that is a label. Sets may overlap."""
        spans = [(self.span("row", row), self.span("column", column)) for row, column in cells]
        singles = Counter((rows[0], columns[0]) for rows, columns in spans if len(rows) == len(columns) == 1)
        for place, times in singles.items():
            if times > 1:
                raise InputError(f"cell {self.cell_name(*place)} is listed {times} times")
        return list(dict.fromkeys(place for span in spans for place in product(*span)))

    def span(self, kind: str, label: Label) -> range:
        if (index := self._find(kind, label)) is not None:
            return range(index, index + 1)
        if label == "*":
            return range(len(getattr(self, kind + "s")))
        ends = label.split("..", 1) if isinstance(label, str) and ".." in label else [label]
        first, last = self.index(kind, ends[0]), self.index(kind, ends[-1])
        if first > last:
            raise InputError(f"the {kind}s {quoted(label)} run backwards", label=label)
        return range(first, last + 1)

    def index(self, kind: str, label: Label) -> int:
        """`kind` is "row", "column" or "symbol"."""
        if (index := self._find(kind, label)) is None:
            labels = getattr(self, kind + "s")
            hint = isinstance(label, str) and suggestion(label, labels)
            hint = hint or f"; the {kind}s are {quoted(labels[0])} to {quoted(labels[-1])}"
            raise InputError(f"there is no {kind} {quoted(label)}{hint}", label=label)
        return index

    def cell_name(self, row: int, column: int) -> str:
        return f"({spelt(self.rows[row])}, {spelt(self.columns[column])})"

    def line_name(self, line: int) -> str:
        """The lines are the rows, and then the columns."""
        column = line - len(self.rows)
        return f"row {spelt(self.rows[line])}" if column < 0 else f"column {spelt(self.columns[column])}"

    def labelled(self, square: Square) -> LabelRows:
        rows: LabelRows = self._labels[square].tolist()
        return rows

    def positions(self, cells: LabelRows) -> list[list[int]]:
        """HOLE for a hole, and NO_SYMBOL for a stranger."""
        known = self._positions
        try:
            return [[*map(known.__getitem__, row)] for row in cells]
        except KeyError:
            return [[*map(self._position, row)] for row in cells]

    def _position(self, label: Label | None) -> int:
        if label is None or label in self._positions:
            return self._positions[label]
        index = self._find("symbol", label)
        return self._positions.get(whole(label), NO_SYMBOL) if index is None else index

    def _find(self, kind: str, label: Label) -> int | None:
        """By its text, or else by the number that it spells."""
        indices = self._indices[kind]
        if (index := indices.get(str(label))) is None and isinstance(label, Numeral | WholeFloat):
            with suppress(InputError):
                return indices.get(str(as_number(label)))
        return index

    @cached_property
    def _labels(self) -> NDArray[np.object_]:
        return np.array([*self.symbols, None], dtype=object)

    @cached_property
    def _indices(self) -> dict[str, dict[str, int]]:
        """By a label's text. A label goes before a number from 1 that looks the same."""
        rows, columns, symbols = (
            {str(whole(label)): index for index, label in enumerate(labels)}
            | {str(label): index for index, label in enumerate(labels)}
            for labels in (self.rows, self.columns, self.symbols)
        )
        rows, columns = ({str(at + 1): at for at in range(len(each))} | each for each in (rows, columns))
        return {"row": rows, "column": columns, "symbol": symbols}

    @cached_property
    def _positions(self) -> dict[Label | None, int]:
        by_text = self._indices["symbol"]
        holes = {mark: HOLE for mark in [*HOLE_MARKS, 0] if mark is None or str(mark) not in by_text}
        return holes | {symbol: position for position, symbol in enumerate(self.symbols)}
