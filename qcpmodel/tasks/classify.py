"""Sorts full squares into classes, and gives their invariants."""

import math
import os
import time
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from qcpmodel.base.brief import brief
from qcpmodel.base.errors import InputError, counted
from qcpmodel.base.watching import finish_or_give_up, is_cancelled, tell
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.kernel import Equivalence, Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.model.progress import Report, watch_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.classes import equivalence_named, new_classes
from qcpmodel.runtime.supervise import supervise
from qcpmodel.solvers.counting.transversals import count_transversals

DEFAULT_SECONDS = 10.0
# Beyond the first no count of transversals ends in the default time, and beyond the second in days.
QUICKLY_COUNTED_ORDER, COUNTED_ORDER = 15, 20
# Up to here any square is classified sooner than a thread would start.
SMALL_ORDER = 8


@dataclass(frozen=True)
class Classification:
    """`number` is that of its class, from 1 as first seen. All of a class have the same `canonical` square.

    That is on the symbols 0..order-1. `symmetries` is the size of the square's group. `transversals` is None
    if they were not counted in time.
    """

    number: int
    canonical: list[list[int]]
    symmetries: int
    intercalates: int
    transversals: int | None

    __repr__ = brief

    def to_dict(self) -> dict[str, Any]:
        return {"class" if key == "number" else key: value for key, value in vars(self).items()}


def classify(
    squares: Iterable[Source] | str | os.PathLike[str],
    up_to: str = "isotopy",
    *,
    time_limit: float | None = None,
    cancel: Event | None = None,
    progress: Report | None = None,
) -> list[Classification]:
    """Sort full squares, or all those of a file, up to "isomorphism", "isotopy" or "main-class".

    `time_limit` is for counting the transversals of each class: by default 10 s, and up to order 15.
    A call that is cancelled returns the classes of the squares that it has come to.
    """
    classifier, limit = Classifier(up_to), Settings(time_limit=time_limit).time_limit
    if isinstance(squares, str | os.PathLike):
        from qcpmodel.formats.reading import read_all

        squares = read_all(squares)
    elif not isinstance(squares, Iterable):
        raise InputError("classify takes several squares, or a file; put a single one in a list")
    found = []
    with watch_of(cancel, progress):
        try:
            for square in squares:
                found.append(classifier.add(as_instance(square), limit))
                finish_or_give_up()
        except TimeoutError:
            # It may also come from `squares`, such as a listing at its time limit.
            if not is_cancelled():
                raise
    return found


class Classifier:
    def __init__(self, up_to: str) -> None:
        self.equivalence, self.squares = equivalence_named(up_to), 0
        self.classes: dict[Hashable, Classification] = {}

    def add(self, instance: Instance, time_limit: float | None) -> Classification:
        if instance.holes:
            place = instance.cell_name(*np.argwhere(instance.givens == HOLE)[0])
            holes = counted(instance.holes, "hole")
            raise InputError(f"only a full square has a class, and this has {holes}; the first is {place}")
        started, (canonical, symmetries) = time.perf_counter(), canonical_form(instance, self.equivalence)
        if (key := (canonical.shape, canonical.tobytes())) not in self.classes:
            transversals = None
            if instance.order <= (QUICKLY_COUNTED_ORDER if time_limit is None else COUNTED_ORDER):
                seconds = (
                    DEFAULT_SECONDS if time_limit is None else time_limit - (time.perf_counter() - started)
                )
                transversals = count_transversals(canonical, seconds, {"classes": len(self.classes)})
            invariants = symmetries, _intercalates(canonical), transversals
            self.classes[key] = Classification(len(self.classes) + 1, canonical.tolist(), *invariants)
        self.squares += 1
        tell({"classes": len(self.classes)})
        return self.classes[key]


def canonical_form(instance: Instance, equivalence: Equivalence) -> tuple[Square, int]:
    """With the number of its symmetries."""
    classes, stop = new_classes(instance, equivalence), Stop()
    frame = instance.framed(instance.givens[np.newaxis])
    if instance.order <= SMALL_ORDER:
        found = classes.canonical_form(frame, stop)
    else:
        found = supervise(lambda: classes.canonical_form(frame, stop), stop, None)
    if not found:
        raise TimeoutError("the call was cancelled")
    return found[0].astype(np.int16).reshape(instance.shape), math.prod(found[1].tolist())


def _intercalates(square: Square) -> int:
    """Two rows have one for each pair of columns in which they hold the same two symbols."""
    wide = square if len(square) <= square.shape[1] else square.T
    columns, total = np.arange(wide.shape[1]), 0
    for row, column_of in enumerate(np.argsort(wide, axis=1)):
        partners = column_of[wide[:row]]
        total += int((np.take_along_axis(partners, partners, axis=1) == columns).sum()) // 2
    return total
