"""A problem as inner code sees it: in positions, with every label resolved."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, Self

import numpy as np

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import BadGivens, InputError, quoted, suggestion
from qcpmodel.model.labels import HOLE, NO_SYMBOL, LabelRows, Labels, Square, spelt
from qcpmodel.model.objective import Objective, objective_of
from qcpmodel.model.quotas import Quotas
from qcpmodel.model.rule import (
    Constraint,
    Expandable,
    Rule,
    Symmetry,
    blaming_constraint,
    checked_constraint,
    common_symmetry,
    error_in,
    rule_of,
)
from qcpmodel.model.shape import table_advice

if TYPE_CHECKING:
    from qcpmodel.verifier.claim import Claim


class Original(Protocol):
    """A model in another language, which a completion of its translation must satisfy too."""

    def violations(self, instance: "Instance", claim: "Claim") -> Iterator[str]: ...


@dataclass(frozen=True, eq=False)
class Instance(Labels):
    givens: Square
    rules: tuple[Rule, ...]
    original: Original | None = None
    is_hidden: bool = False  # a layer is, if completions that differ only in it count as one

    @property
    def holes(self) -> int:
        return int((self.givens == HOLE).sum())

    @property
    def grid(self) -> LabelRows:
        return self.labelled(self.givens)

    @property
    def mates(self) -> int:
        return sum(rule.mates or 0 for rule in self.rules)

    def with_givens(self, givens: Square) -> Self:
        """It shares all that has been worked out about the labels and rules."""
        other = object.__new__(type(self))
        vars(other).update(self._shared, givens=givens)
        return other

    def grounded(self, for_search: bool = False) -> Self:
        rules = tuple(rule.grounded(for_search) for rule in self.rules)
        return self if rules == self.rules else replace(self, rules=rules)

    @cached_property
    def _shared(self) -> dict[str, object]:
        self.positions(self.grid)
        cached = "further", "has_table", "objective", "quotas"
        return vars(self) | {name: getattr(self, name) for name in cached}

    @cached_property
    def quotas(self) -> Quotas:
        quotas = Quotas.unstated(self)
        for rule in self.rules:
            rule.set_quotas(quotas)
        return quotas

    @property
    def plan(self) -> Square | None:
        """The one that `near` names, with holes where it has no symbol."""
        if not (planned := next(filter(None, (rule.planned() for rule in self.rules)), None)):
            return None
        plan = np.full_like(self.givens, HOLE)
        plan[tuple(np.transpose(list(planned)))] = list(planned.values())
        return plan

    def ambiguous_positions(self) -> Iterator[InputError]:
        """Yields an error wherever a rule asks for the place of a symbol that may stand in several."""
        for rule in self.rules:
            for _, row, column, symbol in rule.positions:
                line = len(self.rows) + column if row is None and column is not None else row or 0
                if self.quotas.high[line, symbol] > 1:
                    cause = f"{self.line_name(line)} may have {spelt(self.symbols[symbol or 0])} more often"
                    name = "row_of" if row is None else "column_of"
                    yield error_in(rule.constraint, f"`{name}` needs a quota of at most 1, but {cause}")

    @cached_property
    def further(self) -> list["Instance"]:
        """The layers after the first. Each is an instance of its own, with the rules that bind only it."""
        alphabets = [rule.mate_symbols for rule in self.rules if rule.mate_symbols]
        alphabets += [self.symbols] * (self.mates - len(alphabets))
        mates = [
            Instance(own, self.rows, self.columns, np.full_like(self.givens, HOLE), ()) for own in alphabets
        ]
        return [*mates, *(rule.layer for rule in self.rules if rule.layer)]

    @property
    def layers(self) -> Sequence["Instance"]:
        return [self, *self.further]

    @property
    def has_hidden_layers(self) -> bool:
        return any(layer.is_hidden for layer in self.further)

    @property
    def orthogonal_mates(self) -> int:
        """The number of further layers, if each two layers must be orthogonal."""
        stated = {pair for rule in self.rules for pair in rule.orthogonal}
        return len(self.further) if len(stated) == math.comb(len(self.layers), 2) else 0

    def labelled_layers(self, squares: Square) -> list[LabelRows]:
        return [labels.labelled(square) for labels, square in zip(self.layers, squares, strict=True)]

    @cached_property
    def objective(self) -> Objective | None:
        coefficients = [rule.coefficients for rule in self.rules if rule.coefficients is not None]
        terms = [term for rule in self.rules for term in rule.cost_terms]
        patterns = tuple(pattern for rule in self.rules for pattern in rule.patterns if pattern.weight)
        return (
            objective_of(self, coefficients, terms, patterns) if coefficients or terms or patterns else None
        )

    @property
    def binds_layers(self) -> bool:
        """If not, the symbols of each further layer can be renamed."""
        return any(rule.binds_layers for rule in self.rules) or any(
            self.has_table
            or (layer.givens != HOLE).any()
            or Symmetry.SYMBOLS not in common_symmetry(layer.rules)
            for layer in self.further
        )

    @property
    def distinct_rules(self) -> list[Rule]:
        return list({rule.constraint: rule for rule in self.rules}.values())

    @property
    def long_header(self) -> list[str]:
        names = (layer.name or f"mate{number}" for number, layer in enumerate(self.further, 1))
        return ["row", "column", "symbol", *names]

    def long_rows(self, squares: list[LabelRows]) -> LabelRows:
        """A line for each cell. Each further layer has a column."""
        return [
            [row, column, *(square[i][j] for square in squares)]
            for i, row in enumerate(self.rows)
            for j, column in enumerate(self.columns)
        ]


def resolved(labels: Labels, cells: LabelRows, constraints: Iterable[Constraint]) -> Instance:
    givens = np.array(labels.positions(cells), dtype=np.int16)
    givens.flags.writeable = False
    _refuse_strangers(labels, cells, givens)
    if not labels.is_table:
        _refuse_repeats(labels, givens)
    constraints, rules = list(map(checked_constraint, constraints)), dict[int, Rule]()
    for index, constraint in enumerate(constraints):
        checkpoint()
        if not isinstance(constraint, Expandable):
            with blaming_constraint(constraint):
                rules[index] = rule_of(constraint, labels)
    _check_mates(list(rules.values()))
    for kind in dict.fromkeys(type(rule) for rule in rules.values()):
        rules = dict(zip(rules, kind.settled(list(rules.values()), labels), strict=True))
    names = labels.symbols, labels.rows, labels.columns
    instance = Instance(*names, givens, tuple(rules.values()), is_table=labels.is_table, name=labels.name)
    waiting = {index: each for index, each in enumerate(constraints) if isinstance(each, Expandable)}
    if not waiting:
        return instance
    size = 0
    for statement in waiting.values():
        with blaming_constraint(statement):
            size = statement.measure(instance, size)
    for index, statement in waiting.items():
        with blaming_constraint(statement):
            rules[index] = rule_of(statement, instance)
    instance = replace(instance, rules=tuple(rules[index] for index in sorted(rules)))
    for error in instance.ambiguous_positions():
        raise error
    return instance


def _check_mates(rules: list[Rule]) -> None:
    for second in [rule for rule in rules if rule.mates is not None][1:]:
        raise error_in(second.constraint, "the number of mates is stated more than once")
    naming = [rule.constraint for rule in rules if rule.mate_symbols]
    for spare in naming[sum(rule.mates or 0 for rule in rules) :]:
        raise error_in(
            spare, f"there are more lines of `mate-symbols` than mates: state `mates {len(naming)}`"
        )


def _refuse_strangers(labels: Labels, cells: LabelRows, givens: Square) -> None:
    for row, column in np.argwhere(givens == NO_SYMBOL)[:1].tolist():
        label = cells[row][column]
        raise BadGivens(
            f"cell {labels.cell_name(row, column)} holds {quoted(label)}, which is not among "
            f"the symbols {quoted(labels.symbols[0])} to {quoted(labels.symbols[-1])}"
            + (suggestion(label, labels.symbols) if isinstance(label, str) else ""),
            (row, column),
            label=label,
        )


def _refuse_repeats(labels: Labels, givens: Square) -> None:
    for kind, lines in (("row", givens), ("column", givens.T)):
        ordered = np.sort(lines, axis=1)
        is_repeat = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != HOLE)
        for line, rank in np.argwhere(is_repeat).tolist():
            places = np.flatnonzero(lines[line] == ordered[line, rank])[:2].tolist()
            first, second = [(line, place) if kind == "row" else (place, line) for place in places]
            raise BadGivens(
                f"symbol {quoted(labels.symbols[ordered[line, rank]])} is given twice in a {kind}: "
                f"cells {labels.cell_name(*first)} and {labels.cell_name(*second)}{table_advice()}",
                first,
                second,
            )
