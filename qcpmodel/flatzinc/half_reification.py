"""Turns `b implies a clause` into `b just if that clause`, where that loses no solution.

From version 2.8, MiniZinc leaves out the other direction for a disjunction whose truth can only help. That
would leave b free. We do not take its word for it, but follow b through all that depends on it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import NamedTuple

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.flatzinc.definitions import inputs_of, result_of
from qcpmodel.flatzinc.flat_model import Atom, Call
from qcpmodel.flatzinc.normal_form import NormalForm
from qcpmodel.flatzinc.predicates import JUNCTIONS

UP, DOWN, EITHER = 1, -1, 0


class _Function(NamedTuple):
    """A call, as a value that depends on inputs. That of a condition must be 1."""

    result: Atom
    bounds: tuple[int, int] | None  # of the value, unless they are unknown or it may have none
    slopes: list[tuple[Atom | None, int]]  # each input, with the way in which raising it moves the value


def reify_fully(form: NormalForm) -> None:
    clauses = _clauses_by_premise(form)
    if not clauses:
        return
    # Raising a premise is harmless to its own clauses, as it happens only where they hold.
    premises = {at: name for name, numbers in clauses.items() for at in numbers}
    calls = [_without(call, premises[at]) if at in premises else call for at, call in enumerate(form.calls)]
    directions = _harmless_directions(form, calls)
    for name, numbers in clauses.items():
        if UP not in directions.get(name, ()):
            continue
        line = calls[numbers[0]].line
        truths = [name] if len(numbers) == 1 else [form.new_truth() for _ in numbers]
        for at, truth in zip(numbers, truths, strict=True):
            form.calls[at] = Call("bool_clause_reif", (*calls[at].arguments, truth), calls[at].line, truth)
        if len(numbers) > 1:
            form.calls.append(Call("array_bool_and", (tuple(truths), name), line, name))


def _clauses_by_premise(form: NormalForm) -> dict[str, list[int]]:
    """Returns the numbers of the clauses that each hidden variable implies, if no function defines it."""
    numbers = [at for at, call in enumerate(form.calls) if call.name == "bool_clause"]
    taken = {*form.shown, *map(_result, form.calls)} if numbers else set()
    clauses = defaultdict(list)
    for at in numbers:
        call = form.calls[at]
        premises = {each for each in call.arguments[1] if isinstance(each, str) and each not in taken}
        if call.defines in premises:
            clauses[str(call.defines)].append(at)
        elif len(premises) == 1:
            clauses[premises.pop()].append(at)
    return clauses


def _without(clause: Call, premise: str) -> Call:
    plain, negated = clause.arguments
    return Call(clause.name, (plain, tuple(each for each in negated if each != premise)), clause.line)


def _harmless_directions(form: NormalForm, calls: list[Call]) -> dict[Atom | None, set[int]]:
    """Returns the ways in which each variable can move, with all its functions, and leave a solution one."""
    functions = [_function(form, call) for call in calls]
    definers = Counter[Atom | None](each.result for each in functions)
    directions: dict[Atom | None, set[int]] = {
        name: set() if name in form.shown or definers[name] > 1 else {UP, DOWN} for name in form.domains
    }
    if (objective := form.atoms.get(form.model.objective)) in directions and definers[objective] == 1:
        directions[objective] = {-form.model.sense}
    users = defaultdict[Atom | None, list[int]](list)
    for at, function in enumerate(functions):
        for name, _ in function.slopes:
            users[name] += [at] if isinstance(name, str) else []
    later_first = TopologicalSorter({at: users[each.result] for at, each in enumerate(functions)})
    try:
        order = list(later_first.static_order())
    except CycleError:
        return {}
    for function in map(functions.__getitem__, order):
        checkpoint()
        harmless = directions.get(function.result, {UP, DOWN}) & _within_domain(form, function)
        for name, slope in function.slopes:
            if name in directions:
                directions[name] &= {slope * each for each in harmless}
    return directions


def _within_domain(form: NormalForm, function: _Function) -> set[int]:
    """Returns the ways in which the value cannot leave the domain of the result."""
    low, high = form.ends(function.result)
    has_gaps = isinstance(function.result, str) and len(form.domains[function.result]) <= high - low
    if function.bounds is None or has_gaps:
        return set()
    least, most = function.bounds
    return {way for way, is_safe in ((DOWN, low <= least), (UP, most <= high)) if is_safe}


def _result(call: Call) -> Atom | None:
    """An equation counts as a function of the variable that it says it defines."""
    if call.name != "int_lin_eq" or call.defines is None:
        return result_of(call)
    own = [factor for factor, atom in zip(*call.arguments[:2], strict=True) if atom == call.defines]
    return call.defines if own in ([1], [-1]) else None


def _function(form: NormalForm, call: Call) -> _Function:
    result = _result(call)
    if result is None or call.name.endswith("_reif") or call.name in JUNCTIONS:
        return _Function(1 if result is None else result, (0, 1), list(_slopes_of_truth(call)))
    if call.name == "int_lin_eq":
        return _sum(form, call)
    first, second = call.arguments[:2]
    if call.name == "int_times":
        corners = [a * b for a, b in product(form.ends(first), form.ends(second))]
        slopes = [(first, _sign(form, second)), (second, _sign(form, first))]
        return _Function(result, (min(corners), max(corners)), slopes)
    if call.name in ("array_int_minimum", "array_int_maximum"):
        best = min if call.name == "array_int_minimum" else max
        lows, highs = zip(*map(form.ends, second), strict=True)
        return _Function(result, (best(lows), best(highs)), [(each, UP) for each in second])
    if call.name in ("array_var_int_element", "if_then_else_var_int") and second:
        lows, highs = zip(*map(form.ends, second), strict=True)
        choosers = [(each, EITHER) for each in (first if isinstance(first, tuple) else [first])]
        return _Function(result, (min(lows), max(highs)), [*choosers, *((each, UP) for each in second)])
    return _Function(result, None, [(each, EITHER) for each in inputs_of(call)])


def _sign(form: NormalForm, atom: Atom) -> int:
    low, high = form.ends(atom)
    return UP if low >= 0 else DOWN if high <= 0 else EITHER


def _sum(form: NormalForm, call: Call) -> _Function:
    factors, atoms, constant = call.arguments
    own = factors[atoms.index(call.defines)]
    addends = [(-own * by, atom) for by, atom in zip(factors, atoms, strict=True) if atom != call.defines]
    ends = [sorted(by * end for end in form.ends(atom)) for by, atom in addends]
    bounds = own * constant + sum(low for low, _ in ends), own * constant + sum(high for _, high in ends)
    return _Function(str(call.defines), bounds, [(atom, UP if by > 0 else DOWN) for by, atom in addends])


def _slopes_of_truth(call: Call) -> Iterator[tuple[Atom | None, int]]:
    first, second = (*call.arguments, ())[:2]
    match call.name.removesuffix("_reif"):
        case "bool_clause":
            yield from ((each, UP) for each in first)
            yield from ((each, DOWN) for each in second)
        case "array_bool_and" | "array_bool_or":
            yield from ((each, UP) for each in first)
        case "int_le" | "int_lt":
            yield from zip(call.arguments, (DOWN, UP), strict=False)
        case "int_lin_le":
            yield from ((atom, DOWN if by > 0 else UP) for by, atom in zip(first, second, strict=True))
        case _:
            yield from ((each, EITHER) for each in inputs_of(call))
