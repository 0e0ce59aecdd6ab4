"""Quasigroup identities, where the product a*b is the symbol in row a, column b."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_EXPANSION, MAX_NESTING
from qcpmodel.boolean.builder import Builder, Literals
from qcpmodel.constraints.syntax import statement
from qcpmodel.model.labels import Labels
from qcpmodel.model.rule import Constraint, Rule, Symmetry
from qcpmodel.verifier.claim import Claim

Word = str | tuple["Word", "Word"]  # a letter, or a product
Value = str | Literals


def Identity(equation: str) -> Constraint:
    """A quasigroup identity such as "(a*b)*(b*a) = a", whose letters range over all symbols."""
    from qcpmodel.base.parsing import parse, refuse_deep_nesting

    refuse_deep_nesting(equation)
    return _equation(parse("spec", equation.strip(), "an identity looks like (a*b)*a = b", "equation"))


@statement("identity (a*b)*a = b, with brackets around every inner product", r"[ \t(].*=")
def _equation(tree: Any) -> Constraint:
    def term(node: Any) -> Word:
        return str(node) if isinstance(node, str) else (term(node.children[0]), term(node.children[1]))

    if sum(1 for _ in tree.find_data("term")) > MAX_NESTING:
        raise InputError(f"an identity has at most {MAX_NESTING} products")
    return Equation(*map(term, tree.children))


@dataclass(frozen=True, repr=False)
class Equation(Constraint):
    left: Word
    right: Word

    def statement(self) -> str:
        return f"identity {_text(self.left)} = {_text(self.right)}"

    def rule(self, labels: Labels) -> Rule:
        labels.require_square("identity")
        letters, (rows, columns) = sorted(letters_in((self.left, self.right))), labels.operands
        if max(labels.order, 2) ** len(letters) > MAX_EXPANSION:
            raise InputError(f"{len(letters)} letters make more than the limit of {MAX_EXPANSION:,} cases")
        symmetry = Symmetry.ELEMENTS if rows == columns == sorted(rows) else Symmetry.NONE
        return IdentityRule(self, (self.left, self.right), letters, rows, columns, symmetry=symmetry)


@dataclass(frozen=True, eq=False)
class IdentityRule(Rule):
    sides: tuple[Word, Word]
    letters: list[str]
    rows: list[int]  # of each symbol
    columns: list[int]
    is_algebraic = True

    def violations(self, claim: Claim) -> Iterator[str]:
        table = np.array([[claim[i, j] for j in self.columns] for i in self.rows], dtype=np.uint8)
        axes = np.indices([len(table)] * len(self.letters), sparse=True)
        values = dict(zip(self.letters, axes, strict=True))

        def value(term: Word) -> Any:
            return values[term] if isinstance(term, str) else table[value(term[0]), value(term[1])]

        if (differs := value(self.sides[0]) != value(self.sides[1])).any():
            case = zip(self.letters, np.unravel_index(differs.argmax(), differs.shape), strict=True)
            yield "the sides differ for " + ", ".join(f"{name} = {claim.name(int(at))}" for name, at in case)

    def lower(self, builder: Builder, square: Literals) -> None:
        simpler, other = sorted(self.sides, key=_products)
        if not isinstance(other, str):
            lowering = _Lowering(builder, square[np.ix_(self.rows, self.columns)], self.letters)
            lowering.require(other, lowering.value(simpler))
        elif other != simpler and len(self.rows) > 1:
            builder.contradict()

    def minizinc(self) -> Iterator[str]:
        def text(term: Word) -> str:
            return f"v_{term}" if isinstance(term, str) else f"times[{text(term[0])}, {text(term[1])}]"

        rows, columns = ([index + 1 for index in indices] for indices in (self.rows, self.columns))
        yield f"array[I, I] of var I: times = array2d(I, I, [x[r, c] | r in {rows}, c in {columns}]);"
        letters, equation = ", ".join(map(text, self.letters)), " = ".join(map(text, self.sides))
        yield f"constraint forall({letters} in I)({equation});"


def letters_in(term: Word) -> set[str]:
    return {term} if isinstance(term, str) else letters_in(term[0]) | letters_in(term[1])


def _text(term: Word) -> str:
    if isinstance(term, str):
        return term
    return "*".join(part if isinstance(part, str) else f"({_text(part)})" for part in term)


def _products(term: Word) -> int:
    return 0 if isinstance(term, str) else 1 + _products(term[0]) + _products(term[1])


class _Lowering:
    """Arrays here have one axis for each letter, and three more for the row, column and symbol of a product.

    A term is a letter, or an array of literals whose last axis is the term's value. Any two of a
    product's row, column and symbol decide the third, so all its clauses hold in every direction.
    """

    def __init__(self, builder: Builder, square: Literals, letters: list[str]) -> None:
        self.builder, self.square, self.letters = builder, square, letters
        self.axes = np.indices([len(square)] * (len(letters) + 3), sparse=True)

    def value(self, term: Word) -> Value:
        if isinstance(term, str):
            return term
        row, column = term
        if isinstance(row, str) and isinstance(column, str):
            return self._entry(row, column, None)
        shape = [len(self.square) if letter in letters_in(term) else 1 for letter in self.letters]
        result = self.builder.new_variables([*shape, 1, 1, len(self.square)])
        self.builder.describe(result, "".join("s" if size > 1 else "-" for size in result.shape))
        self._relate(self.value(row), self.value(column), result)
        return result

    def require(self, product: tuple[Word, Word], result: Value) -> None:
        row, column = product
        # Dividing by a letter moves one product to the other side, and saves its auxiliary variables.
        if isinstance(result, str) and isinstance(column, str) and not isinstance(row, str):
            self.require(row, self._entry(None, column, result))
        elif isinstance(result, str) and isinstance(row, str) and not isinstance(column, str):
            self.require(column, self._entry(row, None, result))
        else:
            self._relate(self.value(row), self.value(column), result)

    def _entry(self, *letters: str | None) -> Literals:
        """The square's own literals, with the coordinate given as None for the value."""
        index = tuple(self.axes[-1] if letter is None else self._axis(letter) for letter in letters)
        return self._gather(index)

    def _relate(self, *row_column_symbol: Value) -> None:
        index, literals = [], []
        for axis, value in zip((-3, -2, -1), row_column_symbol, strict=True):
            if isinstance(value, str):
                index.append(self._axis(value))
            else:
                index.append(self.axes[axis])
                literals.append(value.swapaxes(-1, axis))
        self.builder.add_mutual_implications(self._gather(tuple(index)), *literals)

    def _axis(self, letter: str) -> Any:
        return self.axes[self.letters.index(letter)]

    def _gather(self, index: tuple[Any, ...]) -> Literals:
        self.builder.reserve(math.prod(np.broadcast_shapes(*(axis.shape for axis in index))))
        literals: Literals = self.square[index]
        return literals
