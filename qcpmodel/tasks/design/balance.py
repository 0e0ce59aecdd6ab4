"""Counts how a finished plan is balanced. It shares nothing with how the plan was made."""

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import chain, combinations, pairwise

from qcpmodel.model.errors import SolverError
from qcpmodel.model.labels import LabelRows

PHRASES = {
    "per_row": "each treatment is {} in each row",
    "per_column": "{} in each column",
    "pairs": "each meets each of the second set {}",
    "carry_over": "each directly follows each other one {}",
    "concurrence": "each pair shares a column {}",
}


def balance_of(kind: str, squares: list[LabelRows]) -> dict[str, int]:
    """How often each thing occurs, by the keys of PHRASES."""
    square, order = squares[0], len(squares[0][0])
    columns = list(zip(*square, strict=True))
    in_rows = ((i, each) for i, row in enumerate(square) for each in row)
    balance = {"per_row": _times(in_rows, len(square) * order)}
    if kind == "youden":
        pairs = (frozenset(pair) for column in columns for pair in combinations(column, 2))
        return balance | {"concurrence": _times(pairs, order * (order - 1) // 2)}
    in_columns = ((j, each) for j, column in enumerate(columns) for each in column)
    balance["per_column"] = _times(in_columns, order**2)
    if kind == "graeco":
        balance["pairs"] = _times(zip(chain(*square), chain(*squares[1]), strict=True), order**2)
    if kind == "williams":
        balance["carry_over"] = _times(chain(*map(pairwise, square)), order * (order - 1))
    return balance


def balance_text(balance: dict[str, int]) -> str:
    words = {1: "once", 2: "twice"}
    phrases = (PHRASES[key].format(words.get(times, f"{times} times")) for key, times in balance.items())
    return "; ".join(phrases)


def _times(events: Iterable[Hashable], kinds: int) -> int:
    counts = Counter(events)
    if len(counts) != kinds or len(set(counts.values())) != 1:
        raise SolverError("the design came out unbalanced")
    return counts.most_common(1)[0][1]
