"""What each FlatZinc constraint means, as terms.

A signature has a letter for each argument: a variable or a number (v), a number (n), a set (s), or an array
of the first (V), of the second (N) or of Booleans (B).
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

from qcpmodel.terms.tabulation import table_of
from qcpmodel.terms.terms import ALWAYS, NEVER, Addend, Term, Terms, addends_of, too_large

Partial = tuple[Term, Term]  # a value, and the condition that there is one
LARGEST_EXPONENT = 64
JUNCTIONS = ("array_bool_and", "array_bool_or")


class Predicate(NamedTuple):
    signature: str
    # From the maker of terms and the arguments to a condition. A function's gets all but its result.
    meaning: Callable[..., Any]
    result: int | None = None  # the place of a function's result, whose meaning is a Partial


def total(terms: Terms, factors: Sequence[int], parts: Sequence[Term], constant: int = 0) -> Term:
    """The 0/1 variables of one cell add up to a plain function of that cell."""
    whole = terms.total(zip(factors, parts, strict=True), constant)
    if whole.op == "sum" and len(whole.parts) > 1 and (line := whole.only_line):
        return function_of(terms, line, table_of(whole).tolist())
    return whole


def function_of(terms: Terms, term: Term, values: Sequence[int]) -> Term:
    """`values` has one for each number within the term's bounds."""
    if list(values) == list(range(values[0], values[0] + len(values))):
        return terms.total([(1, term)], values[0] - term.low)
    return terms.lookup(term, dict(enumerate(values, term.low)))[0]


def element(terms: Terms, index: Term, options: Sequence[Term]) -> Partial:
    if not options:
        return NEVER, NEVER
    # Outside the array any value will do.
    index, fits = clamped(terms, index, -len(options), 2 * len(options)), range(1, len(options) + 1)
    reached = [options[at - 1 if at in fits else 0] for at in range(index.low, index.high + 1)]
    return terms.pick(index, reached), terms.among(index, fits)


def clamped(terms: Terms, term: Term, low: int, high: int) -> Term:
    term = terms.extreme("max", [term, terms.constant(low)]) if term.low < low else term
    return terms.extreme("min", [term, terms.constant(high)]) if term.high > high else term


def _linear(relation: str, terms: Terms, factors: Sequence[int], parts: Sequence[Term], bound: int) -> Term:
    """What a sum of conditions has no room for is stated apart, as when a given fills a line of a cube."""
    whole = total(terms, factors, parts)
    constant, addends = addends_of(whole)
    if relation == "!=" or not all((part.low, part.high) == (0, 1) for _, part in addends):
        return terms.compare(whole, relation, terms.constant(bound))
    settled, rest = list[Term](), list[Addend]()
    for factor, part in addends:
        if abs(factor) > bound - whole.low or (relation == "=" and abs(factor) > whole.high - bound):
            is_true = (factor < 0) == (abs(factor) > bound - whole.low)
            settled.append(part if is_true else terms.negation(part))
            constant += factor * is_true
        else:
            rest.append((factor, part))
    whole = terms.total(rest, constant) if settled else whole
    return terms.junction("all", [*settled, terms.compare(whole, relation, terms.constant(bound))])


def _comparison(relation: str) -> Callable[[Terms, Term, Term], Term]:
    return lambda terms, left, right: terms.compare(left, relation, right)


def _is_negative(terms: Terms, term: Term) -> Term:
    return terms.compare(term, "<", NEVER)


def _signed(terms: Terms, size: Term, is_negative: Term) -> Term:
    return terms.choice(is_negative, terms.total([(-1, size)]), size)


def _quotient(terms: Terms, left: Term, right: Term) -> Partial:
    """Rounded towards 0."""
    size = terms.quotient(terms.absolute(left), terms.absolute(right))
    signs_differ = terms.compare(_is_negative(terms, left), "!=", _is_negative(terms, right))
    return _signed(terms, size, signs_differ), terms.compare(right, "!=", NEVER)


def _remainder(terms: Terms, left: Term, right: Term) -> Partial:
    size = terms.remainder(terms.absolute(left), terms.absolute(right))
    return _signed(terms, size, _is_negative(terms, left)), terms.compare(right, "!=", NEVER)


