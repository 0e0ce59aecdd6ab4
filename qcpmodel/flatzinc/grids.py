"""Where a model may keep its square. Whether one of these is Latin is for distinctness.py to prove."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product, takewhile
from typing import Any, NamedTuple

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.limits import MAX_ORDER
from qcpmodel.flatzinc.flat_model import Array, Atom
from qcpmodel.flatzinc.normal_form import NormalForm, variables_in

Atoms = tuple[Atom, ...]
IndexSets = tuple[range, ...]


class Grid(NamedTuple):
    name: str
    # A cell is an atom. In a cube it is a tuple of 0/1 atoms, one for each value, of which one is 1.
    rows: tuple[tuple[Any, ...], ...]
    values: Sequence[int]  # ascending
    is_table: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    @property
    def is_cube(self) -> bool:
        return isinstance(self.rows[0][0], tuple)

    @property
    def variables(self) -> Iterator[str]:
        return (name for row in self.rows for name in variables_in(*row))


def candidate_grids(form: NormalForm) -> Iterator[Grid]:
    """The likeliest first, and each once."""
    seen = set[object]()
    for grid in _Finder(form).grids():
        if grid.rows not in seen:
            seen.add(grid.rows)
            yield grid


def chunks(entries: Sequence[Any], size: int) -> tuple[Any, ...]:
    return tuple(tuple(entries[at : at + size]) for at in range(0, len(entries), size))


def values_of(form: NormalForm, atoms: Iterable[Atom]) -> list[int]:
    """Returns none at all, if they are more than any grid has."""
    domains = {form.domains[each] if isinstance(each, str) else range(each, each + 1) for each in atoms}
    values = [] if max(map(len, domains)) > MAX_ORDER else sorted(set().union(*domains))
    return values if len(values) <= MAX_ORDER else []


class _Finder:
    def __init__(self, form: NormalForm) -> None:
        self.form = form

    def grids(self) -> Iterator[Grid]:
        model, entries = self.form.model, self.form.entries
        arrays = {name: array for name, array in model.arrays.items() if array.kind in ("int", "bool")}
        shown = [name for name in model.outputs if name in arrays]
        layouts = [(name, shape) for name in shown for shape in self._shapes_of(arrays[name])]
        for name, shape in sorted(layouts, key=lambda layout: len(layout[1]) != 2):
            yield from self._in_shape(name, entries(arrays[name].entries), shape)
        for rows in self._crossing_lists():
            yield from self._plain("", rows)
        for array in arrays.values():
            if not array.index_sets and len(array.entries) > 4:
                yield from self._in_list(entries(array.entries))
        # An array that nothing shows is gone, but its variables still come first.
        declared = entries(tuple(model.variables))
        if order := len(values_of(self.form, declared[: 1 + math.isqrt(len(declared))] or [0])):
            binary = len(list(takewhile(self.form.is_binary, declared)))
            for length in (len(declared), order**2, round(binary ** (1 / 3)) ** 3):
                yield from self._in_list(declared[:length])

    def _shapes_of(self, array: Array) -> list[IndexSets]:
        """From version 2.8, MiniZinc gives a solver every array as a list."""
        if len(array.index_sets) > 1:
            return [array.index_sets] if array.entries else []
        return self._possible_shapes(self.form.entries(array.entries))

    def _possible_shapes(self, atoms: Atoms) -> list[IndexSets]:
        """Returns those of a grid, a cube and several grids. The largest grids come first."""
        size, order = len(atoms), len(values_of(self.form, atoms)) if atoms else 0
        sides = [side for side in range(2, min(size // 2, MAX_ORDER) + 1) if size % side == 0]
        grids = [(height, width) for height, width in product(sides, sides) if size % (height * width) == 0]
        shapes: list[tuple[int, ...]] = []
        for height, width in sorted(grids, key=math.prod, reverse=True):
            depth, longer = size // (height * width), max(height, width)
            if depth == 1 and order == longer:
                shapes.append((height, width))
            elif depth == longer and order == 2:
                shapes.append((height, width, depth))
            elif depth > 1 and order == longer > 2:
                shapes += [(depth, height, width), (height, width, depth)]
        shapes.sort(key=lambda shape: (len(shape), max(shape) if len(shape) == 2 else 0))
        return [tuple(range(1, side + 1) for side in shape) for shape in shapes]

    def _in_list(self, atoms: Atoms) -> Iterator[Grid]:
        for shape in self._possible_shapes(atoms):
            yield from self._in_shape("", atoms, shape)

    def _in_shape(self, name: str, atoms: Atoms, index_sets: IndexSets) -> Iterator[Grid]:
        shape = tuple(map(len, index_sets))
        if len(shape) == 2:
            yield from self._plain(name, chunks(atoms, shape[1]))
        elif len(shape) == 3:
            yield from self._cube(name, chunks(chunks(atoms, shape[2]), shape[1]), index_sets[2])
            yield from self._layers(name, atoms, shape)

    def _layers(self, name: str, atoms: Atoms, shape: tuple[int, ...]) -> Iterator[Grid]:
        """Several squares in one array, whose first or last index tells them apart."""
        if shape[0] <= max(shape[1:]):
            for layer in chunks(atoms, shape[1] * shape[2]):
                yield from self._plain(name, chunks(layer, shape[2]))
        if shape[2] < max(shape[:2]):
            for first in range(shape[2]):
                yield from self._plain(name, chunks(atoms[first :: shape[2]], shape[1]))

    def _plain(self, name: str, rows: tuple[Atoms, ...]) -> Iterator[Grid]:
        if len(values := values_of(self.form, chain(*rows))) == max(len(rows), len(rows[0])):
            yield Grid(name, rows, values)

    def _cube(self, name: str, rows: tuple[tuple[Atoms, ...], ...], values: range) -> Iterator[Grid]:
        has_shape = len(values) == max(len(rows), len(rows[0])) <= MAX_ORDER
        if has_shape and all(self._is_one_hot(cell) for row in rows for cell in row):
            yield Grid(name, rows, values)

    def _is_one_hot(self, atoms: Atoms) -> bool:
        names, numbers = frozenset(variables_in(atoms)), [each for each in atoms if isinstance(each, int)]
        are_binary = all(map(self.form.is_binary, atoms))
        total = self.form.unit_sums.get(names) if names else 0
        is_stated = len(names) + len(numbers) == len(atoms) and total == 1 - sum(numbers)
        return are_binary and sum(numbers) <= 1 and is_stated

    def _crossing_lists(self) -> Iterator[tuple[Atoms, ...]]:
        """Lists of distinct atoms that, one below the other, make columns which are such lists too."""
        lists = dict.fromkeys(
            call.arguments[0] for call in self.form.calls if call.name == "all_different_int"
        )
        by_first, starts = defaultdict(list), set[Atoms]()
        for each in filter(lambda each: 1 < len(each) <= MAX_ORDER, lists):
            by_first[each[0]].append(each)
            starts.update(each[:length] for length in range(1, len(each) + 1))

        def completed(rows: tuple[Atoms, ...], first_column: Atoms) -> Iterator[tuple[Atoms, ...]]:
            checkpoint()
            if len(rows) == len(first_column):
                yield rows
                return
            for row in by_first[first_column[len(rows)]]:
                if len(row) == len(rows[0]) and starts.issuperset(zip(*rows, row, strict=True)):
                    yield from completed((*rows, row), first_column)

        for corner in list(by_first.values()):
            for row in corner:
                for column in corner:
                    yield from completed((row,), column)
