"""Constraints on what some cells come to: a count, a sum or a product."""

import math
import operator
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_TOTAL
from qcpmodel.boolean import sums
from qcpmodel.boolean.builder import FALSE, Builder, Literals
from qcpmodel.constraints.syntax import as_cells, as_relation, as_symbols, cell_text, set_text, statement
from qcpmodel.model.labels import Cell, Label, Labels, Place, as_label, as_number
from qcpmodel.model.rule import Constraint, Rule, checked_by, variable
from qcpmodel.model.sketch import Cage, Sketch
from qcpmodel.verifier.claim import Claim

OPERATORS = {"<=": operator.le, "=": operator.eq, ">=": operator.ge}
LOOK = r"[^\S\n]*+\([^\n,]*+,[^\n=]*+="


@statement("count (1, *) (2, 1..3) in {1, 3} <= 2; also = and >=", LOOK)
@dataclass(frozen=True, repr=False)
class Count(Constraint):
    """How many of `cells` hold one of `symbols` is "<=", "=" or ">=" `number`."""

    cells: Iterable[Cell] | Cell = checked_by(as_cells)
    symbols: Iterable[Label] | Label = checked_by(as_symbols)
    relation: str = checked_by(partial(as_relation, OPERATORS))
    number: float = checked_by(as_number)

    def statement(self) -> str:
        cells, symbols = cell_text(*as_cells(self.cells)), set_text(as_symbols(self.symbols))
        return f"count {cells} in {symbols} {self.relation} {self.number}"

    def rule(self, labels: Labels) -> Rule:
        listed = {labels.index("symbol", label) for label in as_symbols(self.symbols)}
        values = [Fraction(symbol in listed) for symbol in range(labels.order)]
        places = labels.places(as_cells(self.cells))
        return Total(self, places, values, self.relation, Fraction(str(self.number)))


@statement("sum (1, 1) (1, 2) = 15; also <= and >=", LOOK)
@dataclass(frozen=True, repr=False)
class Sum(Constraint):
    """The symbols in `cells`, which are numbers, add up to "<=", "=" or ">=" `total`."""

    cells: Iterable[Cell] | Cell = checked_by(as_cells)
    relation: str = checked_by(partial(as_relation, OPERATORS))
    total: float = checked_by(as_number)

    def statement(self) -> str:
        return f"sum {cell_text(*as_cells(self.cells))} {self.relation} {self.total}"

    def rule(self, labels: Labels) -> Rule:
        places, values = labels.places(as_cells(self.cells)), _values(labels)
        if max(map(abs, values)) * _denominator(values) * len(places) > MAX_TOTAL:
            raise InputError("these symbols have too many digits to be added exactly")
        sketch = Sketch(cages=[Cage(places, "+", self.relation, self.total)])
        return Total(self, places, values, self.relation, Fraction(str(self.total)), sketch=sketch)


@dataclass(frozen=True, repr=False)
class Product(Constraint):
    """The symbols in `cells`, which are numbers, multiply to `total`."""

    cells: Iterable[Cell] | Cell = checked_by(as_cells)
    total: float = checked_by(as_number)

    def statement(self) -> str:
        return f"product {cell_text(*as_cells(self.cells))} = {self.total}"

    def rule(self, labels: Labels) -> Rule:
        places = labels.places(as_cells(self.cells))
        sketch = Sketch(cages=[Cage(places, "\N{MULTIPLICATION SIGN}", "=", self.total)])
        return ProductRule(self, places, _values(labels), Fraction(str(self.total)), sketch=sketch)


@statement("product (1, 1) (1, 2) = 12", LOOK)
def _product(cells: list[Cell], relation: str, total: float) -> Constraint:
    if relation != "=":
        raise InputError("a product can only be stated with =")
    return Product(cells, total)


def _values(labels: Labels) -> list[Fraction]:
    try:
        return [Fraction(str(as_number(symbol))) for symbol in labels.symbols]
    except InputError as error:
        raise InputError(f"this needs symbols that are numbers, but {error.cause}") from None


def _denominator(values: list[Fraction]) -> int:
    return math.lcm(*(value.denominator for value in values))


def _literals(square: Literals, places: list[Place]) -> Literals:
    cells: Literals = square[[row for row, _ in places], [column for _, column in places]]
    return cells


