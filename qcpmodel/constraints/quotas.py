"""Tables, whose symbols may repeat, and the quotas that say how often."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.numerals import whole
from qcpmodel.constraints.syntax import LIKE_A_TITLE, Sheet, span_text, statement
from qcpmodel.model.labels import HOLE_MARKS, Label, Labels, spelt
from qcpmodel.model.quotas import Quotas
from qcpmodel.model.rule import Constraint, Remark, Rule, Symmetry, error_in
from qcpmodel.model.shape import Side, table_advice
from qcpmodel.verifier.claim import Claim

AMOUNT = re.compile(r"([0-9]{1,9})|([0-9]{1,9})?\.\.([0-9]{1,9})?")
HAS = r"[ \t]has[ \t].*[ \t.][0-9]++(?:\.\.)?[ \t]*+(?:#|$)"  # a title may say "has" too, but ends otherwise
LOOK = rf"[ \t]++(?:quotas[ \t]++from\b|\S.*{HAS})"
USAGE = '{0} 1 has A 2, B 0..1; or {0} quotas from "quotas.csv"'


@statement("table", LIKE_A_TITLE, "free_shape")
@dataclass(frozen=True, repr=False)
class FreeShape(Side):
    """Any number of rows and columns, in which symbols repeat freely."""

    keyword = "table"
    length: int = 1

    def statement(self) -> str:
        return self.keyword

    def rule(self, labels: Labels) -> Rule:
        return Tabular(self, symmetry=~Symmetry.NONE)


class Tabular(Remark):
    allows_holes = False


class Item(NamedTuple):
    """None stands for each line, or each symbol. One that names more wins."""

    line: Label | None
    symbol: Label | None
    amount: Label

    @property
    def rank(self) -> int:
        return 1 + 2 * (self.line is not None) + (self.symbol is not None)


@dataclass(frozen=True, repr=False)
class Quota(Constraint):
    kind: str  # "row" or "column"
    items: tuple[Item, ...]

    def statement(self) -> str:
        return "; ".join(self._lines())

    def source(self, labels: Labels) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        for line, items in groupby(self.items, lambda item: item.line):
            named = (
                ("each symbol" if symbol is None else spelt(symbol), amount) for _, symbol, amount in items
            )
            lines = f"each {self.kind}" if line is None else f"{self.kind} {span_text(line)}"
            yield f"{lines} has {', '.join(f'{name} {amount}' for name, amount in named)}"

    def rule(self, labels: Labels) -> Rule:
        if not labels.is_table:
            raise InputError(f"only a table has quotas{table_advice()}")
        height, width = labels.shape
        first, count, length = (0, height, width) if self.kind == "row" else (height, width, height)
        entries = []
        for item in self.items:
            lines = range(count) if item.line is None else labels.span(self.kind, item.line)
            symbols = range(labels.order) if item.symbol is None else labels.span("symbol", item.symbol)
            bounds = _bounds(item.amount, length)
            entries += [
                (first + line, symbol, *bounds, item.rank) for line, symbol in product(lines, symbols)
            ]
        return QuotaRule(self, np.array(entries, dtype=np.int32).reshape(-1, 5), symmetry=~Symmetry.NONE)


@statement("each row has A 2, B 0..1; or each column has each symbol 1", rf"[ \t]++(?:row|column)[ \t]*{HAS}")
def _each(kind: str, items: list[tuple[Label | None, str]]) -> Constraint:
    return Quota(kind, tuple(Item(None, *each) for each in items))


@statement(USAGE.format("row"), LOOK)
def _rows(*arguments: Any) -> Constraint:
    return Quota("row", tuple(_items(*arguments)))


@statement(USAGE.format("column"), LOOK)
def _columns(*arguments: Any) -> Constraint:
    return Quota("column", tuple(_items(*arguments)))


def _items(lines: Sheet | list[Label], items: Iterable[tuple[Label | None, str]] = ()) -> Iterator[Item]:
    if isinstance(lines, Sheet):
        return (
            Item(line, symbol, whole(cell)) for line, symbol, cell in lines.entries if cell not in HOLE_MARKS
        )
    return (Item(line, *each) for line, each in product(lines, items))


def _bounds(amount: Label, length: int) -> tuple[int, int]:
    if not (found := AMOUNT.fullmatch(str(amount))) or not any(found.groups()):
        raise InputError(
            f"a quota is a whole number, or a range such as 1..3, not {quoted(amount)}", label=amount
        )
    low = int(found[1] or found[2] or 0)
    high = int(found[1] or found[3] or max(low, length))
    if low > high:
        raise InputError(f"the quota {amount} runs backwards", label=amount)
    # Any number past the length says as much, and sums of these stay small.
    return min(low, 2**14), min(high, 2**14)


@dataclass(eq=False, repr=False)
class QuotaRule(Rule):
    entries: NDArray[np.int32]  # of line, symbol, low, high and rank
    cell_level = True

    @classmethod
    def settled(cls, rules: list[Rule], labels: Labels) -> list[Rule]:
        """Each keeps only the entries that no other replaces, so that it means the same on its own."""
        own = [rule for rule in rules if isinstance(rule, QuotaRule)]
        times = np.zeros((sum(labels.shape), labels.order, 5), dtype=np.int32)
        for rule in own:
            np.add.at(times, keys := tuple(rule.entries[:, [0, 1, 4]].T), 1)
            for line, symbol in rule.entries[times[keys] > 1, :2][:1].tolist():
                cause = f"{labels.line_name(line)} has two quotas for {spelt(labels.symbols[symbol])}"
                raise error_in(rule.constraint, f"{cause}: remove one")
        ranks = (times * np.arange(5)).max(axis=2)
        winners = {rule: rule.entries[ranks[tuple(rule.entries.T[:2])] == rule.entries[:, 4]] for rule in own}
        return [
            replace(rule, entries=winners[rule]) if isinstance(rule, QuotaRule) else rule for rule in rules
        ]

    def set_quotas(self, quotas: Quotas) -> None:
        lines, symbols, low, high, _ = self.entries.T
        quotas.low[lines, symbols] = low
        quotas.high[lines, symbols] = high

    def violations(self, claim: Claim) -> Iterator[str]:
        lines, symbols, low, high, _ = self.entries.T
        held = claim.counts[lines, symbols]
        for at in np.flatnonzero((held < low) | (held > high)):
            yield f"{claim.labels.line_name(lines[at])} has {held[at]} {claim.name(symbols[at])}"

    def minizinc(self) -> Iterator[str]:
        yield 'include "global_cardinality_low_up.mzn";'
        for line in np.unique(self.entries[:, 0]).tolist():
            _, symbols, low, high, _ = self.entries[self.entries[:, 0] == line].T
            lists = ", ".join(str(each.tolist()) for each in (symbols + 1, low, high))
            yield f"constraint global_cardinality_low_up(line({line + 1}), {lists});"
