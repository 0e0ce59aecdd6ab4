"""The rule of a statement: its cases, and what the verifier says of them in a square."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from qcpmodel.base.errors import InputError, counted
from qcpmodel.language.evaluation import Evaluator, Undefined
from qcpmodel.language.grounding import Case
from qcpmodel.language.kinds import Number
from qcpmodel.language.nodes import Node
from qcpmodel.language.sketches import sketch_of
from qcpmodel.model.labels import HOLE, Labels, Mask, Place, spelt, where_clause
from qcpmodel.model.objective import MILLION, from_millionths
from qcpmodel.model.rule import Broken, Constraint, Expandable, Rule, TermRule, rule_of, set_origin
from qcpmodel.model.sketch import Sketch
from qcpmodel.terms.tabulation import table_of
from qcpmodel.terms.terms import area_of, conjuncts_of, place_of
from qcpmodel.verifier.claim import Claim, Rows

CELLS_NAMED = 6


@dataclass(frozen=True, repr=False)
class OneCase(Expandable):
    """What `explain` names of a statement that has several."""

    whole: Constraint
    number: int
    lets = ()

    def statement(self) -> str:
        return str(self)

    def source(self, labels: Labels) -> str:
        raise InputError(f"a spec cannot hold `{self}` without the rest of its `for`")

    def measure(self, labels: Labels, before: int) -> int:
        assert isinstance(self.whole, Expandable)
        return max(before, self.whole.measure(labels, 0))

    def rule(self, labels: Labels) -> Rule:
        return rule_of(self.whole, labels).parts()[self.number]


class Priced(NamedTuple):
    layers: Sequence[Rows]
    unmet: list[tuple[Case, int]]  # the wishes, with their costs in millionths
    total: int


@dataclass(eq=False, repr=False)
class Cases(TermRule):
    cases: list[Case]
    captions: tuple[str, ...] = ()
    is_loop: bool = False

    @classmethod
    def of(cls, constraint: Constraint, cases: list[Case], **fields: Any) -> "Cases":
        conditions = [term for case in cases if case.weight is None for term in conjuncts_of(case.term)]
        areas = enumerate(filter(None, map(area_of, conditions)), 1)
        return cls(
            constraint,
            cases,
            conditions=tuple(conditions),
            cost_terms=tuple((case.weight, case.term) for case in cases if case.weight is not None),
            areas={f"distinct group {number}": area for number, area in areas},
            **fields,
        )

    @cached_property
    def cell_level(self) -> bool:  # type: ignore[override]
        return len(self._restrictions) == len(self.conditions)

    @property
    def is_algebraic(self) -> bool:  # type: ignore[override]
        return bool(self.orthogonal)

    @cached_property
    def allows_holes(self) -> bool:  # type: ignore[override]
        is_simple = len(self._restrictions) + len(self.areas) == len(self.conditions)
        return is_simple and not (self.cost_terms or self.layers_read)

    @cached_property
    def _restrictions(self) -> list[tuple[Place, Mask]]:
        places = ((term, place_of(term.only_line)) for term in self.conditions if term.only_line)
        return [(place, table_of(term) == 1) for term, place in places if place]

    def restrict(self, permitted: Mask) -> None:
        for place, symbols in self._restrictions:
            permitted[place] &= symbols

    def parts(self) -> list[Rule]:
        if not self.is_loop:
            return [self]
        parts: list[Rule] = []
        for case in (case for case in self.cases if case.weight is None):
            one, (statement, line, where) = OneCase(self.constraint, len(parts)), _named(case)
            set_origin(one, line or 0, statement, where)
            parts.append(Cases.of(one, [case], positions=self.positions, layers_read=self.layers_read))
        return parts

    def sketched(self, labels: Labels) -> Sketch:
        is_all = not (self.is_loop or self.cost_terms)
        return sketch_of(self.conditions, labels, self.captions, is_all)

    def faults(self, claim: Claim) -> Iterator[str]:
        evaluator = Evaluator(claim.layers)
        holds = evaluator.holds_so_far if any(HOLE in row for row in claim.square) else evaluator.value
        for case in self._each(evaluator, "require"):
            if not holds(case.statement.parts[0]):
                statement, line, where = _named(case)
                place = f" in line {line}" if line else ""
                yield f"{_held(claim, evaluator)}, against `{statement}`{place}{where_clause(where)}"

    def broken(self, claim: Claim) -> Iterator[Broken]:
        for case, cost in self._priced(claim).unmet:
            statement, line, where = _named(case)
            yield Broken(line=line, statement=statement, where=where, cost=from_millionths(cost))

    def cost(self, claim: Claim) -> int:
        return self._priced(claim).total

    def _priced(self, claim: Claim) -> Priced:
        """The last one is kept, as the best square is priced again for the result."""
        last: Priced | None = vars(self).get("_last_priced")
        if last and last.layers == claim.layers:
            return last
        evaluator = Evaluator(claim.layers)
        unmet = list(self._unmet_wishes(evaluator))
        total = sum(cost for _, cost in unmet)
        for case in self._each(evaluator, "minimize"):
            with suppress(Undefined):
                total += millionths_of(evaluator, case.statement.parts[0])
        last = vars(self)["_last_priced"] = Priced(evaluator.layers, unmet, total)
        return last

    def _unmet_wishes(self, evaluator: Evaluator) -> Iterator[tuple[Case, int]]:
        for case in self._each(evaluator, "prefer"):
            if not evaluator.value(case.statement.parts[0]):
                yield case, millionths_of(evaluator, case.statement.parts[1])

    def _each(self, evaluator: Evaluator, op: str) -> Iterator[Case]:
        """Each is due while its variables are bound."""
        for case in self.cases:
            if case.statement.op == op:
                evaluator.seen.clear()
                evaluator.bound.update(zip(case.statement.data.variables, case.values, strict=True))
                yield case


def millionths_of(evaluator: Evaluator, amount: Node) -> int:
    decimals = amount.kind.decimals if isinstance(amount.kind, Number) else 0
    return int(evaluator.value(amount) * MILLION // 10**decimals)


def _named(case: Case) -> tuple[str, int | None, dict[str, Any]]:
    """Its statement, the line, and the variables' values."""
    text, variables = case.statement.data
    where = {each.name: each.labelled(value) for each, value in zip(variables, case.values, strict=True)}
    return text, case.statement.spot.line, where


def _held(claim: Claim, evaluator: Evaluator) -> str:
    """The cells that it has read."""
    facts = []
    for layer, row, column in islice(evaluator.seen, CELLS_NAMED):
        symbol, labels = evaluator.layers[layer][row][column], claim.labels.layers[layer]
        name = f"cell {labels.cell_name(row, column)}"
        name += f" of {claim.labels.titles[layer - 1]}" if layer else ""
        state = "is empty" if symbol == HOLE else f"holds {spelt(labels.symbols[symbol])}"
        facts.append(f"{name} {state}")
    if (hidden := len(evaluator.seen) - CELLS_NAMED) > 0:
        facts.append(f"it reads {counted(hidden, 'more cell')}")
    return " and ".join(facts) or "the condition is false in every square"
