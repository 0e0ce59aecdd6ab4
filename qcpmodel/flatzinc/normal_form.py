"""A model in fewer words: whole numbers only, one name for equal variables, and one for each constraint."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError
from qcpmodel.flatzinc.flat_model import INTRODUCED, Atom, Call, FlatModel, Integers, Interval, Refusal
from qcpmodel.flatzinc.floats import on_integers
from qcpmodel.flatzinc.predicates import PREDICATES

ALL_INTEGERS = range(-(2**61), 2**61)
EQUALITIES = ("int_eq", "bool_eq", "bool2int", "int2float")
SYNONYMS = {
    **dict.fromkeys(EQUALITIES, "int_eq"),
    **{
        f"bool_{relation}{ending}": f"int_{relation}{ending}"
        for relation in ("eq", "ne", "le", "lt", "lin_eq", "lin_ne", "lin_le")
        for ending in ("", "_reif")
    },
    "int_pow_fixed": "int_pow",
    **{f"array_{kind}_element": "array_var_int_element" for kind in ("int", "bool", "var_bool")},
    **{f"if_then_else_{kind}": "if_then_else_var_int" for kind in ("int", "bool", "var_bool")},
}
# The last argument of these is their truth, so `_reif` adds nothing to them.
HAS_TRUTH = {
    f"{name}_reif" for name in ("bool_and", "bool_or", "bool_xor", "array_bool_and", "array_bool_or")
}
# By name and number of arguments: the same constraint in other words.
REWRITES: dict[tuple[str, int], Callable[..., tuple[Any, ...]]] = {
    ("int_plus", 3): lambda a, b, c: ("int_lin_eq", (1, 1, -1), (a, b, c), 0),
    ("int_min", 3): lambda a, b, c: ("array_int_minimum", c, (a, b)),
    ("int_max", 3): lambda a, b, c: ("array_int_maximum", c, (a, b)),
    ("bool_and", 3): lambda a, b, r: ("array_bool_and", (a, b), r),
    ("bool_or", 3): lambda a, b, r: ("array_bool_or", (a, b), r),
    ("bool_not", 2): lambda a, b: ("int_lin_eq", (1, 1), (a, b), 1),
    ("bool_not_reif", 3): lambda a, b, r: ("int_ne_reif", a, b, r),
    ("bool_xor", 2): lambda a, b: ("int_lin_eq", (1, 1), (a, b), 1),
    ("bool_xor", 3): lambda a, b, r: ("int_ne_reif", a, b, r),
}


class NormalForm:
    """Each variable of the model stands for an atom: a number if it is fixed, or else one of its equals."""

    def __init__(self, model: FlatModel) -> None:
        self.model, self.is_contradictory = model, False
        self.atoms: dict[Any, Atom] = {name: name for name in model.variables}
        self.domains: dict[str, Integers] = {}  # of the variables that are left
        _refuse_other_variables(model)
        calls = [_restated(each) for call in model.calls for each in self._without_implication(call)]
        for call in calls:
            if call.name == "int_eq":
                self._merge(*map(self._leader, call.arguments))
        self._settle_domains()
        self.calls = [self._renamed(call) for call in calls if call.name != "int_eq"]

    @cached_property
    def shown(self) -> set[str]:
        """The variables of the output and of the objective."""
        model, arrays = self.model, self.model.arrays
        listed = (arrays[name].entries if name in arrays else (name,) for name in model.outputs)
        return set(variables_in(*map(self.entries, [*listed, (model.objective,)])))

    @cached_property
    def results(self) -> set[Atom | None]:
        """The variables that some constraint is meant to define."""
        places = ((call, PREDICATES[call.name].result) for call in self.calls)
        return {call.defines if place is None else call.arguments[place] for call, place in places}

    @cached_property
    def unit_sums(self) -> dict[frozenset[str], int]:
        """The sets of variables whose plain sum is stated, with that sum."""
        sums = {}
        for call in self.calls:
            if call.name == "int_lin_eq" and set(call.arguments[0]) in ({1}, {-1}):
                [sign, *_], atoms, total = call.arguments
                names = list(variables_in(atoms))
                if len(set(names)) == len(names):
                    sums[frozenset(names)] = sign * total - sum(
                        each for each in atoms if isinstance(each, int)
                    )
        return sums

    def entries(self, array: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(map(self.atoms.get, array, array))

    def is_binary(self, atom: Atom) -> bool:
        domain = self.domains[atom] if isinstance(atom, str) else [atom]
        return len(domain) <= 2 and set(domain) <= {0, 1}

    def ends(self, atom: Atom) -> tuple[int, int]:
        domain = self.domains[atom] if isinstance(atom, str) else [atom]
        return (domain[0], domain[-1]) if isinstance(domain, range) else (min(domain), max(domain))

    def _without_implication(self, call: Call) -> list[Call]:
        """A half-reified constraint gets a truth of its own, which its last argument implies."""
        if not (call.name.endswith("_imp") and call.arguments):
            return [call]
        (*arguments, premise), truth = call.arguments, f"{INTRODUCED} truth {len(self.atoms)}"
        self.atoms[truth] = truth
        self.domains[truth] = range(2)
        implication = Call("bool_clause", ((truth,), (premise,)), call.line)
        return [Call(call.name, (*arguments, truth), call.line, truth), implication]

    def _leader(self, atom: Atom) -> Atom:
        while isinstance(atom, str) and (above := self.atoms[atom]) != atom:
            self.atoms[atom] = self.atoms.get(above, above)
            atom = above
        return atom

    def _merge(self, one: Atom, other: Atom) -> None:
        if isinstance(other, str):
            self.atoms[other] = one
        elif isinstance(one, str):
            self.atoms[one] = other
        else:
            self.is_contradictory |= one != other

    def _settle_domains(self) -> None:
        variables, domains = self.model.variables, dict[Atom, Integers]()
        self.atoms = {name: self._leader(name) for name in self.atoms}
        for name, (_, stated, _) in variables.items():
            atom = self.atoms[name]
            own = range(atom, atom + 1) if isinstance(atom, int) else ALL_INTEGERS
            domains[atom] = _common(domains.get(atom, own), _integers(stated))
        self.is_contradictory |= not all(domains.values())
        for name in variables:
            if len(domain := domains[atom := self.atoms[name]]) == 1:
                self.atoms[name] = min(domain)
            elif isinstance(atom, str):
                self.domains[atom] = domain

    def _renamed(self, call: Call) -> Call:
        checkpoint()
        name, arguments = call.name, []
        for letter, argument in zip(PREDICATES[name].signature, call.arguments, strict=True):
            if letter in "vVB":
                argument = self.atoms.get(argument, argument) if letter == "v" else self.entries(argument)
            if letter == "B" and not all(map(self.is_binary, argument)):
                raise InputError("this constraint takes Booleans", line=call.line)
            arguments.append(argument)
        defines = self.atoms.get(call.defines)
        return Call(name, tuple(arguments), call.line, defines if isinstance(defines, str) else None)


def variables_in(*arguments: Any) -> Iterator[str]:
    for argument in arguments:
        if type(argument) is tuple:
            yield from (each for each in argument if type(each) is str)
        elif type(argument) is str:
            yield argument


def _refuse_other_variables(model: FlatModel) -> None:
    """A float is fine as the copy of a whole number."""
    copies = {call.arguments[-1] for call in model.calls if call.name == "int2float"}
    for name, (kind, _, _) in model.variables.items():
        if kind == "set" or (kind == "float" and name not in copies):
            raise model.refusal(name, f"is a {kind} variable, and we take only whole numbers")


def _restated(call: Call) -> Call:
    name, arguments = call.name.removeprefix("fzn_"), call.arguments
    if name.endswith(("_imp", "_reif")):
        name = name.removesuffix("_imp").removesuffix("_reif") + "_reif"
        name = name.removesuffix("_reif") if name in HAS_TRUTH else name
    if name.startswith(("float_", "int2float")):
        name, arguments = on_integers(name, call)
    if rewrite := REWRITES.get((name, len(arguments))):
        name, *rest = rewrite(*arguments)
        arguments = tuple(rest)
    elif name == "bool_lin_eq" and _fits("NVv", arguments):
        arguments = (*arguments[0], -1), (*arguments[1], arguments[2]), 0
    if not (predicate := PREDICATES.get(name := SYNONYMS.get(name, name))):
        raise Refusal(f"we lack the constraint {call.name}", call.line)
    if not (_fits(predicate.signature, arguments) and _sizes_agree(name, arguments)):
        raise InputError(f"{call.name} does not take these arguments", line=call.line)
    return Call(name, arguments, call.line, call.defines)


def _fits(signature: str, arguments: tuple[Any, ...]) -> bool:
    kinds: dict[str, set[type]] = {"v": {int, str}, "b": {int, str}, "n": {int}, "s": {range, frozenset}}
    return len(signature) == len(arguments) and all(
        type(argument) in kinds[letter]
        if letter.islower()
        else type(argument) is tuple and set(map(type, argument)) <= kinds[letter.lower()]
        for letter, argument in zip(signature, arguments, strict=True)
    )


def _sizes_agree(name: str, arguments: tuple[Any, ...]) -> bool:
    first, second = (*arguments, ())[:2]
    if name.startswith("int_lin_"):
        return len(first) == len(second)
    if name.startswith("table_int"):
        return bool(first) and len(second) % len(first) == 0
    if name.startswith("if_then_else"):
        return len(first) == len(second) and first[-1:] == (1,)
    return bool(second) or not name.startswith("array_int_m")


def _integers(domain: Integers | Interval | None) -> Integers:
    if isinstance(domain, Interval):
        return range(math.ceil(domain.low), math.floor(domain.high) + 1)
    return ALL_INTEGERS if domain is None else domain


def _common(one: Integers, other: Integers) -> Integers:
    if isinstance(one, range) and isinstance(other, range):
        return range(max(one.start, other.start), min(one.stop, other.stop))
    listed, tested = (one, other) if isinstance(one, frozenset) else (other, one)
    return frozenset(each for each in listed if each in tested)
