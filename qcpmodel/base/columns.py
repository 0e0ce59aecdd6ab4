"""Columns of a long table. They have few distinct values, and each is converted once."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError


class Column(NamedTuple):
    distinct: list[Any]
    codes: NDArray[np.int32]  # for each row, its place in `distinct`

    def converted(self, convert: Callable[[Any], Any]) -> "Column":
        """An error names its first row."""
        values = []
        for code, value in enumerate(self.distinct):
            checkpoint()
            try:
                values.append(convert(value))
            except InputError as error:
                error.row = int(np.argmax(self.codes == code))
                raise
        return Column(values, self.codes)

    def values(self, dtype: Any = object) -> NDArray[Any]:
        return np.array(self.distinct, dtype=dtype)[self.codes]


class GrowingColumn:
    def __init__(self) -> None:
        self._code_of = defaultdict[Any, int](count().__next__)
        self._codes = [np.zeros(0, np.int32)]

    def extend(self, values: Iterable[Any]) -> None:
        self._codes.append(np.fromiter(map(self._code_of.__getitem__, values), np.int32))

    def finished(self) -> Column:
        return Column(list(self._code_of), np.concatenate(self._codes))


def column_of(values: Iterable[Any]) -> Column:
    column = GrowingColumn()
    column.extend(values)
    return column.finished()
