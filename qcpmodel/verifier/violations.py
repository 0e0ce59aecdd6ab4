"""Checks squares against an Instance. It shares no code with lowering or search, and stays plain."""

from collections.abc import Iterator
from itertools import chain

from qcpmodel.base.errors import quoted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, NO_SYMBOL, LabelRows, Labels
from qcpmodel.model.rule import Broken, Change
from qcpmodel.verifier.claim import Claim, Rows


def completion_violations(instance: Instance, squares: list[LabelRows]) -> Iterator[str]:
    """Of a square and its mates."""
    if len(squares) - 1 != instance.mates:
        yield f"the problem asks for {instance.mates} mates, but the square comes with {len(squares) - 1}"
        return
    layers, is_latin = list[Rows](), True
    for layer, square in enumerate(squares):
        if mismatch := instance.shape_mismatch(square):
            yield mismatch
            return
        layers.append((labels := instance.layer_labels[layer]).positions(square))
        givens = [[HOLE] * len(row) for row in square] if layer else instance.givens.tolist()
        for violation in _latin_violations(Claim(labels, layers[-1], []), square, givens):
            is_latin = False
            yield f"mate {layer}: {violation}" if layer else violation
    # Side constraints mean something only once every cell holds a symbol.
    if {HOLE, NO_SYMBOL}.isdisjoint(chain(*chain(*layers))):
        claim, is_sound = Claim(instance, layers[0], layers[1:]), True
        for violation in _rule_violations(instance, claim):
            is_sound = False
            yield violation
        if instance.original and is_latin and is_sound:
            yield from instance.original.violations(instance, claim)


def extension_violations(instance: Instance, square: LabelRows) -> Iterator[str]:
    """Like a completion's, but holes may stay empty. Pre: all rules allow holes."""
    if mismatch := instance.shape_mismatch(square):
        yield mismatch
        return
    claim = Claim(instance, instance.positions(square), [])
    yield from _latin_violations(claim, square, instance.givens.tolist(), partial=True)
    yield from _rule_violations(instance, claim)


def cost_of(instance: Instance, squares: list[LabelRows]) -> int:
    """Of a completion, in millionths. From the statements, not from the objective that solvers use."""
    claim = claim_of(instance, squares)
    return sum(rule.cost(claim) for rule in instance.rules if rule.has_costs)


def broken_wishes(instance: Instance, squares: list[LabelRows]) -> list[Broken]:
    """Of a completion."""
    claim = claim_of(instance, squares)
    return [wish for rule in instance.rules for wish in rule.broken(claim)]


def changes_in(instance: Instance, squares: list[LabelRows]) -> list[Change]:
    """Of a completion."""
    claim = claim_of(instance, squares)
    return [change for rule in instance.rules for change in rule.changes(claim)]


def claim_of(instance: Instance, squares: list[LabelRows]) -> Claim:
    square, *mates = map(Labels.positions, instance.layer_labels, squares)
    return Claim(instance, square, mates)


def _rule_violations(instance: Instance, claim: Claim) -> Iterator[str]:
    return (fault for rule in instance.rules for fault in rule.faults(claim))


def _latin_violations(claim: Claim, labels: LabelRows, givens: Rows, partial: bool = False) -> Iterator[str]:
    square = claim.square
    held, due, least = [*chain(*square)], [*chain(*givens)], HOLE if partial else 0
    for index in [at for at, symbol in enumerate(held) if symbol < least or HOLE != due[at] != symbol]:
        symbol, given = held[index], due[index]
        row, column = divmod(index, len(square[0]))
        if symbol == NO_SYMBOL:
            violation = f"holds {quoted(labels[row][column])}, which is no symbol"
        elif symbol == HOLE:
            violation = "is empty"
        else:
            violation = f"holds {claim.name(symbol)}, but {claim.name(given)} is given"
        yield f"cell {claim.labels.cell_name(row, column)} {violation}"
    if claim.labels.is_table:
        return
    for index, row_symbols in enumerate(square):
        if len(set(row_symbols)) < len(row_symbols):
            yield from claim.repeats("a row", [(index, other) for other in range(len(row_symbols))])
    for index, column_symbols in enumerate(zip(*square, strict=True)):
        if len(set(column_symbols)) < len(square):
            yield from claim.repeats("a column", [(other, index) for other in range(len(square))])
