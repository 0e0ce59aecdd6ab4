"""The rule of a statement that is a few patterns. Its loops are written out only for those who need that."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qcpmodel.base.errors import PastLimit
from qcpmodel.boolean.builder import Builder, Literals, TooManyLiterals
from qcpmodel.boolean.equations import add_equation
from qcpmodel.language.arrays import ArrayEvaluator
from qcpmodel.language.cases import millionths_of
from qcpmodel.language.evaluation import Evaluator
from qcpmodel.language.nodes import Node
from qcpmodel.model.labels import where_clause
from qcpmodel.model.objective import MILLION, from_millionths
from qcpmodel.model.rule import Broken, Rule
from qcpmodel.verifier.claim import Claim


@dataclass(eq=False, repr=False)
class Patterned(Rule):
    node: Node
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

    @property
    def _cases(self) -> Rule:
        if isinstance(self._written_out, TooManyLiterals):
            raise self._written_out
        return self._written_out

    @cached_property
    def _written_out(self) -> Rule | TooManyLiterals:
        """A refusal is kept too, as the plan asks again and again."""
        try:
            return self.write_out()
        except PastLimit as error:
            refusal = TooManyLiterals(error.cause)
            vars(refusal).update(vars(error))
            return refusal

    def parts(self) -> list[Rule]:
        try:
            return [self] if self.is_algebraic else self._cases.parts()
        except TooManyLiterals:
            return [self]

    def lower(self, builder: Builder, square: Literals) -> None:
        for pattern in () if self.has_costs else self.patterns:
            add_equation(builder, square, pattern)

    def faults(self, claim: Claim) -> Iterator[str]:
        for statement, where in self._unmet(claim, "require"):
            place = f" in line {statement.spot.line}" if statement.spot.line else ""
            yield f"the square is against `{statement.data.text}`{place}{where_clause(where)}"

    def broken(self, claim: Claim) -> Iterator[Broken]:
        for statement, where in self._unmet(claim, "prefer"):
            cost = from_millionths(millionths_of(Evaluator(), statement.parts[1]))
            yield Broken(line=statement.spot.line, statement=statement.data.text, where=where, cost=cost)

    def cost(self, claim: Claim) -> int:
        evaluator, total = ArrayEvaluator(claim.array), 0
        for cases, statement in evaluator.members(self.node):
            value = evaluator.value(statement.parts[0], cases)
            if statement.op == "prefer":
                total += millionths_of(Evaluator(), statement.parts[1]) * int(np.sum(cases & (value == 0)))
            else:
                total += MILLION * int(np.sum(cases * value))
        return total

    def _unmet(self, claim: Claim, op: str) -> Iterator[tuple[Node, dict[str, Any]]]:
        """Yields each case whose condition is false, with the values of its variables by label."""
        evaluator = ArrayEvaluator(claim.array)
        for cases, statement in (each for each in evaluator.members(self.node) if each[1].op == op):
            values = {
                each: np.broadcast_to(evaluator.bound[each], cases.shape).T
                for each in statement.data.variables
            }
            for index in map(
                tuple, np.argwhere((cases & (evaluator.value(statement.parts[0], cases) == 0)).T)
            ):
                yield statement, {each.name: each.labelled(int(own[index])) for each, own in values.items()}
