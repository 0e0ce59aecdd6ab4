"""Refutes quotas that cannot be met, by totals and by flows, and says why in a sentence.

A plane of the table's triples is one row, one column or one symbol. Along each of its two sides, lines need
at least so many triples and allow at most so many. Those can all be met if each side's needs fit into what
the other allows (Hoffman).
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import counted, in_words
from qcpmodel.encode.permitted import stated_choices
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, Mask, spelt
from qcpmodel.model.quotas import Counts
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, refuted
from qcpmodel.solvers import tuning

Flags = NDArray[np.bool_]
# From a plane, what its rows need and what its columns allow, to the rows that may get too little.
Search = Callable[[Flags, Counts, Counts], Flags]


def flows(job: Job) -> Searcher:
    for sentence in _findings(job.instance):
        if sentence:
            return refuted("argument", sentence)
        yield tuning.SECONDS_PER_STEP
    return UNDECIDED


def shortage(instance: Instance) -> str | None:
    return next(filter(None, _findings(instance)), None)


def _findings(instance: Instance) -> Iterator[str | None]:
    for layer in (layer for layer in instance.layers if layer.is_table):
        for sentence in _findings_in(layer):
            yield f"in layer {layer.name}, {sentence}" if sentence and layer.name else sentence


def _findings_in(instance: Instance) -> Iterator[str | None]:
    """All totals are one step, as they are quick and give the plainest sentence. Then symbols fail most."""
    mask = stated_choices(instance)
    lines = [partial(_in_line, instance, *each) for each in enumerate([*mask, *mask.swapaxes(0, 1)])]
    symbols = [
        partial(_of_symbol, instance, mask, *each) for each in product(range(instance.order), (True, False))
    ]
    yield next(filter(None, (plane(_all_rows) for plane in lines + symbols)), None)
    for plane in symbols + lines:
        checkpoint()
        yield plane(_rows_left_short)


def _in_line(instance: Instance, line: int, plane: Flags, search: Search) -> str | None:
    """`plane` is by cell and symbol."""
    name, (low, high), ones = instance.line_name(line), instance.quotas, np.ones(len(plane), np.int32)
    symbols = search(plane.T, low[line], ones) & (low[line] > 0)
    if (need := low[line, symbols].sum()) > (room := plane[:, symbols].any(axis=1).sum()):
        names = _names(instance.symbols, symbols)
        return f"{name} needs {need} {names}, but has {counted(room, 'cell')} for that"
    cells = search(plane, ones, high[line])
    if cells.sum() > (room := np.minimum(high[line], plane[cells].sum(axis=0)).sum()):
        names = _names(instance.symbols, plane[cells].any(axis=0)) or "no symbol"
        return f"{name} has {counted(cells.sum(), 'cell')} for {names}, but its quotas allow {room}"
    return None


def _of_symbol(instance: Instance, mask: Mask, symbol: int, is_by_column: bool, search: Search) -> str | None:
    height, plane = len(mask), mask[..., symbol]
    is_sure = plane & (mask.sum(axis=2) == 1)
    low, high = (each[:, symbol] for each in instance.quotas.within_lines(height))
    kind, other, needs, rooms = "rows", "columns", low[:height], high[height:]
    if is_by_column:
        kind, other, needs, rooms = other, kind, low[height:], high[:height]
        plane, is_sure = plane.T, is_sure.T
    needs = np.maximum(needs, is_sure.sum(axis=1))
    plane, rooms = plane & ~is_sure, np.maximum(rooms - is_sure.sum(axis=0), 0)
    lines = search(plane, needs - is_sure.sum(axis=1), rooms)
    room = np.minimum(rooms, plane[lines].sum(axis=0)).sum() + is_sure[lines].sum()
    if (need := needs[lines].sum()) <= room:
        return None
    names = _names(getattr(instance, kind), lines)
    subject = f"the {kind} need" if lines.all() else f"{kind} {names} need"
    subject = f"{kind[:-1]} {names} needs" if lines.sum() == 1 else subject
    return f"{subject} {need} {spelt(instance.symbols[symbol])}, but the {other} allow {room}"


def _names(labels: tuple[Label, ...], chosen: ArrayLike) -> str:
    places = np.flatnonzero(chosen)
    names = [spelt(labels[at]) for at in places]
    is_long_run = len(places) > 3 and np.ptp(places) < len(places)
    return f"{names[0]}..{names[-1]}" if is_long_run else in_words(names)


def _all_rows(plane: Flags, needs: Counts, rooms: Counts) -> Flags:
    return np.ones(len(plane), dtype=bool)


def _rows_left_short(plane: Flags, needs: Counts, rooms: Counts) -> Flags:
    """Returns rows that cannot all get what they need, or else none."""
    held, rooms = np.zeros_like(plane), rooms.copy()
    for row in np.flatnonzero(needs).tolist():
        free = np.flatnonzero(plane[row] & (rooms > 0))
        taken = free[np.argsort(-rooms[free], kind="stable")[: needs[row]]]
        held[row, taken] = True
        rooms[taken] -= 1
        for _ in range(needs[row] - len(taken)):
            if rivals := _augment(plane, held, rooms, row):
                return np.isin(np.arange(len(plane)), rivals)
    return np.zeros(len(plane), dtype=bool)


def _augment(plane: Flags, held: Flags, rooms: Counts, start: int) -> list[int]:
    """Gives that row one more column. If it cannot, it returns the rows that compete with it."""
    taker, given_up, queue = np.full(len(rooms), -1), {start: -1}, [start]
    for row in queue:
        reached = np.flatnonzero(plane[row] & ~held[row] & (taker < 0))
        taker[reached] = row
        for column in reached[rooms[reached] > 0][:1].tolist():
            rooms[column] -= 1
            while column >= 0:
                row = taker[column]
                held[row, column] = True
                if (column := given_up[row]) >= 0:
                    held[row, column] = False
            return []
        for holder, at in np.argwhere(held[:, reached]).tolist():
            if holder not in given_up:
                given_up[holder] = reached[at]
                queue.append(holder)
    return queue
