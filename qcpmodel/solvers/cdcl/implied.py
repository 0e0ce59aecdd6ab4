"""Sums that follow from the stated ones, because a full row, column or region has a fixed total.

Take the cages that mostly lie in some rows from those rows' total, and the few cells that are left have a
known sum. Solvers of Killer Sudoku call them innies and outies. It works for any values of the symbols, so
also for counts, and for the exponents in a product.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.sums import Sum
from qcpmodel.solvers import tuning
from qcpmodel.solvers.switches import is_on

# A row has a factor for each cell, and then the total. All are whole numbers.
Equations = NDArray[np.float64]
Values = tuple[int, ...]  # by symbol

LARGEST_EXACT = 10**5  # of a factor or a value, so that floats add them up exactly


def implied_sums(model: BooleanModel) -> Iterator[Sum]:
    is_wanted = is_on("implied sums") and not model.is_table and model.order <= tuning.IMPLIED_SUMS_ORDER
    if not is_wanted or not (stated := _equations(model)):
        return
    rows, columns, regions = _full_sets(model)
    bands = [lines[a:b].sum(axis=0) for lines in (rows, columns) for a, b in _spans(len(lines))]
    pairs = [a + b for a, b in combinations(regions, 2)] if len(regions) <= model.order else []
    sets, fixed = np.vstack([rows, columns, regions]), model.fixed[0].ravel()
    unions = np.vstack([sets, *bands, *pairs])
    for values, equations in stated.items():
        checkpoint()
        held = np.where(fixed >= 0, np.array(values)[np.maximum(fixed, 0)], 0)
        scale = np.append(np.ones(len(fixed)), sum(values))
        own, starts = (_on_holes(each, fixed, held) for each in (equations, unions * scale))
        is_inside = starts[: len(sets), :-1] @ own[:, :-1].T == (own[:, :-1] ** 2).sum(axis=1)
        rests = starts[: len(sets)] - is_inside @ own
        found = np.vstack([_shortened(starts, own), rests[is_inside.any(axis=1)]])
        yield from _short_sums(found, values)


def _equations(model: BooleanModel) -> dict[Values, Equations]:
    """Those on cells of the first layer whose addends are multiples of the same values."""
    found = defaultdict(list)
    for cells, others, low, high in model.sums:
        if others or low != high or max(cells, default=0) >= model.order**2:
            continue
        equation, kinds = np.zeros(model.order**2 + 1), set()
        equation[-1] = low - sum(table[0] for table in cells.values())
        for cell, table in cells.items():
            steps = [weight - table[0] for weight in table]
            if factor := math.gcd(*steps) * (1 if next(filter(None, steps), 0) > 0 else -1):
                equation[cell] = factor
                kinds.add(tuple(step // factor for step in steps))
        if (
            len(kinds) == 1
            and max(*map(abs, values := kinds.pop()), abs(equation[:-1]).max()) < LARGEST_EXACT
        ):
            found[values].append(equation)
    return {values: np.array(equations) for values, equations in found.items() if len(equations) > 1}


def _full_sets(model: BooleanModel) -> tuple[Equations, Equations, Equations]:
    """The rows, the columns and the regions that hold every symbol, each with a total of 1."""
    order, (_, has_full_rows, has_full_columns) = model.order, model.must_cover
    grid = np.arange(order**2).reshape(order, order)

    def marked(sets: Sequence[Sequence[int]]) -> Equations:
        equations = np.zeros((len(sets), order**2 + 1))
        for equation, cells in zip(equations, sets, strict=True):
            equation[cells] = equation[-1] = 1
        return equations

    rows = grid[: model.height].tolist() if has_full_rows else []
    columns = grid.T[: model.width].tolist() if has_full_columns else []
    return marked(rows), marked(columns), marked(list(model.regions))


def _spans(lines: int) -> list[tuple[int, int]]:
    return [(first, end) for first, end in combinations(range(lines + 1), 2) if end - first > 1]


def _on_holes(equations: Equations, fixed: NDArray[np.int16], held: NDArray[np.int64]) -> Equations:
    return np.column_stack([equations[:, :-1] * (fixed < 0), equations[:, -1] - equations[:, :-1] @ held])


def _shortened(starts: Equations, stated: Equations) -> Equations:
    """Takes from each start the equation that shortens it most, until none does. Returns those changed."""
    found, factors, going_on = starts.copy(), stated[:, :-1], np.arange(len(starts))
    lengths = (factors**2).sum(axis=1)
    while len(going_on):
        overlaps = found[going_on, :-1] @ factors.T
        gains = 2 * abs(overlaps) - lengths
        is_shorter = gains.max(axis=1) > 0
        best, going_on = gains.argmax(axis=1)[is_shorter], going_on[is_shorter]
        found[going_on] -= np.sign(overlaps[is_shorter, best])[:, np.newaxis] * stated[best]
    return np.asarray(found[(found != starts).any(axis=1)])


def _short_sums(equations: Equations, values: Values) -> Iterator[Sum]:
    is_short = np.count_nonzero(equations[:, :-1], axis=1) <= tuning.IMPLIED_SUM_CELLS
    short = equations[is_short].astype(np.int64)
    signs = np.sign(short[np.arange(len(short)), (short != 0).argmax(axis=1)])
    for *factors, total in dict.fromkeys(map(tuple, (short * signs[:, np.newaxis]).tolist())):
        if cells := {
            cell: [factor * value for value in values] for cell, factor in enumerate(factors) if factor
        }:
            yield Sum(dict(cells), [], total, total)
        elif total:
            yield Sum({0: [0] * len(values)}, [], total, total)
