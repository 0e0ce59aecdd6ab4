"""Terms: rules with every loop and name written out, as whole numbers that depend on the cells.

Every term has a value in every completion, and a condition is a term that is 1 or 0.

    op          parts              data                value
    constant                                           its bounds
    line                           Line                the coordinate that is None there, from 1; else 0
    sum         addends            constant, factors
    *, //, %    two                                    as in Python; a divisor of 0 counts as 1
    abs         one
    min, max    two or more
    lookup      one                keys, values        the key's value, or else the first value
    pick        index, options                         the first option is for the index's lower bound
    in          one                range or frozenset  a condition, like the next five
    table       two or more        frozenset of tuples
    not         one
    all, any    two or more
    distinct    two or more        None, or a lowest value that is ignored
    different   two or more        the same            how many different values they have
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import filterfalse, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import PastLimit
from qcpmodel.base.limits import MAX_NUMBER

# Layer, row, column and symbol, from 0. One of the last three is None, and the line runs along it.
Line = tuple[int, int | None, int | None, int | None]
# A term on more is never made a table.
MOST_LINES = 4
CONDITIONS = ("in", "table", "not", "all", "any", "distinct")


class Shape:
    """What terms share if they differ only in their lines; see tabulation.py."""

    table: NDArray[np.int64] | None = None


@dataclass(slots=True, eq=False, repr=False)
class Term:
    op: str
    parts: tuple["Term", ...]
    data: Any
    low: int
    high: int
    lines: tuple["Term", ...] | None = ()  # that it depends on, unless they are more than MOST_LINES
    shape: Shape | None = None  # once it is asked for

    @property
    def only_line(self) -> "Term | None":
        return self.lines[0] if self.lines and len(self.lines) == 1 else None


Addend = tuple[int, Term]  # with its factor

NEVER, ALWAYS = Term("constant", (), 0, 0, 0), Term("constant", (), 1, 1, 1)


def too_large() -> PastLimit:
    return PastLimit(f"a number here can exceed the limit of {MAX_NUMBER:,}, in units of its last decimal")


def place_of(term: Term) -> tuple[int, int] | None:
    """If it is just a cell of the first square."""
    is_cell = term.op == "line" and term.data[0] == 0 and term.data[3] is None
    return term.data[1:3] if is_cell else None


def area_of(term: Term) -> list[tuple[int, int]] | None:
    """If it just keeps some cells of the first square distinct."""
    places = list(filter(None, map(place_of, term.parts))) if term.op == "distinct" else []
    return places if places and len(set(places)) == len(term.parts) and term.data is None else None


def lines_in(*terms: Term) -> list[Term]:
    """All that they depend on, however many."""
    seen, waiting = dict.fromkeys(terms), list(terms)
    while waiting:
        last = waiting.pop()
        new = dict.fromkeys(filterfalse(seen.__contains__, last.lines or last.parts))
        seen.update(new)
        waiting += new
    return [each for each in seen if each.op == "line"]


def conjuncts_of(term: Term) -> tuple[Term, ...]:
    """The conditions that must hold for it."""
    if term.op == "all":
        return term.parts
    return () if term.op == "constant" and term.low else (term,)


def addends_of(term: Term) -> tuple[int, list[Addend]]:
    """A constant, and what is added to it."""
    if term.op == "sum":
        return term.data[0], list(zip(term.data[1], term.parts, strict=True))
    return (term.low, []) if term.op == "constant" else (0, [(1, term)])


def least_of(addends: Iterable[Addend]) -> int:
    return sum(min(factor * term.low, factor * term.high) for factor, term in addends)


class Terms:
    """Makes simplified terms. Equal ones are one object, so that they are lowered once."""

    def __init__(self, height: int, width: int, tables: Mapping[int, int] | None = None) -> None:
        """`tables` has the order of each layer that is one."""
        self.shape, self.tables = (height, width), dict(tables or {})
        self.made: dict[tuple[str, tuple[Term, ...], Any], Term] = {}
        self.constants = {0: NEVER, 1: ALWAYS}
        # Rewritings that go into the parts of a term. Shared parts would make them take exponential time.
        self.tested_picks: dict[tuple[Term, range | frozenset[int]], Term] = {}
        self.negated_junctions: dict[Term, Term] = {}

    def constant(self, value: int) -> Term:
        if value not in self.constants:
            self.constants[value] = Term("constant", (), int(value), int(value), int(value))
        return self.constants[value]

    def sizes(self, layer: int) -> tuple[int, int, int]:
        return *self.shape, self.tables.get(layer, max(self.shape))

    def line(self, line: Line) -> Term:
        """A rectangle's short lines lack some symbols, and any line of a table may."""
        size = self.sizes(line[0])[line.index(None) - 1]
        has_value = line[3] is None or (size == max(self.shape) and line[0] not in self.tables)
        return self._make("line", (), line, int(has_value), size)

    def cell(self, place: tuple[int, int]) -> Term:
        return self.line((0, *place, None))

    def total(self, addends: Iterable[Addend], constant: int = 0) -> Term:
        factors: dict[Term, int] = {}
        for factor, term in addends:
            own, inner = addends_of(term)
            constant += factor * own
            for inner_factor, part in inner:
                factors[part] = factors.get(part, 0) + factor * inner_factor
        factors = {part: factor for part, factor in factors.items() if factor}
        if constant == 0 and list(factors.values()) == [1]:
            return next(iter(factors))
        low, high, size = constant, constant, abs(constant)
        for part, factor in factors.items():
            least, most = sorted((factor * part.low, factor * part.high))
            low, high, size = low + least, high + most, size + max(-least, most)
        if size > MAX_NUMBER:
            raise too_large()
        return self._make("sum", tuple(factors), (constant, tuple(factors.values())), low, high)

    def product(self, left: Term, right: Term) -> Term:
        for one, other in ((left, right), (right, left)):
            if one.op == "constant":
                return self.total([(one.low, other)])
        corners = [a * b for a, b in product((left.low, left.high), (right.low, right.high))]
        if max(map(abs, corners)) > MAX_NUMBER:
            raise too_large()
        return self._make("*", (left, right), None, min(corners), max(corners))

    def quotient(self, left: Term, right: Term) -> Term:
        divisors = {each or 1 for each in (right.low, -1, 1, right.high) if right.low <= each <= right.high}
        corners = [a // b for a, b in product((left.low, left.high), divisors)]
        return self._make("//", (left, right), None, min(corners), max(corners))

    def remainder(self, left: Term, right: Term) -> Term:
        if left.op == right.op == "constant":
            return self.constant(left.low % (right.low or 1))
        return self._make("%", (left, right), None, min(0, right.low + 1), max(0, right.high - 1))

    def absolute(self, term: Term) -> Term:
        if term.low >= 0 or term.high <= 0:
            return self.total([(1 if term.low >= 0 else -1, term)])
        return self._make("abs", (term,), None, 0, max(-term.low, term.high))

    def extreme(self, op: str, terms: Iterable[Term]) -> Term:
        parts, best = tuple(dict.fromkeys(terms)), min if op == "min" else max
        low, high = best(part.low for part in parts), best(part.high for part in parts)
        return parts[0] if len(parts) == 1 else self._make(op, parts, None, low, high)

    def lookup(self, term: Term, table: Mapping[int, int]) -> tuple[Term, Term]:
        """The value, and the condition that the table has one."""
        keys = tuple(sorted(key for key in table if term.low <= key <= term.high))
        if not keys:
            return self.constant(next(iter(table.values()), 1)), NEVER
        values, is_key = tuple(map(table.__getitem__, keys)), self.among(term, frozenset(keys))
        if is_key is ALWAYS and keys == values:
            return term, ALWAYS
        return self._make("lookup", (term,), (keys, values), min(values), max(values)), is_key

    def pick(self, index: Term, options: Sequence[Term]) -> Term:
        """Pre: there is an option for each number within the index's bounds."""
        if len(set(options)) == 1:
            return options[0]
        if all(option.op == "constant" for option in options):
            return self.lookup(index, {key: option.low for key, option in enumerate(options, index.low)})[0]
        low, high = min(option.low for option in options), max(option.high for option in options)
        return self._make("pick", (index, *options), None, low, high)

    def choice(self, condition: Term, then: Term, otherwise: Term) -> Term:
        if condition.low == condition.high:
            return then if condition.low else otherwise
        return self.pick(condition, [otherwise, then])

    def compare(self, left: Term, relation: str, right: Term) -> Term:
        if right.op != "constant":
            left, right = self.total([(1, left), (-1, right)]), NEVER
        start = {"<": left.low, "<=": left.low, ">": right.low + 1}.get(relation, right.low)
        last = {">": left.high, ">=": left.high, "<": right.low - 1}.get(relation, right.low)
        term = self.among(left, range(start, last + 1))
        return self.negation(term) if relation == "!=" else term

    def among(self, term: Term, values: range | frozenset[int]) -> Term:
        if isinstance(values, frozenset):
            within = range(term.low, term.high + 1)
            fewer, more = (values, within) if len(values) < len(within) else (within, values)
            values = frozenset(value for value in fewer if value in more)
            if values and len(values) > max(values) - min(values):
                values = range(min(values), max(values) + 1)
        if isinstance(values, range):
            values = range(max(values.start, term.low), min(values.stop, term.high + 1))
        if not values or len(values) > term.high - term.low:
            return ALWAYS if values else NEVER
        if term.op == "sum" and isinstance(values, range) and term.data[0]:
            constant, addends = addends_of(term)
            return self.among(self.total(addends), range(values.start - constant, values.stop - constant))
        if term.op == "sum" and isinstance(values, range) and max(term.data[1]) < 0:
            return self.among(self.total([(-1, term)]), range(1 - values.stop, 1 - values.start))
        if term.op == "pick":
            if (term, values) not in self.tested_picks:
                options = [self.among(option, values) for option in term.parts[1:]]
                self.tested_picks[term, values] = self.pick(term.parts[0], options)
            return self.tested_picks[term, values]
        if (term.low, term.high) == (0, 1):
            return term if 1 in values else self.negation(term)
        return self._make("in", (term,), values, 0, 1)

    def table(self, terms: Sequence[Term], tuples: frozenset[tuple[int, ...]]) -> Term:
        if len(terms) == 1 or not tuples:
            return self.among(terms[0], frozenset(each[0] for each in tuples))
        return self._make("table", tuple(terms), tuples, 0, 1)

    def negation(self, term: Term) -> Term:
        if term.op == "constant":
            return self.constant(1 - term.low)
        if term.op == "not":
            return term.parts[0]
        if term.op in ("all", "any"):
            if term not in self.negated_junctions:
                dual = "any" if term.op == "all" else "all"
                self.negated_junctions[term] = self.junction(dual, map(self.negation, term.parts))
            return self.negated_junctions[term]
        if term.op == "in" and isinstance(values := term.data, range):
            [part] = term.parts
            if values.start == part.low:
                return self.among(part, range(values.stop, part.high + 1))
            if values.stop > part.high:
                return self.among(part, range(part.low, values.start))
        return self._make("not", (term,), None, 0, 1)

    def junction(self, op: str, terms: Iterable[Term]) -> Term:
        """It reads no further than the first term that settles it."""
        neutral, settling = (ALWAYS, NEVER) if op == "all" else (NEVER, ALWAYS)
        parts: dict[Term, None] = {}
        for term in terms:
            if term is settling:
                return settling
            if term is not neutral:
                parts.update(dict.fromkeys(term.parts if term.op == op else [term]))
        return self._make(op, tuple(parts), None, 0, 1) if len(parts) > 1 else next(iter(parts), neutral)

    def both(self, one: Term, other: Term) -> Term:
        return self.junction("all", [one, other])

    def implication(self, premise: Term, conclusion: Term) -> Term:
        return self.junction("any", [self.negation(premise), conclusion])

    def distinct(self, terms: Sequence[Term], ignored: int | None = None) -> Term:
        return self._make("distinct", tuple(terms), ignored, 0, 1) if len(terms) > 1 else ALWAYS

    def different(self, terms: Sequence[Term], ignored: int | None = None) -> Term:
        if len(terms) > 1:
            return self._make("different", tuple(terms), ignored, 0, len(terms))
        if terms and ignored is not None:
            return self.compare(terms[0], "!=", self.constant(ignored))
        return self.constant(len(terms))

    def _make(self, op: str, parts: tuple[Term, ...], data: Any, low: int, high: int) -> Term:
        if low == high:
            return self.constant(low)
        if not (term := self.made.get(key := (op, parts, data))):
            term = self.made[key] = Term(op, parts, data, low, high)
            term.lines = (term,) if op == "line" else _lines_of(parts)
        return term


def _lines_of(parts: tuple[Term, ...]) -> tuple[Term, ...] | None:
    lines = parts[0].lines
    for part in parts[1:]:
        if lines is None or part.lines is None:
            return None
        lines += tuple(filterfalse(lines.__contains__, part.lines))
        if len(lines) > MOST_LINES:
            return None
    return lines
