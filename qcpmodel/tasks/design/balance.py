"""Counts how a finished plan is balanced. It shares nothing with how the plan was made."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, combinations, pairwise
from typing import Any

import numpy as np

from qcpmodel.base.errors import SolverError, counted
from qcpmodel.model.labels import LabelRows

Balance = dict[str, Any]
Range = list[int]  # the least and the most

PHRASES = {
    "per_row": "each treatment is {} in each row",
    "per_column": "{} in each column",
    "replication": "{} in all",
    "pairs": "each meets each of the second set {}",
    "carry_over": "each directly follows each other one {}",
    "concurrence": "each pair shares a {line} {}",
    "meetings": "each pair meets {}",
    "home_games": "each team is at home {}",
}
# The count that a design is meant to make equal.
AIMS = {"williams": "carry_over", "youden": "concurrence"}


def balance_of(
    kind: str, order: int, squares: list[LabelRows], as_ranges: bool, has_even_columns: bool = True
) -> Balance:
    """How often each thing occurs, by the keys of PHRASES. Unless `as_ranges`, each is one number."""
    ranges = dict(_ranges(kind, order, squares))
    is_latin = ranges["per_row"][1] == 1 and (np.ptp(ranges["per_column"]) <= 1 or not has_even_columns)
    if kind == "youden" and not as_ranges:
        del ranges["per_column"]
    is_even = all(least == most for least, most in ranges.values())
    if not is_latin or not (as_ranges or is_even):
        raise SolverError("the design came out unbalanced")
    balance: Balance = ranges if as_ranges else {key: least for key, (least, _) in ranges.items()}
    return balance | {"imbalance": _imbalance(squares[0])} if kind == "spatial" else balance


def _ranges(kind: str, order: int, squares: list[LabelRows]) -> Iterator[tuple[str, Range]]:
    square = squares[0]
    columns = list(zip(*square, strict=True))
    for key, lines in (("per_row", square), ("per_column", columns)):
        yield key, _range(((i, each) for i, line in enumerate(lines) for each in line), len(lines) * order)
    if kind == "graeco":
        yield "pairs", _range(zip(chain(*square), chain(*squares[1]), strict=True), order**2)
    if kind == "youden":
        yield "concurrence", _concurrence(columns, order)
    if kind == "williams":
        if len(columns) < order:
            yield "replication", _range(chain(*square), order)
        yield "carry_over", _range(chain(*map(pairwise, square)), order * (order - 1))
        if len(columns) < order:
            yield "concurrence", _concurrence(square, order)


def _range(events: Iterable[Hashable], kinds: int) -> Range:
    counts = Counter(events).values()
    return [min(counts) if len(counts) == kinds else 0, max(counts, default=0)]


def _concurrence(blocks: Iterable[Iterable[Hashable]], order: int) -> Range:
    """Two treatments that repeat in a block meet once for each two of their plots."""
    numbers = dict[Hashable, int]()
    numbered = ([numbers.setdefault(each, len(numbers)) for each in block] for block in blocks)
    incidence = np.array([np.bincount(block, minlength=order) for block in numbered], dtype=np.float64)
    meetings = (incidence.T @ incidence)[np.triu_indices(order, 1)]
    return [int(meetings.min()), int(meetings.max())]


def _imbalance(rows: LabelRows) -> float:
    """The sum, over all pairs, of how far their total distance is from the mean. It is a number of thirds."""
    places = [{treatment: column for column, treatment in enumerate(row)} for row in rows]
    columns = np.array([[place[treatment] for place in places] for treatment in rows[0]])
    target = len(rows) * (len(columns) + 1)
    distances = (abs(columns[:number] - own).sum(axis=1) for number, own in enumerate(columns))
    thirds = sum(int(abs(3 * each - target).sum()) for each in distances)
    return thirds / 3 if thirds % 3 else thirds // 3


def balance_of_fixtures(teams: Iterable[Hashable], fixtures: list[dict[str, Any]]) -> Balance:
    """Pre: they are in the order of their rounds."""
    is_home: dict[Hashable, list[bool]] = {team: [] for team in teams}
    sides = [(game["round"], game[side], side == "home") for game in fixtures for side in ("home", "away")]
    for _, team, at_home in sides:
        is_home[team].append(at_home)
    pairs = Counter(frozenset((game["home"], game["away"])) for game in fixtures)
    meetings = {pairs[frozenset(pair)] for pair in combinations(is_home, 2)}
    if len(meetings) > 1 or len({side[:2] for side in sides}) < len(sides):
        raise SolverError("the fixtures came out wrong")
    home_games = [sum(each) for each in is_home.values()]
    breaks = sum(before == after for each in is_home.values() for before, after in pairwise(each))
    return {"meetings": meetings.pop(), "home_games": [min(home_games), max(home_games)], "breaks": breaks}


def balance_text(kind: str, balance: Balance) -> str:
    line = "column" if kind == "youden" else "row"
    phrases = [PHRASES[key].format(_times(balance[key]), line=line) for key in balance if key in PHRASES]
    if "breaks" in balance:
        phrases.append(counted(balance["breaks"], "break"))
    if "imbalance" in balance:
        phrases.append(f"spatial imbalance {balance['imbalance']:.2f}".removesuffix(".00"))
    return "; ".join(phrases)


def shortfall(kind: str, balance: Balance) -> str | None:
    """A sentence, if the plan is not perfect."""
    if balance.get("imbalance"):
        return "not perfect: that would take an imbalance of 0"
    keys = [AIMS[kind], "per_column"] if kind == "williams" else [AIMS[kind]] if kind in AIMS else []
    if not any(np.ptp(balance[key]) for key in keys):
        return None
    # Counts that differ by 1 have a total that cannot be shared equally. Of any others, nothing is proved.
    if (spread := max(int(np.ptp(counts)) for counts in balance.values())) > 1:
        return f"not perfect, and the best that was found: counts differ by up to {spread}"
    return "not perfect, but as even as these numbers allow"


def _times(times: int | Range) -> str:
    least, most = (times, times) if isinstance(times, int) else times
    if least == most:
        return {0: "never", 1: "once", 2: "twice"}.get(most, f"{most} times")
    if most == 1:
        return "at most once"
    return f"{least} {'or' if most == least + 1 else 'to'} {most} times"
