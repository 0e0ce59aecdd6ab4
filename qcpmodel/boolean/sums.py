"""A bounded sum as it was stated, which says more to a propagator than its knapsacks do."""

from collections.abc import Sequence
from typing import NamedTuple


class Sum(NamedTuple):
    """The addends come to at least `low` and at most `high`."""

    cells: dict[int, Sequence[int]]  # by flat index in the first square: what each symbol adds
    others: list[tuple[list[int], list[int]]]  # literals, of which exactly one is true, and what each adds
    low: int
    high: int
