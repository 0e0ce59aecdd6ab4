"""Checks a value for every variable against the FlatZinc. It shares nothing with the translation."""

import operator
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from qcpmodel.flatzinc.flat_model import FlatModel, Interval

Test = Callable[..., bool]


def _dot(factors: list[Any], values: list[Any]) -> Any:
    return sum(map(operator.mul, factors, values))


def _quotient(a: int, b: int) -> int:
    return int(Fraction(a, b))


def _is_power(base: int, exponent: int, result: int) -> bool:
    return (exponent >= 0 or base != 0) and int(Fraction(base) ** exponent) == result


def _is_element(index: int, array: list[int], value: int) -> bool:
    return 1 <= index <= len(array) and array[index - 1] == value


def _all_differ(values: list[int]) -> bool:
    return len(set(values)) == len(values)


def _is_row(values: list[int], table: list[int]) -> bool:
    return any(table[at : at + len(values)] == values for at in range(0, len(table), len(values)))


def _is_branch(conditions: list[int], values: list[int], result: int) -> bool:
    return 1 not in conditions or values[conditions.index(1)] == result


def _linear(relation: Test) -> Test:
    return lambda factors, values, bound: relation(_dot(factors, values), bound)


def _reified(test: Test) -> Test:
    return lambda *arguments: bool(test(*arguments[:-1]) == arguments[-1])


def _half_reified(test: Test) -> Test:
    return lambda *arguments: not arguments[-1] or test(*arguments[:-1])


RELATIONS = {"eq": operator.eq, "ne": operator.ne, "le": operator.le, "lt": operator.lt}
NUMBERS = ("int", "bool", "float")
TESTS: dict[str, Test] = {
    **{f"{kind}_{name}": test for kind in NUMBERS for name, test in RELATIONS.items()},
    **{f"{kind}_lin_{name}": _linear(test) for kind in NUMBERS for name, test in RELATIONS.items()},
    **{f"array_{kind}_element": _is_element for kind in ("int", "bool", "var_int", "var_bool")},
    **{f"if_then_else_{kind}": _is_branch for kind in ("int", "bool", "var_int", "var_bool")},
    "bool2int": operator.eq,
    "int2float": operator.eq,
    "int_plus": lambda a, b, c: a + b == c,
    "int_times": lambda a, b, c: a * b == c,
    "int_div": lambda a, b, c: b != 0 and _quotient(a, b) == c,
    "int_mod": lambda a, b, c: b != 0 and a - b * _quotient(a, b) == c,
    "int_pow": _is_power,
    "int_pow_fixed": _is_power,
    "int_abs": lambda a, b: abs(a) == b,
    "int_min": lambda a, b, c: min(a, b) == c,
    "int_max": lambda a, b, c: max(a, b) == c,
    "array_int_minimum": lambda least, values: min(values) == least,
    "array_int_maximum": lambda most, values: max(values) == most,
    "set_in": lambda value, values: value in values,
    "bool_not": operator.ne,
    "bool_and": lambda a, b, r=1: (a and b) == r,
    "bool_or": lambda a, b, r=1: (a or b) == r,
    "bool_xor": lambda a, b, r=1: (a != b) == r,
    "bool_clause": lambda plain, negated: any(plain) or not all(negated),
    "array_bool_and": lambda values, r=1: all(values) == r,
    "array_bool_or": lambda values, r=1: any(values) == r,
    "array_bool_xor": lambda values: sum(values) % 2 == 1,
    "all_different_int": _all_differ,
    "alldifferent_except_0": lambda values: _all_differ([each for each in values if each != 0]),
    "table_int": _is_row,
    "nvalue": lambda count, values: len(set(values)) == count,
}
TESTS |= {
    f"{name}_{ending}": wrapped(test)
    for name, test in TESTS.items()
    for ending, wrapped in (("reif", _reified), ("imp", _half_reified))
}


def violations(model: FlatModel, values: Mapping[str, int]) -> Iterator[str]:
    for name, (_, domain, _) in model.variables.items():
        value = values[name]
        if isinstance(domain, Interval):
            domain = range(value, value + 1) if domain.low <= value <= domain.high else range(0)
        if domain is not None and value not in domain:
            yield f"{model.name_of(name)} is {value}, which is outside its domain"
    for call in model.calls:
        arguments = [_filled(argument, values) for argument in call.arguments]
        if not TESTS[call.name.removeprefix("fzn_")](*arguments):
            yield f"{call.name} fails in line {call.line} of the FlatZinc"


def _filled(argument: Any, values: Mapping[str, int]) -> Any:
    if isinstance(argument, tuple):
        return [values[each] if type(each) is str else _exact(each) for each in argument]
    return values[argument] if type(argument) is str else _exact(argument)


def _exact(constant: Any) -> Any:
    return Fraction(constant) if type(constant) is float else constant
