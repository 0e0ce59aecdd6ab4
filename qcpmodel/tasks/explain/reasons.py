"""Reasons that fit in a sentence: some cells, or some symbols, have too few places between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import in_words
from qcpmodel.encode.permitted import permitted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Mask, spelt
from qcpmodel.solvers.algebraic.certificates import certificate
from qcpmodel.solvers.matching import hall_violator
from qcpmodel.solvers.tables.flows import shortage

NUMBER_WORDS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]


@dataclass(frozen=True, eq=False)
class Reason:
    sentence: str
    # The reason holds for as long as none of these triples is permitted: an index into a Mask.
    barred: tuple[Any, ...]
    # And as long as this rule is there, if the reason is about one of its areas.
    rule: object = None

    def holds(self, instance: Instance) -> bool:
        has_area = self.rule is None or self.rule in instance.rules
        return has_area and not permitted(instance)[self.barred].any()


class Certificate(Reason):
    """A rule's own short proof."""

    def holds(self, instance: Instance) -> bool:
        return certificate(instance) is not None


class Shortage(Reason):
    """Of a table's quotas."""

    def holds(self, instance: Instance) -> bool:
        return shortage(instance) is not None


@dataclass(frozen=True, eq=False)
class _Area:
    name: str
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    rule: object = None


def simple_reason(instance: Instance) -> Reason | None:
    """The one that involves the fewest cells or symbols, among those that we find."""
    if sentence := shortage(instance):
        return Shortage(sentence, ())
    mask = permitted(instance)
    for row, column in np.argwhere(~mask.any(axis=2))[:1].tolist():
        return Reason(f"no symbol is left for cell {instance.cell_name(row, column)}", (row, column))
    found = [*_crowded_areas(instance, mask), *_crowded_symbols(instance, mask)]
    if found:
        return min(found, key=lambda sized: sized[0])[1]
    return Certificate(sentence, ()) if (sentence := certificate(instance)) else None


def _areas(instance: Instance) -> Iterator[_Area]:
    rows, columns = np.indices(instance.shape)
    lines = () if instance.is_table else zip([*rows, *rows.T], [*columns, *columns.T], strict=True)
    yield from (_Area(instance.line_name(line), *places) for line, places in enumerate(lines))
    for rule in instance.rules:
        for name, places in rule.areas.items():
            rows, columns = np.array(places, dtype=np.intp).reshape(-1, 2).T
            yield _Area(name, rows, columns, rule)


def _crowded_areas(instance: Instance, mask: Mask) -> Iterator[tuple[int, Reason]]:
    for area in _areas(instance):
        yield from _repeated_givens(instance, area)
        options = mask[area.rows, area.columns]
        if not (violator := hall_violator(options)):
            continue
        cells, symbols = violator
        names = in_words([instance.cell_name(area.rows[cell], area.columns[cell]) for cell in cells])
        shared = f"{_counted(len(symbols), 'symbol')} ({_symbols(instance, symbols)})"
        barred = area.rows[cells, None], area.columns[cells, None], _others(symbols, instance.order)
        sentence = f"in {area.name}, the {_counted(len(cells), 'cell')} {names} share {shared}"
        yield len(cells), Reason(sentence, barred, area.rule)

        # Seen from the symbols' side, the same shortage may be smaller.
        if len(options) == instance.order and (violator := hall_violator(options.T)):
            symbols, cells = violator
            room = f"only {_counted(len(cells), 'cell')} for the symbols" if cells else "nowhere for symbol"
            elsewhere = _others(cells, len(options))
            barred = area.rows[elsewhere, None], area.columns[elsewhere, None], symbols
            sentence = f"{area.name} has {room} {_symbols(instance, symbols)}"
            yield len(symbols), Reason(sentence, barred, area.rule)


def _repeated_givens(instance: Instance, area: _Area) -> Iterator[tuple[int, Reason]]:
    givens = instance.givens[area.rows, area.columns]
    for symbol in np.flatnonzero(np.bincount(givens[givens != HOLE]) > 1).tolist():
        cells = np.flatnonzero(givens == symbol)[:2]
        barred = area.rows[cells, None], area.columns[cells, None], _others([symbol], instance.order)
        yield 0, Reason(f"{area.name} has symbol {_symbols(instance, [symbol])} twice", barred, area.rule)


def _crowded_symbols(instance: Instance, mask: Mask) -> Iterator[tuple[int, Reason]]:
    is_in_each_row = len(instance.columns) == instance.order and not instance.is_table
    for symbol, label in enumerate(instance.symbols if is_in_each_row else ()):
        if violator := hall_violator(mask[:, :, symbol]):
            rows, columns = violator
            names = in_words([spelt(instance.rows[row]) for row in rows])
            sentence = f"rows {names} have only {_counted(len(columns), 'column')} for symbol {spelt(label)}"
            barred = np.array(rows)[:, None], _others(columns, instance.order), symbol
            yield len(rows), Reason(sentence, barred)


def _others(chosen: list[int], order: int) -> list[int]:
    return sorted(set(range(order)) - set(chosen))


def _symbols(instance: Instance, symbols: list[int]) -> str:
    return in_words([spelt(instance.symbols[symbol]) for symbol in symbols])


def _counted(number: int, noun: str) -> str:
    word = NUMBER_WORDS[number] if number < len(NUMBER_WORDS) else number
    return f"{word} {noun}" if number == 1 else f"{word} {noun}s"
