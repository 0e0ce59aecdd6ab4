"""Checks squares against an Instance. It shares no code with lowering or search, and stays plain."""

from collections.abc import Iterator
from itertools import chain

from qcpmodel.base.errors import in_words, quoted
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, NO_SYMBOL, LabelRows, Labels
from qcpmodel.model.rule import Broken, Change
from qcpmodel.verifier.claim import Claim, Rows


def completion_violations(instance: Instance, squares: list[LabelRows]) -> Iterator[str]:
    """Of a square and its further layers."""
    if len(squares) != len(instance.layers):
        asked = in_words(instance.titles) if instance.layers[-1].name else f"{instance.mates} mates"
        yield f"the problem asks for {asked}, but the square comes with {len(squares) - 1 or 'none'}"
        return
    for mismatch in filter(None, map(instance.shape_mismatch, squares)):
        yield mismatch
        return
    claims, faults = claims_of(instance, squares), 0
    titles = ["", *(f"{title}: " for title in instance.titles)]
    for title, (layer, claim), square in zip(titles, claims, squares, strict=True):
        for violation in _latin_violations(claim, square, layer.givens.tolist()):
            faults += 1
            yield title + violation
    # Side constraints mean something only once every cell holds a symbol.
    if {HOLE, NO_SYMBOL}.isdisjoint(chain(*chain(*claims[0][1].layers))):
        for title, (layer, claim) in zip(titles, claims, strict=True):
            for violation in _rule_violations(layer, claim):
                faults += 1
                yield title + violation
        if instance.original and not faults:
            yield from instance.original.violations(*claims[0])


def extension_violations(instance: Instance, square: LabelRows) -> Iterator[str]:
    """Like a completion's, but holes may stay empty. Pre: all rules allow holes."""
    if mismatch := instance.shape_mismatch(square):
        yield mismatch
        return
    claim = Claim(instance, instance.positions(square))
    yield from _latin_violations(claim, square, instance.givens.tolist(), partial=True)
    yield from _rule_violations(instance, claim)


def cost_of(instance: Instance, squares: list[LabelRows]) -> int:
    """Of a completion, in millionths. From the statements, not from the objective that solvers use."""
    claims = claims_of(instance, squares)
    return sum(rule.cost(claim) for layer, claim in claims for rule in layer.rules if rule.has_costs)


def broken_wishes(instance: Instance, squares: list[LabelRows]) -> list[Broken]:
    """Of a completion."""
    claim = claim_of(instance, squares)
    return [wish for rule in instance.rules for wish in rule.broken(claim)]


def changes_in(instance: Instance, squares: list[LabelRows]) -> list[Change]:
    """Of a completion."""
    claims = claims_of(instance, squares)
    return [change for layer, claim in claims for rule in layer.rules for change in rule.changes(claim)]


def claim_of(instance: Instance, squares: list[LabelRows]) -> Claim:
    square, *further = map(Labels.positions, instance.layers, squares)
    return Claim(instance, square, further)


def claims_of(instance: Instance, squares: list[LabelRows]) -> list[tuple[Instance, Claim]]:
    """The whole, and then each further layer on its own."""
    whole = claim_of(instance, squares)
    parts = zip(instance.further, whole.further, strict=True)
    return [(instance, whole), *((layer, Claim(layer, rows)) for layer, rows in parts)]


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
