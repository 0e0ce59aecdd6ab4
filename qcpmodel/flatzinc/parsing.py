"""From FlatZinc's text to a FlatModel."""

import math
import re
from typing import Any

from lark import Token, Tree

from qcpmodel.flatzinc.flat_model import Array, Call, FlatModel, Interval, Variable
from qcpmodel.model.cancellation import checkpoint
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.parsing import parse

EXPECTED = "FlatZinc has declarations, constraints such as `constraint int_ne(a, b);`, and a solve item last"
ARGUMENT = re.compile(r"\[[^]]*+\]|\{[^}]*+\}|[^,]++")
INTEGER = re.compile(r"-?(?:[0-9]{1,19}|0x[0-9A-Fa-f]{1,16}|0o[0-7]{1,22})")
DECIMAL = re.compile(r"-?[0-9]++(?:\.[0-9]++(?:[eE][-+]?[0-9]++)?|[eE][-+]?[0-9]++)")


def parse_flatzinc(text: str) -> FlatModel:
    reader = _Reader()
    items: list[Any] = parse("flatzinc", text, EXPECTED).children
    for item in items:
        checkpoint()
        if isinstance(item, Tree):
            getattr(reader, item.data)(*item.children)
        elif item.type == "PLAIN_VARIABLE":
            reader.plain_variable(item)
        elif item.type == "PLAIN_CONSTRAINT":
            reader.plain_constraint(item)
    return reader.model


class _Reader:
    def __init__(self) -> None:
        self.model, self.line = FlatModel(), 1
        # By their text: all names, and the literals met so far.
        self.values: dict[str, Any] = {"false": 0, "true": 1}

    def plain_variable(self, token: Token) -> None:
        self.line = token.line or 1
        _, stated, name, *annotations = token.replace(":", " ")[:-1].split()
        self._add_variable(name, *self._type(stated))
        if "output_var" in annotations:
            self.model.outputs.append(name)

    def plain_constraint(self, token: Token) -> None:
        self.line = token.line or 1
        name, _, rest = token.removeprefix("constraint ").partition("(")
        arguments, _, annotations = rest.partition(")")
        defines = annotations.partition("defines_var(")[2].partition(")")[0] or None
        self.model.calls.append(
            Call(name, tuple(map(self._value, ARGUMENT.findall(arguments))), self.line, defines)
        )

    def declaration(
        self, array: Any, var: Any, stated: Any, name: Token, annotations: Any, given: Any = None
    ) -> None:
        self.line = name.line or 1
        (kind, domain), key = self._type(stated), str(name)
        if given is None and (array or not var):
            raise self._error(f"{quoted(key)} needs a value")
        value = None if given is None else self._value(given)
        size = int(re.findall("[0-9]+", array)[1][:18]) if array else None
        if size != (len(value) if type(value) is tuple else None):
            raise self._error(f"the value of {quoted(key)} does not have the size that is declared")
        if var and not array:
            self._add_variable(key, kind, domain)
            if "output_var" in annotations.children:
                self.model.outputs.append(key)
            if value is not None:
                self.model.calls.append(Call(f"{kind}_eq", (key, value), self.line))
            return
        self._add_name(key, value)
        if var:
            self._add_array(key, Array(kind, value or (), self._index_sets(annotations)), domain)

    def constraint(self, name: Token, *parts: Any) -> None:
        self.line = name.line or 1
        *arguments, annotations = parts
        defined = _argument_of("defines_var", annotations)
        defines = str(defined) if isinstance(defined, Token) else None
        self.model.calls.append(Call(str(name), tuple(map(self._value, arguments)), self.line, defines))

    def solve(self, _: Any, goal: Token, objective: Any = None) -> None:
        self.line = goal.line or 1
        if objective is not None:
            self.model.sense, self.model.objective = 1 if goal == "minimize" else -1, self._value(objective)
            if not isinstance(self.model.objective, int | str):
                raise self._error("the objective must be a variable or a whole number")

    def _add_variable(self, name: str, kind: str, domain: Any) -> None:
        self._add_name(name, name)
        self.model.variables[name] = Variable(kind, domain, self.line)

    def _add_array(self, name: str, array: Array, domain: Any) -> None:
        self.model.arrays[name] = array
        if any(isinstance(entry, tuple) for entry in array.entries):
            raise self._error("an array cannot hold an array")
        if array.index_sets:
            if math.prod(max(0, each.stop - each.start) for each in array.index_sets) != len(array.entries):
                raise self._error(f"the index sets of {quoted(name)} do not have its size")
            self.model.outputs.append(name)
        if domain is not None and array.kind != "bool":
            name = "set_in" if array.kind == "int" else f"{array.kind}_in"
            self.model.calls += [Call(name, (entry, domain), self.line) for entry in array.entries]

    def _add_name(self, name: str, value: Any) -> None:
        if name in self.values:
            raise self._error(f"{quoted(name)} is declared twice")
        self.values[name] = value

    def _index_sets(self, annotations: Any) -> tuple[range, ...]:
        if (listed := _argument_of("output_array", annotations)) is None:
            return ()
        sets = self._value(listed)
        if type(sets) is not tuple or not all(
            isinstance(each, range) or each == frozenset() for each in sets
        ):
            raise self._error("output_array takes a list of ranges")
        return tuple(each if isinstance(each, range) else range(1, 1) for each in sets)

    def _type(self, stated: Any) -> tuple[str, Any]:
        """Its kind and its domain."""
        if isinstance(stated, Tree):
            return "set", None
        if stated in ("bool", "int", "float"):
            return str(stated), range(2) if stated == "bool" else None
        domain = self._value(stated)
        if not isinstance(domain, range | frozenset | Interval):
            raise self._error(f"{quoted(str(stated))} is no type")
        return "float" if isinstance(domain, Interval) else "int", domain

    def _value(self, written: Any) -> Any:
        if isinstance(written, Tree):
            if written.data == "call" or any(isinstance(each, Tree) for each in written.children):
                raise self._error("an array cannot hold an array")
            return tuple(map(self._value, written.children))
        return self._read(str(written))

    def _read(self, text: str) -> Any:
        if text not in self.values:
            bare = text.strip()
            self.values[text] = self.values[bare] if bare in self.values else self._literal(bare)
        return self.values[text]

    def _literal(self, text: str) -> Any:
        if text.startswith(("[", "{")):
            listed = text[1:-1].strip().removesuffix(",")
            entries = tuple(map(self._read, listed.split(","))) if listed else ()
            if text[0] == "{" and not all(isinstance(each, int) for each in entries):
                raise self._error("a set can hold only whole numbers")
            return entries if text[0] == "[" else frozenset(entries)
        if ".." not in text:
            return self._number(text)
        low, high = (self._number(each.strip()) for each in text.split("..", 1))
        return range(low, high + 1) if isinstance(low, int) and isinstance(high, int) else Interval(low, high)

    def _number(self, text: str) -> float:
        if INTEGER.fullmatch(text):
            return int(text, 0 if "x" in text or "o" in text else 10)
        if DECIMAL.fullmatch(text) and math.isfinite(float(text)):
            return float(text)
        raise self._error(f"{quoted(text)} is neither a number nor a name that is declared above")

    def _error(self, cause: str) -> InputError:
        return InputError(cause, line=self.line)


def _argument_of(name: str, annotations: Any) -> Any:
    calls = (each.children for each in annotations.children if isinstance(each, Tree) and each.data == "call")
    return next((call[1] for call in calls if call[0] == name), None)