def _power(terms: Terms, base: Term, exponent: Term) -> Partial:
    if max(exponent.high, -exponent.low) > LARGEST_EXPONENT:
        raise too_large()
    powers = []
    for each in range(exponent.low, exponent.high + 1):
        # 1 div x is 0 unless x is 1 or -1, so the parity of a negative exponent is all that counts.
        power = reduce(terms.product, [base] * (each if each >= 0 else 2 - each % 2), ALWAYS)
        powers.append(power if each >= 0 else _quotient(terms, ALWAYS, power)[0])
    is_defined = terms.implication(_is_negative(terms, exponent), terms.compare(base, "!=", NEVER))
    return terms.pick(exponent, powers), is_defined


def _clause(terms: Terms, plain: Sequence[Term], negated: Sequence[Term]) -> Term:
    return terms.junction("any", [*plain, *map(terms.negation, negated)])


def _is_odd(terms: Terms, parts: Sequence[Term]) -> Term:
    return terms.remainder(terms.total((1, part) for part in parts), terms.constant(2))


def _distinct_but_0(terms: Terms, parts: Sequence[Term]) -> Term:
    """A term ignores only its lowest value, so negative ones move above the others."""
    if any(part.low < 0 for part in parts):
        top = max(0, *(part.high for part in parts))
        parts = [terms.total([(1, terms.absolute(each)), (top, _is_negative(terms, each))]) for each in parts]
    return terms.distinct(parts, 0) if any(part.low == 0 for part in parts) else terms.distinct(parts)


def _table(terms: Terms, parts: Sequence[Term], flat: Sequence[int]) -> Term:
    rows = (tuple(flat[at : at + len(parts)]) for at in range(0, len(flat), len(parts)))
    return terms.table(parts, frozenset(rows))


def _branch(terms: Terms, conditions: Sequence[Term], values: Sequence[Term]) -> Partial:
    """Pre: the last condition is true, as it stands for `else`."""
    value = values[-1]
    for condition, then in zip(conditions[-2::-1], values[-2::-1], strict=True):
        value = terms.choice(condition, then, value)
    return value, ALWAYS


def _total_function(signature: str, value: Callable[..., Term], result: int = -1) -> Predicate:
    return Predicate(signature, lambda *arguments: (value(*arguments), ALWAYS), result % len(signature))


RELATIONS = {"eq": "=", "ne": "!=", "le": "<=", "lt": "<"}
CONDITIONS = {
    **{f"int_{name}": Predicate("vv", _comparison(sign)) for name, sign in RELATIONS.items()},
    **{f"int_lin_{name}": Predicate("NVn", partial(_linear, RELATIONS[name])) for name in ("eq", "ne", "le")},
    "set_in": Predicate("vs", Terms.among),
    "bool_clause": Predicate("BB", _clause),
    "array_bool_xor": Predicate("B", _is_odd),
    "all_different_int": Predicate("V", Terms.distinct),
    "alldifferent_except_0": Predicate("V", _distinct_but_0),
    "table_int": Predicate("VN", _table),
}
PREDICATES = {
    **CONDITIONS,
    **{
        f"{name}_reif": _total_function(f"{each.signature}v", each.meaning)
        for name, each in CONDITIONS.items()
    },
    "int_times": _total_function("vvv", Terms.product),
    "int_div": Predicate("vvv", _quotient, 2),
    "int_mod": Predicate("vvv", _remainder, 2),
    "int_pow": Predicate("vvv", _power, 2),
    "int_abs": _total_function("vv", Terms.absolute),
    "array_int_minimum": _total_function("vV", lambda terms, parts: terms.extreme("min", parts), 0),
    "array_int_maximum": _total_function("vV", lambda terms, parts: terms.extreme("max", parts), 0),
    "array_bool_and": _total_function("Bv", lambda terms, parts: terms.junction("all", parts)),
    "array_bool_or": _total_function("Bv", lambda terms, parts: terms.junction("any", parts)),
    "array_var_int_element": Predicate("vVv", element, 2),
    "if_then_else_var_int": Predicate("BVv", _branch, 2),
    "nvalue": _total_function("vV", Terms.different, 0),
}