def _bound(
    builder: Builder,
    square: Literals,
    places: list[Place],
    values: list[int],
    relation: str,
    total: Fraction | int,
) -> None:
    low, high = min(values) * len(places), max(values) * len(places)
    low = low if relation == "<=" else max(low, math.ceil(total))
    high = high if relation == ">=" else min(high, math.floor(total))
    if builder.implied and places and low <= high:
        times = Counter(map(builder.cell_number, places))
        builder.sums.append(
            sums.Sum({cell: [times[cell] * each for each in values] for cell in times}, [], low, high)
        )
        if builder.whole_sums:
            return
    if relation != ">=":
        builder.add_at_most(_literals(square, places), np.array(values), high)
    if relation != "<=":
        builder.add_at_most(_literals(square, places), -np.array(values), -low)


@dataclass(eq=False, repr=False)
class Total(Rule):
    places: list[Place]
    values: list[Fraction]  # by symbol
    relation: str
    total: Fraction

    def violations(self, claim: Claim) -> Iterator[str]:
        found = sum(self.values[claim[place]] for place in self.places)
        if not OPERATORS[self.relation](found, self.total):
            yield f"the cells come to {as_label(found)}"

    def lower(self, builder: Builder, square: Literals) -> None:
        scale = _denominator(self.values)
        values = [value.numerator * (scale // value.denominator) for value in self.values]
        _bound(builder, square, self.places, values, self.relation, self.total * scale)

    def minizinc(self) -> Iterator[str]:
        scale = _denominator([*self.values, self.total])
        values, cells = [int(value * scale) for value in self.values], ", ".join(map(variable, self.places))
        yield f"constraint sum(v in [{cells}])({values}[v]) {self.relation} {self.total * scale};"


@dataclass(eq=False, repr=False)
class ProductRule(Rule):
    places: list[Place]
    values: list[Fraction]  # by symbol
    total: Fraction

    def violations(self, claim: Claim) -> Iterator[str]:
        if math.prod(self.values[claim[place]] for place in self.places) != self.total:
            yield claim.holds(*self.places)

    def lower(self, builder: Builder, square: Literals) -> None:
        """A product is a sum of exponents for each prime, and a sign."""
        cells, zeros = _literals(square, self.places), [int(value == 0) for value in self.values]
        _bound(builder, square, self.places, zeros, *((">=", 1) if self.total == 0 else ("<=", 0)))
        if self.total == 0:
            return
        for base in _coprime_bases([*self.values, self.total]):
            exponents = [_exponent(base, value) for value in self.values]
            _bound(builder, square, self.places, exponents, "=", _exponent(base, self.total))
        is_negative = np.array([value < 0 for value in self.values])
        builder.reserve(cells.size * (2 ** len(cells) if is_negative.any() else 1))
        for signs in product([False, True] if is_negative.any() else [False], repeat=len(cells)):
            if sum(signs) % 2 != (self.total < 0):
                differs = is_negative != np.array(signs, dtype=bool)[:, np.newaxis]
                builder.add_clauses(np.where(differs, cells, FALSE).reshape(1, -1))

    def minizinc(self) -> Iterator[str]:
        scale = _denominator([*self.values, self.total])
        values, total = [int(value * scale) for value in self.values], self.total * scale ** len(self.places)
        factors = [f"{values}[{variable(place)}]" for place in self.places]
        if total == 0 or not factors:
            cases = [str(total == 1).lower(), *(f"{factor} = 0" for factor in factors)]
            yield f"constraint exists([{', '.join(cases)}]);"
            return
        # Each partial product is held within the total, which keeps it from overflowing.
        steps = [f"p[{i + 1}] = p[{i}] * {factor}" for i, factor in enumerate(factors)]
        partial = f"array[0..{len(factors)}] of var -{abs(total)}..{abs(total)}: p"
        equations = ", ".join(["p[0] = 1", *steps, f"p[{len(steps)}] = {total}"])
        yield f"constraint let {{ {partial} }} in forall([{equations}]);"


def _coprime_bases(numbers: list[Fraction]) -> list[int]:
    """Each number is a product of their powers. They serve like primes, and need no factorising."""
    bases: list[int] = []
    waiting = [part for each in numbers for part in (abs(each.numerator), each.denominator)]
    while waiting:
        if (number := waiting.pop()) <= 1:
            continue
        if (base := next((base for base in bases if math.gcd(base, number) > 1), None)) is None:
            bases.append(number)
        else:
            bases.remove(base)
            waiting += [common := math.gcd(base, number), base // common, number // common]
    return bases


def _exponent(base: int, number: Fraction) -> int:
    if number and number.numerator % base == 0:
        return 1 + _exponent(base, number / base)
    return _exponent(base, number * base) - 1 if number.denominator % base == 0 else 0
