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
    def joined(cls, parts: Iterable["Lists"]) -> Self:
        parts = [cls.of(), *parts]
        return cls.from_sizes(
            np.concatenate([part.sizes for part in parts]), np.concatenate([part.items for part in parts])
        )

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
