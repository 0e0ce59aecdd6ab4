"""Constraints that let no symbol repeat in some sets of cells."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, product

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import checked_integer
from qcpmodel.boolean.builder import Builder, Literals
from qcpmodel.constraints.syntax import (
    CELL_FOLLOWS,
    NUMBER_FOLLOWS,
    as_cells,
    as_labels,
    block_text,
    cell_text,
    statement,
)
from qcpmodel.model.grids import Grid, label_rows
from qcpmodel.model.labels import Cell, Label, Labels, Place, required_label, spelt
from qcpmodel.model.rule import Constraint, Rule, Symmetry, checked_by, variable
from qcpmodel.model.sketch import Sketch
from qcpmodel.verifier.claim import Claim


class Areas(Rule):
    allows_holes = True

    def violations(self, claim: Claim) -> Iterator[str]:
        return (violation for name, places in self.areas.items() for violation in claim.repeats(name, places))

    def lower(self, builder: Builder, square: Literals) -> None:
        builder.add_distinct(square, *self.areas.values())

    def minizinc(self) -> Iterator[str]:
        for places in filter(None, self.areas.values()):
            yield f"constraint all_different_int([{', '.join(map(variable, places))}]) :: domain;"


@statement("distinct (1, 1) (2, 2) (3, 4)", CELL_FOLLOWS)
@dataclass(frozen=True, repr=False)
class Distinct(Constraint):
    """No symbol stands twice in `cells`."""

    cells: Iterable[Cell] = checked_by(as_cells)

    def statement(self) -> str:
        return " ".join(["distinct", *map(cell_text, self.cells)])

    def rule(self, labels: Labels) -> Rule:
        places = labels.places(self.cells)
        return Areas(self, areas={"a distinct group": places}, sketch=Sketch(distinct=[places]))


@statement("boxes 2 x 3", NUMBER_FOLLOWS)
@dataclass(frozen=True, repr=False)
class Boxes(Constraint):
    """Sudoku boxes."""

    height: int = checked_by(lambda value: checked_integer("a box's height", value, 1))
    width: int = checked_by(lambda value: checked_integer("a box's width", value, 1))

    def statement(self) -> str:
        return f"boxes {self.height} x {self.width}"

    def rule(self, labels: Labels) -> Rule:
        if (size := self.height * self.width) != labels.order:
            raise InputError(f"a box of {size} cells cannot hold each of {labels.order} symbols once")
        height, width = labels.shape
        if height % self.height or width % self.width:
            raise InputError(f"these boxes do not tile {height} rows of {width}")
        corners = product(range(0, height, self.height), range(0, width, self.width))
        areas = {
            f"box {number}": list(product(range(top, top + self.height), range(left, left + self.width)))
            for number, (top, left) in enumerate(corners, 1)
        }
        return BoxAreas(self, box=(self.height, self.width), areas=areas, sketch=Sketch(areas))


class BoxAreas(Areas):
    """The verifier works the boxes out for itself."""

    def violations(self, claim: Claim) -> Iterator[str]:
        height, width = self.box or claim.labels.shape
        for top in range(0, len(claim.square), height):
            # Column by column, the cells of one box follow each other.
            band = [*chain(*zip(*claim.square[top : top + height], strict=True))]
            for left in range(0, len(claim.square[0]), width):
                if len(set(band[left * height : (left + width) * height])) < height * width:
                    box = product(range(top, top + height), range(left, left + width))
                    yield from claim.repeats("a box", list(box))


@dataclass(frozen=True, repr=False)
class Partition(Constraint):
    """The cells that `grid` marks alike hold every symbol."""

    grid: Grid = checked_by(lambda grid: tuple(map(as_labels, label_rows(grid))))

    def source(self, labels: Labels) -> str:
        return block_text(self.keyword.removesuffix(" a given square"), label_rows(self.grid))

    def parts(
        self, kind: str, labels: Labels, size: int
    ) -> tuple[dict[str, list[Place]], dict[Place, Label]]:
        """The cells of each part, and the mark of each cell. Marks are compared as text, like all labels."""
        if mismatch := labels.shape_mismatch(rows := label_rows(self.grid), "this grid"):
            raise InputError(mismatch)
        marks = {(i, j): required_label(rows[i][j]) for i, j in labels.all_places}
        titles = {str(mark): f"{kind} {spelt(mark)}" for mark in reversed(marks.values())}
        parts: dict[str, list[Place]] = {}
        for place, mark in marks.items():
            parts.setdefault(titles[str(mark)], []).append(place)
        for name, places in parts.items():
            if len(places) != size:
                raise InputError(f"{name} has {len(places)} cells, but needs {size}")
        return parts, marks


@statement("regions, a row of names for each row, then end")
class Regions(Partition):
    """`grid` names the region of each cell, and each region holds every symbol."""

    keyword = "regions"

    def rule(self, labels: Labels) -> Rule:
        areas, marks = self.parts("region", labels, labels.order)
        return Areas(self, areas=areas, sketch=Sketch(areas, marks))


@statement("diagonal")
class Diagonal(Constraint):
    """Both main diagonals hold every symbol."""

    keyword = "diagonal"

    def rule(self, labels: Labels) -> Rule:
        labels.require_square(self.keyword)
        main = [(row, row) for row in range(labels.order)]
        anti = [(row, labels.order - 1 - row) for row, _ in main]
        areas = {"the main diagonal": main, "the antidiagonal": anti}
        return DiagonalAreas(self, areas=areas, symmetry=Symmetry.SYMBOLS, sketch=Sketch(diagonals=True))


class DiagonalAreas(Areas):
    """The verifier works the diagonals out for itself."""

    def violations(self, claim: Claim) -> Iterator[str]:
        every = range(claim.labels.order)
        for columns in (every, reversed(every)):
            yield from claim.repeats("a diagonal", list(zip(every, columns, strict=True)))
