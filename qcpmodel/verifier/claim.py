"""A supposed completion under the verifier's eyes, with the words for what is wrong in it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.labels import Labels, Place, spelt

Rows = list[list[int]]
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Claim:
    labels: Labels
    square: Rows  # positions of symbols
    further: Sequence[Rows] = ()  # layers

    @property
    def layers(self) -> list[Rows]:
        return [self.square, *self.further]

    def __getitem__(self, place: Place) -> int:
        return self.square[place[0]][place[1]]

    @cached_property
    def array(self) -> NDArray[np.int64]:
        return np.array(self.square)

    @cached_property
    def counts(self) -> NDArray[np.int64]:
        """How often each row, and then each column, holds each symbol. Pre: it has no holes."""
        return np.array(
            [np.bincount(line, minlength=self.labels.order) for line in [*self.array, *self.array.T]]
        )

    def name(self, symbol: int) -> str:
        return spelt(self.labels.symbols[symbol])

    def cells(self, places: Iterable[Place]) -> str:
        return "cells " + " and ".join(self.labels.cell_name(*place) for place in places)

    def holds(self, *places: Place) -> str:
        return " and ".join(f"cell {self.labels.cell_name(*at)} holds {self.name(self[at])}" for at in places)

    def repeats(self, where: str, places: list[Place]) -> Iterator[str]:
        square = self.square
        if len({square[row][column] for row, column in places}) == len(places):
            return
        for symbol, found in shared((self[place], place) for place in places).items():
            if symbol >= 0:
                yield f"symbol {self.name(symbol)} is repeated in {where}: {self.cells(found)}"


def shared(entries: Iterable[tuple[Key, Place]]) -> dict[Key, list[Place]]:
    """The keys that several cells have."""
    groups = defaultdict(list)
    for key, place in entries:
        groups[key].append(place)
    return {key: places for key, places in groups.items() if len(places) > 1}
