"""The rule of a statement that is a few patterns. Its loops are written out only for those who need that."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qcpmodel.base.errors import PastLimit
from qcpmodel.boolean.builder import Builder, Literals, TooManyLiterals
from qcpmodel.boolean.equations import add_equation
from qcpmodel.language.nodes import Node
from qcpmodel.model.labels import where_clause
from qcpmodel.model.objective import from_millionths
from qcpmodel.model.patterns import Pattern
from qcpmodel.model.rule import Broken, Rule
from qcpmodel.verifier.claim import Claim
from qcpmodel.verifier.matches import matches


@dataclass(eq=False, repr=False)
class Patterned(Rule):
    statements: tuple[Node, ...]  # one for each pattern
    write_out: Callable[[], Rule]

    @property
    def has_costs(self) -> bool:
        return bool(self.patterns[0].weight)

    @property
    def cell_level(self) -> bool:  # type: ignore[override]
        return self.has_costs

    @cached_property
    def is_algebraic(self) -> bool:  # type: ignore[override]
        return not self.has_costs and any(each.is_nested and len(each.letters) > 1 for each in self.patterns)

    def grounded(self, for_search: bool) -> Rule:
        are_equations = self.is_algebraic and all(pattern.is_equation for pattern in self.patterns)
        return self if for_search and (are_equations or self.has_costs) else self._cases

    @cached_property
    def _cases(self) -> Rule:
        try:
            return self.write_out()
        except PastLimit as error:
            refusal = TooManyLiterals(error.cause)
            vars(refusal).update(vars(error))
            raise refusal from None

    def parts(self) -> list[Rule]:
        try:
            return [self] if self.is_algebraic else self._cases.parts()
        except TooManyLiterals:
            return [self]

    def lower(self, builder: Builder, square: Literals) -> None:
        for pattern in () if self.has_costs else self.patterns:
            add_equation(builder, square, pattern)

    def faults(self, claim: Claim) -> Iterator[str]:
        for pattern, statement in () if self.has_costs else zip(self.patterns, self.statements, strict=True):
            place = f" in line {statement.spot.line}" if statement.spot.line else ""
            if pattern.is_required and not matches(pattern, claim.array).any():
                yield f"no values meet `{statement.data.text}`{place}"
            for where in () if pattern.is_required else _cases_matching(pattern, claim):
                yield f"the square is against `{statement.data.text}`{place}{where_clause(where)}"

    def cost(self, claim: Claim) -> int:
        return sum(each.weight * int(np.count_nonzero(matches(each, claim.array))) for each in self.patterns)

    def broken(self, claim: Claim) -> Iterator[Broken]:
        for pattern, statement in zip(self.patterns, self.statements, strict=True):
            line, cost = statement.spot.line, from_millionths(pattern.weight)
            for where in _cases_matching(pattern, claim) if statement.op == "prefer" else ():
                yield Broken(line=line, statement=statement.data.text, where=where, cost=cost)


def _cases_matching(pattern: Pattern, claim: Claim) -> Iterator[dict[str, Any]]:
    """Yields the values of the variables in each match, by label."""
    variables: list[Any] = [letter.name for letter in pattern.letters]
    found = matches(pattern, claim.array)
    for index in np.flatnonzero(found):
        values = zip(variables, np.unravel_index(index, found.shape), strict=True)
        yield {variable.name: variable.labelled(int(value) + 1) for variable, value in values}
