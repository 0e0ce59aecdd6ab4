"""Describes the installed release's public interface. As a program, it prints that for `tests/data/`."""

import dataclasses
import inspect
import json

import click

import qcpmodel
from qcpmodel.cli import fzn
from qcpmodel.cli.main import program

SQUARE, STUCK = [[1, 0], [0, 0]], [[1, 0], [0, 2]]


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def functions():
    found = {name: getattr(qcpmodel, name) for name in qcpmodel.__all__}
    for module in "constraints", "rules":
        own = found.pop(module)
        found |= {f"{module}.{name}": getattr(own, name) for name in own.__all__}
    del found["SolverError"]
    return found


def returned():
    return {
        "problem": qcpmodel.Problem(SQUARE),
        "solve": qcpmodel.solve(SQUARE),
        "verify": qcpmodel.verify(SQUARE, STUCK),
        "count": qcpmodel.count(SQUARE),
        "explain": qcpmodel.explain(STUCK),
        "extend": qcpmodel.extend(STUCK),
        "check": qcpmodel.check(SQUARE, ["csp"]),
        "design": qcpmodel.design("latin", 2),
        "candidates": qcpmodel.candidates(SQUARE),
        "classify": qcpmodel.classify([[[1, 2], [2, 1]]])[0],
        "error": qcpmodel.InputError("cause"),
    }


def members(value):
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    return sorted({name for name in [*dir(value), *fields] if name[0] != "_"} - set(dir(Exception)))


def commands(command=program, name="qcpmodel"):
    context, flags = click.Context(command), {}
    for each in command.params:
        choices = sorted(getattr(each.type, "choices", []))
        default = each.default if isinstance(each.default, str | int | float) else None
        for flag in [*each.opts, *each.secondary_opts] if isinstance(each, click.Option) else []:
            flags[flag] = {"takes_value": not each.is_flag, "default": default or None, "choices": choices}
    arguments = [each.nargs for each in command.params if isinstance(each, click.Argument)]
    required = sum(isinstance(each, click.Argument) and each.required for each in command.params)
    found = {name: {"arguments": arguments, "required": required, "flags": flags}}
    for word in command.list_commands(context) if isinstance(command, click.Group) else []:
        found |= commands(command.get_command(context, word), f"{name} {word}")
    return found


def programs():
    return commands() | commands(fzn.program, "fzn-qcpmodel")


def lines(mapping):
    return "{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(mapping[key])}" for key in mapping) + "\n}"


if __name__ == "__main__":
    parts = {
        "functions": {name: parameters(function) for name, function in functions().items()},
        "members": {name: members(value) for name, value in returned().items()},
        "commands": programs(),
    }
    print("{" + ",\n".join(f'"{name}": {lines(part)}' for name, part in parts.items()) + "}")
