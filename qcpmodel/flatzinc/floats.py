"""Linear comparisons of floats, as those of integers. Pre: each float variable is the copy of an integer."""

import math
import re
from fractions import Fraction
from typing import Any

from qcpmodel.base.errors import InputError
from qcpmodel.flatzinc.flat_model import Call, Refusal

COMPARISON = re.compile(r"float_(lin_)?(eq|ne|le|lt)(_reif)?")
# Of a factor. It allows halves and quarters, but no tenths, which a float cannot hold exactly.
LARGEST_DENOMINATOR = 2**10


def on_integers(name: str, call: Call) -> tuple[str, tuple[Any, ...]]:
    """Returns a name and arguments. Those of any other constraint on floats stay as they are."""
    if name == "int2float":
        return name, tuple(int(each) if _is_whole(each) else each for each in call.arguments)
    if not (found := COMPARISON.fullmatch(name)):
        return name, call.arguments
    is_linear, relation, ending = found.groups("")
    arguments: Any = call.arguments if is_linear else ((1, -1), call.arguments[:2], 0, *call.arguments[2:])
    try:
        factors, bound = _collected(*arguments[:3])
    except (TypeError, ValueError):
        raise InputError(f"{call.name} does not take these arguments", line=call.line) from None
    scale = math.lcm(*(factor.denominator for factor in factors.values()))
    if scale > LARGEST_DENOMINATOR:
        raise Refusal(f"we take {call.name} only with factors that a float holds exactly, as 0.5", call.line)
    bound *= scale
    if relation in ("eq", "ne") and bound.denominator > 1:
        # The sum can never equal it.
        factors, bound = {}, Fraction(1)
    whole_factors = tuple(int(factor * scale) for factor in factors.values())
    whole_bound = math.ceil(bound) - 1 if relation == "lt" else math.floor(bound)
    name = f"int_lin_{'le' if relation == 'lt' else relation}{ending}"
    return name, (whole_factors, tuple(factors), whole_bound, *arguments[3:])


def _is_whole(argument: Any) -> bool:
    return isinstance(argument, float) and argument.is_integer()


def _collected(factors: Any, atoms: Any, constant: Any) -> tuple[dict[str, Fraction], Fraction]:
    """Returns the factor of each variable, and the bound that the constants leave."""
    by_variable, bound = dict[str, Fraction](), Fraction(constant)
    for factor, atom in zip(map(Fraction, factors), atoms, strict=True):
        if isinstance(atom, str):
            by_variable[atom] = by_variable.get(atom, 0) + factor
        else:
            bound -= factor * Fraction(atom)
    return by_variable, bound
