"""Checks squares against an Instance. It shares no code with lowering or search, and stays plain."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from qcpmodel.model.claim import Claim, Rows
from qcpmodel.model.errors import quoted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.labels import HOLE, NO_SYMBOL
from qcpmodel.model.objective import from_millionths


def completion_faults(instance: Instance, squares: list[LabelRows]) -> Iterator[str]:
    """Of a square and its mates."""
    if len(squares) - 1 != instance.mates:
        yield f"the problem asks for {instance.mates} mates, but the square comes with {len(squares) - 1}"
        return
    layers: list[Rows] = []
    for layer, square in enumerate(squares):
        if fault := instance.shape_fault(square):
            yield fault
            return
        layers.append((legend := instance.legends[layer]).positions(square))
        givens = [[HOLE] * len(row) for row in square] if layer else instance.givens.tolist()
        for fault in _latin_faults(Claim(legend, layers[-1], []), square, givens):
            yield f"mate {layer}: {fault}" if layer else fault
    # Side constraints mean something only once every cell holds a symbol.
    if {HOLE, NO_SYMBOL}.isdisjoint(chain(*chain(*layers))):
        yield from _rule_faults(instance, Claim(instance, layers[0], layers[1:]))


def extension_faults(instance: Instance, square: LabelRows) -> Iterator[str]:
    """Like a completion's, but holes may stay empty. Pre: all rules allow holes."""
    if fault := instance.shape_fault(square):
        yield fault
        return
    claim = Claim(instance, instance.positions(square), [])
    yield from _latin_faults(claim, square, instance.givens.tolist(), partial=True)
    yield from _rule_faults(instance, claim)


def cost_of(instance: Instance, square: LabelRows) -> int | float:
    """From the statements themselves, not from the tariff that solvers use."""
    held, total = np.array(instance.positions(square)), 0
    for rule in instance.rules:
        if rule.charges is not None:
            rows, columns, symbols, amounts = rule.charges.T
            total += sum(amounts[held[rows, columns] == symbols].tolist())
    return from_millionths(total)


def _rule_faults(instance: Instance, claim: Claim) -> Iterator[str]:
    return (
        f"{fault}, against `{rule.constraint}`" for rule in instance.rules for fault in rule.faults(claim)
    )


def _latin_faults(claim: Claim, labels: LabelRows, givens: Rows, partial: bool = False) -> Iterator[str]:
    square = claim.square
    held, due, least = [*chain(*square)], [*chain(*givens)], HOLE if partial else 0
    for index in [at for at, symbol in enumerate(held) if symbol < least or HOLE != due[at] != symbol]:
        symbol, given = held[index], due[index]
        row, column = divmod(index, len(square[0]))
        if symbol == NO_SYMBOL:
            fault = f"holds {quoted(labels[row][column])}, which is no symbol"
        elif symbol == HOLE:
            fault = "is empty"
        else:
            fault = f"holds {claim.name(symbol)}, but {claim.name(given)} is given"
        yield f"cell {claim.legend.cell_name(row, column)} {fault}"
    for index, row_symbols in enumerate(square):
        if len(set(row_symbols)) < len(row_symbols):
            yield from claim.repeats("a row", [(index, other) for other in range(len(row_symbols))])
    for index, column_symbols in enumerate(zip(*square, strict=True)):
        if len(set(column_symbols)) < len(square):
            yield from claim.repeats("a column", [(other, index) for other in range(len(square))])
