"""The items of a FlatZinc text, with their values still as text.

The grammar reads any layout. What the compiler writes is read line by line, which is several times as quick.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError

EXPECTED = "FlatZinc has declarations, constraints such as `constraint int_ne(a, b);`, and a solve item last"
VALUE = r"[-\w.]++|\[[-\w.,]*+\]|\{[-0-9,]*+\}"
NOTES = r"(?>(?: ?:: ?\w++(?:\((?:\w++|\[[-0-9.,]*+\])\))?)*)"
TYPE = r"[-\w.]++|\{[-0-9,]*+\}"
DECLARATION = re.compile(
    rf"(?:array \[1\.\.([0-9]++)\] of )?(var )?({TYPE}): (\w++)({NOTES}) *+(?:= ({VALUE}))?;"
)
CONSTRAINT = re.compile(rf"constraint (\w++)\(((?:{VALUE})(?>(?:,(?:{VALUE}))*))\)({NOTES});")
SOLVE = re.compile(
    r"solve (?::: \w++\([-\w.,()\[\]]*\))? ?(satisfy|minimize|maximize)(?:(?<=ze) ([-\w]++))?;"
)
PREDICATE = re.compile(r"predicate [^;=%]*+;")
ARGUMENT, NOTE = re.compile(VALUE), re.compile(r"(\w++)(?:\(([^)]*+)\))?")

Written = str | list[str]  # a list only if it holds sets
Annotations = dict[str, str]  # each with its first argument, if that is plain


class Declaration(NamedTuple):
    line: int
    size: str | None  # of an array
    is_variable: bool
    stated_type: str
    name: str
    annotations: Annotations
    value: Written | None


class Constraint(NamedTuple):
    line: int
    name: str
    arguments: list[Written]
    annotations: Annotations


class Solve(NamedTuple):
    line: int
    goal: str
    objective: Written | None


Item = Declaration | Constraint | Solve


def items_in(text: str) -> list[Item]:
    return items_by_line(text) or list(items_by_grammar(text))


def items_by_line(text: str) -> list[Item] | None:
    """None if any line is not as the compiler writes it."""
    *lines, last = text.rstrip().split("\n")
    if not (solve := SOLVE.fullmatch(last)) or (solve[1] != "satisfy" and not solve[2]):
        return None
    items: list[Item] = []
    for number, line in enumerate(lines, 1):
        checkpoint()
        if found := CONSTRAINT.fullmatch(line):
            items.append(
                Constraint(number, found[1], ARGUMENT.findall(found[2]), dict(NOTE.findall(found[3])))
            )
        elif found := DECLARATION.fullmatch(line):
            size, var, stated, name, notes, value = found.groups()
            items.append(Declaration(number, size, bool(var), stated, name, dict(NOTE.findall(notes)), value))
        elif not (PREDICATE.fullmatch(line) or line.startswith("%") or not line):
            return None
    return [*items, Solve(len(lines) + 1, solve[1], solve[2])]


def items_by_grammar(text: str) -> Iterator[Item]:
    from qcpmodel.base.parsing import branches, parse

    tree: Any
    name: Any
    goal: Any
    for tree in branches(parse("flatzinc", text, EXPECTED)):
        if tree.data == "constraint":
            name, *arguments, notes = tree.children
            yield Constraint(
                name.line, str(name), [_written(each, name.line) for each in arguments], _notes(notes)
            )
        elif tree.data == "declaration":
            array, var, stated, name, notes, value = [*tree.children, None][:6]
            size, value = array and re.findall("[0-9]++", array)[1], value and _written(value, name.line)
            stated = str(stated) if isinstance(stated, str) else "set"
            yield Declaration(name.line, size, bool(var), stated, str(name), _notes(notes), value)
        else:
            _, goal, objective = [*tree.children, None][:3]
            yield Solve(goal.line, str(goal), objective and _written(objective, goal.line))


def _written(value: Any, line: int) -> Written:
    if isinstance(value, str):
        return str(value)
    if not all(isinstance(each, str) and each[0] != "[" for each in value.children):
        raise InputError("an array cannot hold an array", line=line)
    return list(map(str, value.children))


def _notes(annotations: Any) -> Annotations:
    found = {}
    for each in annotations.children:
        if isinstance(each, str):
            found[str(each)] = ""
        elif each.data == "call":
            name, first = each.children[:2]
            if not isinstance(first, str) and all(isinstance(part, str) for part in first.children):
                first = f"[{','.join(first.children)}]"
            found[str(name)] = str(first) if isinstance(first, str) else ""
    return found
