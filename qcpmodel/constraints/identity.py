"""Quasigroup identities, where the product a*b is the symbol in row a, column b."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_EXPANSION, MAX_NESTING
from qcpmodel.boolean.builder import Builder, Literals
from qcpmodel.boolean.equations import add_equation
from qcpmodel.constraints.syntax import statement
from qcpmodel.model.labels import Labels, unquoted
from qcpmodel.model.patterns import Letter, Pattern, Product, Word, parts_of
from qcpmodel.model.rule import Constraint, Rule, Symmetry
from qcpmodel.verifier.claim import Claim
from qcpmodel.verifier.matches import matches

# As it is written: a letter, a number or a quoted label; or two sides and their operator.
Side = str | tuple["Side", "Side", str]
TABLES = {"*": "times", "\\": "under", "/": "over"}
DIVISIONS = {"\\": "times[a, under[a, b]] = b", "/": "times[over[b, a], a] = b"}


def Identity(equation: str) -> Constraint:
    """A quasigroup identity such as "(a*b)*(b*a) = a", whose letters range over all symbols.

    With != in place of =, the sides must differ for some values.
    """
    from qcpmodel.base.parsing import parse, refuse_deep_nesting

    refuse_deep_nesting(equation)
    return _equation(parse("spec", equation.strip(), "an identity looks like (a*b)*a = b", "equation"))


@statement("identity (a*b)*a = b, with brackets around every inner product", r"[ \t(].*=")
def _equation(tree: Any) -> Constraint:
    def side(node: Any) -> Side:
        if isinstance(node, str):
            return str(node)
        left, operator, right = node.children
        return side(left), side(right), str(operator) if operator in DIVISIONS else "*"

    if sum(1 for _ in tree.find_data("term")) > MAX_NESTING:
        raise InputError(f"an identity has at most {MAX_NESTING} products")
    left, relation, right = tree.children
    return Equation(side(left), side(right), str(relation))


@dataclass(frozen=True, repr=False)
class Equation(Constraint):
    left: Side
    right: Side
    relation: str = "="

    def statement(self) -> str:
        return f"identity {_text(self.left)} {self.relation} {_text(self.right)}"

    def rule(self, labels: Labels) -> Rule:
        labels.require_square("identity")
        left, right = _word(self.left, labels), _word(self.right, labels)
        parts, (rows, columns) = {*parts_of(left), *parts_of(right)}, labels.operands
        letters = tuple(sorted(part for part in parts if isinstance(part, Letter)))
        if max(labels.order, 2) ** len(letters) > MAX_EXPANSION:
            raise InputError(f"{len(letters)} letters make more than the limit of {MAX_EXPANSION:,} cases")
        pattern = Pattern(letters, ((left, "!=", right),), is_required=self.relation == "!=")
        if not rows == columns == sorted(rows):
            return IdentityRule(self, pattern, rows, columns)
        symmetry = Symmetry.NONE if pattern.constants else Symmetry.ELEMENTS
        return IdentityRule(self, pattern, rows, columns, symmetry=symmetry, patterns=(pattern,))


@dataclass(eq=False, repr=False)
class IdentityRule(Rule):
    difference: Pattern  # of its sides
    rows: list[int]  # of each symbol
    columns: list[int]
    is_algebraic = True

    def violations(self, claim: Claim) -> Iterator[str]:
        differs = matches(self.difference, claim.array[np.ix_(self.rows, self.columns)])
        if self.difference.is_required and not differs.any():
            yield "the sides are always equal"
        elif not self.difference.is_required and differs.any():
            case = zip(
                self.difference.letters, np.unravel_index(differs.argmax(), differs.shape), strict=True
            )
            values = ", ".join(f"{letter.name} = {claim.name(int(at))}" for letter, at in case)
            yield f"the sides differ for {values}" if values else "the sides differ"

    def lower(self, builder: Builder, square: Literals) -> None:
        add_equation(builder, square[np.ix_(self.rows, self.columns)], self.difference)

    def minizinc(self) -> Iterator[str]:
        def text(word: Word) -> str:
            if isinstance(word, Product):
                return f"{TABLES[word.operator]}[{text(word.left)}, {text(word.right)}]"
            return f"v_{word.name}" if isinstance(word, Letter) else str(word + 1)

        rows, columns = ([index + 1 for index in indices] for indices in (self.rows, self.columns))
        yield f"array[I, I] of var I: times = array2d(I, I, [x[r, c] | r in {rows}, c in {columns}]);"
        for operator in sorted({product.operator for product in self.difference.products} - {"*"}):
            yield f"array[I, I] of var I: {TABLES[operator]};"
            yield f"constraint forall(a, b in I)({DIVISIONS[operator]});"
        [(left, _, right)] = self.difference.tests
        quantifier, relation = ("exists", "!=") if self.difference.is_required else ("forall", "=")
        letters = ", ".join(map(text, self.difference.letters)) or "once"
        yield f"constraint {quantifier}({letters} in I)({text(left)} {relation} {text(right)});"


def _word(side: Side, labels: Labels) -> Word:
    if isinstance(side, tuple):
        return Product(_word(side[0], labels), side[2], _word(side[1], labels))
    if side[0].isalpha():
        return Letter(side)
    return labels.index("symbol", unquoted(side) if side[0] == '"' else int(side))


def _text(side: Side) -> str:
    if isinstance(side, str):
        return side
    return side[2].join(part if isinstance(part, str) else f"({_text(part)})" for part in side[:2])
