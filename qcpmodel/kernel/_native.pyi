from enum import Enum

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel

class Stop:
    """Ends kernel loops from another thread. A request cannot be taken back."""

    def request(self) -> None: ...
    @property
    def requested(self) -> bool: ...

class Strength(Enum):
    LINES = 0
    ALLDIFFERENT = 1
    SYMBOL_VIEW = 2

class Outcome(Enum):
    SOLVED = 0
    EXHAUSTED = 1
    PAUSED = 2

class Tree:
    """A search tree whose current node is always propagated; see tree.hpp. For one thread at a time."""

    @property
    def depth(self) -> int: ...
    @property
    def backtracks(self) -> int: ...
    @property
    def failed(self) -> bool: ...
    @property
    def holes(self) -> int: ...
    def symbols(self) -> NDArray[np.int16]:
        """Every cell of every layer, flat, with -1 for a hole."""

    def open_triples(self) -> NDArray[np.uint8]:
        """(layer, row, column, symbol) for what the holes may still take, in no special order."""

    def is_open(self, layer: int, row: int, column: int, symbol: int, /) -> bool: ...
    def decide(self, layer: int, row: int, column: int, symbol: int, /) -> None: ...
    def fail(self) -> None: ...
    def backtrack(self) -> None: ...
    def restart(self) -> None: ...
    def search(self, backtrack_limit: int, stop: Stop, /) -> Outcome: ...

def new_tree(model: BooleanModel, strength: Strength, seed: int, /) -> Tree: ...

class JacobsonMatthews:
    def __init__(self, order: int, seed: int, /) -> None: ...
    def advance(self, visits: int, /) -> None: ...
    def symbols(self) -> NDArray[np.int16]: ...
