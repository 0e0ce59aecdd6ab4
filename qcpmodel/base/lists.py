"""Many lists of integers in two arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Lists:
    """List i is items[starts[i]:starts[i + 1]]."""

    starts: NDArray[np.int64]
    items: NDArray[np.int32]

    @classmethod
    def from_sizes(cls, sizes: NDArray[Any], items: NDArray[Any]) -> Self:
        starts = np.zeros(len(sizes) + 1, dtype=np.int64)
        np.cumsum(sizes, out=starts[1:])
        return cls(starts, np.ascontiguousarray(items, dtype=np.int32))

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]] = ()) -> Self:
        sizes = np.fromiter(map(len, lists), dtype=np.int64)
        return cls.from_sizes(sizes, np.fromiter(chain.from_iterable(lists), dtype=np.int32))

    @classmethod
    def of_rows(cls, rows: NDArray[Any]) -> Self:
        return cls.from_sizes(np.full(len(rows), rows.shape[1]), rows.ravel())

    @classmethod
    def joined(cls, parts: Iterable["Lists"]) -> Self:
        parts = [cls.of(), *parts]
        starts, done, items = np.zeros(1 + sum(map(len, parts)), dtype=np.int64), 0, 0
        for part in parts:
            np.add(part.starts[1:], items, out=starts[done + 1 : done + 1 + len(part)])
            done, items = done + len(part), items + len(part.items)
        return cls(starts, np.concatenate([part.items for part in parts], dtype=np.int32))

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    @property
    def owners(self) -> NDArray[np.int64]:
        """For each item, the list that it is in."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[list[int]]:
        items = self.items.tolist()
        return (items[start:end] for start, end in pairwise(self.starts.tolist()))

    def keeping_items(self, keep: NDArray[np.bool_]) -> Self:
        kept_before = np.concatenate([[0], np.cumsum(keep)])
        return type(self)(kept_before[self.starts], self.items[keep])

    def keeping_lists(self, keep: NDArray[np.bool_]) -> Self:
        return self.from_sizes(self.sizes[keep], self.items[np.repeat(keep, self.sizes)])

    def chunks(self, items: int) -> Iterator[Self]:
        """The same lists, about `items` items at a time."""
        cuts = np.searchsorted(self.starts, np.arange(items, len(self.items), items))
        for first, last in pairwise(sorted({0, *cuts.tolist(), len(self)})):
            starts = self.starts[first : last + 1]
            yield type(self)(starts - starts[0], self.items[starts[0] : starts[-1]])

    def simplified(self) -> Self:
        """As clauses: without repeated literals, and without those that hold a literal and its negation."""
        owners, variables = self.owners, np.abs(self.items)
        order = np.lexsort((self.items, variables, owners))
        items, variables = self.items[order], variables[order]
        same_variable = np.zeros(len(items), dtype=bool)
        same_variable[1:] = (owners[1:] == owners[:-1]) & (variables[1:] == variables[:-1])
        always_true = np.zeros(len(self), dtype=bool)
        always_true[owners[same_variable & (items != np.roll(items, 1))]] = True
        return type(self)(self.starts, items).keeping_items(~same_variable).keeping_lists(~always_true)


NO_LISTS = Lists.of()
