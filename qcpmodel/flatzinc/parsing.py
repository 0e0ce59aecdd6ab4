"""From FlatZinc's text to a FlatModel."""

import math
import re
from typing import Any

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, quoted
from qcpmodel.flatzinc.flat_model import Array, Call, FlatModel, Interval, Variable
from qcpmodel.flatzinc.items import Constraint, Declaration, Solve, Written, items_in

INTEGER = re.compile(r"-?(?:[0-9]{1,19}|0x[0-9A-Fa-f]{1,16}|0o[0-7]{1,22})")
DECIMAL = re.compile(r"-?[0-9]++(?:\.[0-9]++(?:[eE][-+]?[0-9]++)?|[eE][-+]?[0-9]++)")


def parse_flatzinc(text: str) -> FlatModel:
    reader = _Reader()
    for item in items_in(text):
        checkpoint()
        try:
            if isinstance(item, Constraint):
                reader.constraint(item)
            elif isinstance(item, Declaration):
                reader.declaration(item)
            else:
                reader.solve(item)
        except InputError as error:
            error.line = item.line
            raise
    return reader.model


class _Reader:
    def __init__(self) -> None:
        self.model = FlatModel()
        # By their text: all names, and the literals met so far.
        self.values: dict[str, Any] = {"false": 0, "true": 1}

    def constraint(self, item: Constraint) -> None:
        arguments = tuple(map(self._value, item.arguments))
        self.model.calls.append(Call(item.name, arguments, item.line, item.annotations.get("defines_var")))

    def declaration(self, item: Declaration) -> None:
        (kind, domain), name = self._type(item.stated_type), item.name
        if name in self.values or name[0].isdigit():
            raise InputError(f"{quoted(name)} is declared twice, or is no name")
        if item.value is None and (item.size or not item.is_variable):
            raise InputError(f"{quoted(name)} needs a value")
        self.values[name] = value = None if item.value is None else self._value(item.value)
        if item.size != (str(len(value)) if type(value) is tuple else None):
            raise InputError(f"the value of {quoted(name)} does not have the size that is declared")
        if item.is_variable and type(value) is tuple:
            self._add_array(item, Array(kind, value, self._index_sets(item)), domain)
        elif item.is_variable:
            self.values[name], self.model.variables[name] = name, Variable(kind, domain, item.line)
            self.model.outputs += [name] if "output_var" in item.annotations else []
            self.model.calls += [] if value is None else [Call(f"{kind}_eq", (name, value), item.line)]

    def solve(self, item: Solve) -> None:
        if item.objective is not None:
            self.model.sense = 1 if item.goal == "minimize" else -1
            self.model.objective = self._value(item.objective)
            if not isinstance(self.model.objective, int | str):
                raise InputError("the objective must be a variable or a whole number")

    def _add_array(self, item: Declaration, array: Array, domain: Any) -> None:
        self.model.arrays[item.name] = array
        if array.kind in ("int", "bool") and not set(map(type, array.entries)) <= {int, str}:
            raise InputError(f"{quoted(item.name)} can hold only variables and whole numbers")
        if array.index_sets:
            if math.prod(max(0, each.stop - each.start) for each in array.index_sets) != len(array.entries):
                raise InputError(f"the index sets of {quoted(item.name)} do not have its size")
            self.model.outputs.append(item.name)
        if domain is not None and array.kind != "bool":
            name = "set_in" if array.kind == "int" else f"{array.kind}_in"
            self.model.calls += [Call(name, (entry, domain), item.line) for entry in array.entries]

    def _index_sets(self, item: Declaration) -> tuple[range, ...]:
        if (listed := item.annotations.get("output_array")) is None:
            return ()
        sets = self._value(listed.replace("{}", "1..0"))
        if type(sets) is not tuple or not sets or not all(isinstance(each, range) for each in sets):
            raise InputError("output_array takes a list of ranges")
        return sets

    def _type(self, stated: str) -> tuple[str, Any]:
        """Its kind and its domain."""
        if stated in ("bool", "int", "float", "set"):
            return stated, range(2) if stated == "bool" else None
        if not isinstance(domain := self._value(stated), range | frozenset | Interval):
            raise InputError(f"{quoted(stated)} is no type")
        return "float" if isinstance(domain, Interval) else "int", domain

    def _value(self, text: Written) -> Any:
        if isinstance(text, list):
            return tuple(map(self._value, text))
        if text not in self.values:
            bare = text.strip()
            self.values[text] = self.values[bare] if bare in self.values else self._literal(bare)
        return self.values[text]

    def _literal(self, text: str) -> Any:
        if text.startswith(("[", "{")):
            listed = text[1:-1].strip().removesuffix(",")
            entries = tuple(map(self._value, listed.split(","))) if listed else ()
            if text[0] == "{" and not all(isinstance(each, int) for each in entries):
                raise InputError("a set can hold only whole numbers")
            return entries if text[0] == "[" else frozenset(entries)
        if ".." not in text:
            return _number(text)
        low, high = (_number(each.strip()) for each in text.split("..", 1))
        return range(low, high + 1) if isinstance(low, int) and isinstance(high, int) else Interval(low, high)


def _number(text: str) -> float:
    if INTEGER.fullmatch(text):
        return int(text, 0 if "x" in text or "o" in text else 10)
    if DECIMAL.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    raise InputError(f"{quoted(text)} is neither a number nor a name that is declared above")
