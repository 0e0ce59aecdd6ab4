"""A square as a file states it, before any rule of Latin squares is applied."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from qcpmodel.base.errors import InputError, option, quoted, visible
from qcpmodel.base.numerals import whole
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.source import REPLACEMENTS
from qcpmodel.formats.tables.cells import as_symbol, bare_label
from qcpmodel.formats.tables.rows import cell_name
from qcpmodel.model.grids import Grid, label_rows
from qcpmodel.model.instance import Original
from qcpmodel.model.labels import (
    HOLE_MARKS,
    Label,
    LabelRows,
    distinct_labels,
    listed,
    positions_among,
    spelt,
)
from qcpmodel.model.problem import Problem
from qcpmodel.model.rule import Constraint
from qcpmodel.model.shape import sides_of
from qcpmodel.model.symbols import infer_symbols

Headings = Sequence[Label | None]
# These cannot be taken for anything else, so reading them as holes is no news.
PLAIN_HOLES = {None, "", "."}
TEXTS_QUOTED = 8
# When prose is weighed against the square.
WORDS_PER_CELL = 2


@dataclass(frozen=True)
class Table:
    cells: LabelRows
    lines: Sequence[int] = ()  # the file's line for each row
    symbols: Sequence[Label] | None = None
    rows: Headings | None = None
    columns: Headings | None = None
    constraints: Sequence[Constraint] = ()
    # The format has no labels: `symbols` are its own numbers for the first symbol, the second, and so on.
    numbered: bool = False
    layers: Mapping[str, LabelRows] = field(default_factory=dict)  # by their titles, in lower case
    first_column: int = 0  # among the file's columns
    in_sheet: bool = False
    as_line: bool = False
    more: Sequence["Table"] = ()  # further squares, as in a field book with replicates
    original: Original | None = None
    spec: str = ""  # its text, if it is one
    # What the reader inferred, in phrases, and what it may have got wrong, in sentences.
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    symbols_inferred: bool = False
    boxes_added: bool = False  # for its form's sake
    # What is neither square nor known decoration: sentences that quote it, and the texts themselves.
    dropped: tuple[str, ...] = ()
    dropped_texts: tuple[str, ...] = ()

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def doubting(self, *doubts: str) -> Self:
        return replace(self, doubts=(*self.doubts, *doubts))

    def dropping(self, what: str, texts: Sequence[object]) -> Self:
        """`what` is a phrase such as "line 3 left aside"."""
        if not texts:
            return self
        quotes = [quoted(str(text), 100) for text in texts[:TEXTS_QUOTED]]
        sentence = f"{what}: {', '.join(quotes)}{', ...' if len(texts) > TEXTS_QUOTED else ''}"
        every = (*self.dropped_texts, *map(str, texts))
        return replace(self, dropped=(*self.dropped, sentence), dropped_texts=every)

    @property
    def is_mostly_dropped(self) -> bool:
        size = sum(max(1, len(text.split()) // WORDS_PER_CELL) for text in self.dropped_texts)
        return size > sum(map(len, [*self.cells, self.rows or (), self.columns or ()]))

    def problem(self) -> Problem:
        try:
            return Problem(
                self.cells,
                symbols=self.settled().symbols,
                rows=self.rows,
                columns=self.columns,
                constraints=self.constraints,
            )
        except InputError as error:
            error.index = None  # the list is not the user's
            if error.row is not None and self.lines:
                error.line = self.lines[error.row]
            raise

    def settled(self) -> Self:
        """With symbols, inferred if need be. A table of the wrong shape is left for `problem` to refuse."""
        if self.symbols is not None or not self._has_its_shape:
            return self
        inference = infer_symbols(label_rows(self.cells), self.headings, self._cell_name, self.is_table)
        return self.with_inferred_symbols(inference.symbols).doubting(*inference.doubts)

    def with_inferred_symbols(self, symbols: Sequence[Label]) -> Self:
        marks = self._present & {*HOLE_MARKS, 0} - {*symbols, *PLAIN_HOLES}
        notes = [f"{mark} as a hole" for mark in sorted(map(str, marks))]
        inferred = replace(self, symbols=symbols, symbols_inferred=True)
        return inferred.noting(f"symbols {listed(symbols)}", *notes)

    @property
    def order(self) -> int:
        return max([len(self.cells), *map(len, self.cells[:1])])

    @property
    def is_table(self) -> bool:
        return "table" in sides_of(self.constraints)

    @property
    def entries(self) -> list[tuple[Label, Label, Label | None]]:
        """The row, the column and the content of each cell."""
        cells = label_rows(self.cells)
        rows = distinct_labels("rows", self.rows, len(cells))
        columns = distinct_labels("columns", self.columns, len(cells[0]))
        return [(row, column, cells[i][j]) for i, row in enumerate(rows) for j, column in enumerate(columns)]

    def squares(self, titles: list[str]) -> list[LabelRows]:
        """Returns its cells, and its layers in that order. Any others follow, unless some are missing."""
        others = dict(self.layers)
        found = [others.pop(title) for title in map(str.lower, titles) if title in others]
        return [self.cells, *found, *(others.values() if len(found) == len(titles) else ())]

    @property
    def _has_its_shape(self) -> bool:
        widths = {len(row) for row in self.cells}
        return widths == {len(self.cells)} or (len(widths) == 1 and bool(sides_of(self.constraints)))

    @property
    def headings(self) -> list[Label]:
        """The labels of the rows, if the columns have the same ones."""
        labels = [label for label in self.rows or () if label is not None and label not in HOLE_MARKS]
        return labels if positions_among(labels, self.columns or ()) else []

    @property
    def used(self) -> set[Label | None]:
        return self._present - HOLE_MARKS

    @property
    def fits(self) -> bool:
        """It has no more symbols than its order. Readings are chosen by this, never by a clash."""
        if not self.is_table:
            return len(self._present - self._holes) <= self.order
        # A table may have any number, but hardly both words and numbers.
        return len({isinstance(whole(label), int) for label in self.used}) <= 1

    @property
    def repeated(self) -> Label | None:
        """A symbol that stands twice in a line, whatever the symbols turn out to be."""
        holes = self._holes
        for line in [*self.cells, *zip(*self.cells, strict=False)]:
            if len(set(filled := [cell for cell in line if cell not in holes])) < len(filled):
                twice: Label = next(cell for cell in filled if filled.count(cell) > 1)
                return twice
        return None

    @property
    def _holes(self) -> set[Label | None]:
        return self._present & HOLE_MARKS - set(self.symbols or ()) or {0}

    def with_sides(self, sides: Mapping[str, int]) -> Self:
        if not (missing := sides.keys() - sides_of(self.constraints).keys()):
            return self
        from qcpmodel.constraints import Height, Width
        from qcpmodel.constraints.quotas import FreeShape

        # A table's sides are those of its cells.
        kinds = (FreeShape,) if "table" in sides else (Height, Width)
        added = [kind(sides[kind.keyword]) for kind in kinds if kind.keyword in missing]
        return replace(self, constraints=[*added, *self.constraints])

    def with_boxes(self, height: int, width: int, hints: Hints) -> Self:
        """For a form that only Sudoku uses. A statement about boxes or regions goes before it."""
        is_stated = any(rule.lower().lstrip().startswith(("boxes", "regions")) for rule in hints.rules)
        if not hints.boxes or is_stated:
            return self
        from qcpmodel.constraints import Boxes

        note = f"a Sudoku with boxes {height} x {width} ({option('boxes', False)} leaves them off)"
        constraints = [*self.constraints, Boxes(height, width)]
        return replace(self, constraints=constraints, boxes_added=True).noting(note)

    def with_regions(self, names: LabelRows, source: str) -> Self:
        from qcpmodel.constraints import Regions

        return replace(self, constraints=[*self.constraints, Regions(names)]).noting(f"regions from {source}")

    def with_hole(self, mark: Label) -> Self:
        return self._renaming({cell: None for cell in self._present if str(whole(cell)) == str(whole(mark))})

    def with_symbols(self, symbols: Sequence[Label]) -> Self:
        """A numbered format's symbols are renamed in order, unless its cells hold the new ones."""
        stated = replace(self, symbols=symbols, numbered=False, symbols_inferred=False)
        numbers = list(self.symbols or range(1, self.order + 1))
        if not self.numbered or len(symbols) != len(numbers):
            texts = [symbol for symbol in symbols if isinstance(symbol, str)]
            spellings = {spelling: text for text in texts for spelling in _after_a_round_trip(text)}
            strangers = self.used - set(symbols)
            names = {cell: spellings[str(cell)] for cell in strangers if str(cell) in spellings}
            return stated._renaming(dict(names))
        if list(symbols) == numbers:
            return stated
        if self._present - {None, -1} <= set(symbols):
            return stated.noting("its numbers as the symbols themselves, not as positions")
        if any(hasattr(constraint, "symbols") for constraint in self.constraints):
            raise InputError("the symbols of a file that restricts cells cannot be renamed")
        return stated._renaming({-1: None, **dict(zip(numbers, symbols, strict=True))})

    def with_labels(self, rows: Headings | None, columns: Headings | None) -> Self:
        """Lines that have these labels already move to their places; any others are renamed in order."""
        table, orders = self, []
        unmoved = [list(range(size)) for size in (len(self.cells), max(map(len, self.cells), default=0))]
        for kind, own, new, every in zip(
            ("rows", "columns"), (self.rows, self.columns), (rows, columns), unmoved, strict=True
        ):
            order = positions_among(own, new) if own and new else every
            if order != every:
                table = table.noting(f"{kind} matched by {'label' if order else 'position, not by label'}")
            orders.append(order or every)
        squares = [self.cells, *self.layers.values()]
        if orders != unmoved and len({(len(square), len(row)) for square in squares for row in square}) == 1:
            table = table._with_each(lambda square: [[square[i][j] for j in orders[1]] for i in orders[0]])
            table = replace(table, lines=(), in_sheet=False)
        return replace(table, rows=rows or self.rows, columns=columns or self.columns)

    @property
    def _present(self) -> set[Label | None]:
        return {cell for row in self.cells for cell in row}

    def _renaming(self, names: dict[Label | None, Label | None]) -> Self:
        if not names:
            return self
        return self._with_each(lambda square: [[names.get(cell, cell) for cell in row] for row in square])

    def _with_each(self, changed: Callable[[LabelRows], LabelRows]) -> Self:
        layers = {title: changed(square) for title, square in self.layers.items()}
        return replace(self, cells=changed(self.cells), layers=layers)

    def _cell_name(self, row: int, column: int) -> str:
        if self.in_sheet and self.lines:
            return cell_name(self.lines[row], self.first_column + column)
        names = (
            (labels[index] if labels and index < len(labels) else None, index + 1)
            for labels, index in ((self.rows, row), (self.columns, column))
        )
        return "(" + ", ".join(spelt(number if label is None else label) for label, number in names) + ")"


def titled(mates: Iterable[Grid], named: Mapping[str, Grid]) -> dict[str, LabelRows]:
    """Returns them as the layers of a Table."""
    layers = {f"mate {number}": label_rows(mate) for number, mate in enumerate(mates, 1)}
    return layers | {f"layer {name.lower()}": label_rows(rows) for name, rows in named.items()}


def _after_a_round_trip(symbol: str) -> list[str]:
    """Writers spell out control characters. Readers replace look-alike signs, and may trim or convert."""
    text = "".join(REPLACEMENTS.get(character, character) for character in visible(symbol))
    return [text, str(as_symbol(bare_label(text.strip())))]
