"""The assignment program as an LP or MPS file, in the dialect that CBC, GLPK and HiGHS all read alike."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.assignment import Program, assignment_program, cost_program
from qcpmodel.model.objective import Objective

TERMS_PER_LINE = 6
LP_SIGNS = {"L": "<=", "G": ">=", "E": "="}


def lp_file(model: BooleanModel, suffix: str, objective: Objective | None, mates: int) -> Iterator[bytes]:
    program = _padded(_with_costs(model, objective) if objective else assignment_program(model))
    # Names hold positions, never labels, so no label can break the syntax.
    grids = ["x", *(f"{'mate' if layer <= mates else 'layer'}{layer}" for layer in range(1, model.layers))]
    names = [
        f"{grids[layer]}_{row + 1}_{column + 1}_{symbol + 1}"
        for layer, row, column, symbol in model.triples.tolist()
    ]
    names += [f"aux_{number}" for number in range(len(names) + 1, len(program.gains) + 1)]
    # MPS has no agreed way to ask for a maximum, so there each triple counts -1.
    mark, optimum = ("\\", program.target) if suffix == "lp" else ("*", -program.target)
    meaning = f"The square has a completion exactly if the optimum is {optimum}"
    yield (
        f"{mark} x_R_C_S = 1 puts the S-th symbol in row R, column C; all count from 1.\n"
        f"{mark} {'The optimum is the cost of the cheapest completion' if objective else meaning}.\n"
    ).encode()
    lines = (_lp if suffix == "lp" else _mps)(program, names, "cost" if objective else "filled")
    yield from (f"{line}\n".encode() for line in lines)


def _with_costs(model: BooleanModel, objective: Objective) -> Program:
    """Readers disagree on constants in an objective, so the givens' cost is that of a variable held at 1."""
    program = cost_program(model, model.with_penalties(objective.of_triples(model.triples)))
    gains = np.append(program.gains, -objective.total(model.fixed)) * objective.amount(1)
    return _with_fixed_variable(replace(program, gains=gains.round(6)), 1)


def _with_fixed_variable(program: Program, value: int) -> Program:
    """Holds the last variable, by a row of its own."""
    return replace(
        program,
        rows=Lists.joined([program.rows, Lists.of([[len(program.gains)]])]),
        lower=np.append(program.lower, value),
        upper=np.append(program.upper, value),
        coefficients=np.append(program.coefficients, 1),
    )


def _bounds(program: Program) -> list[tuple[str, int]]:
    """Each row's kind, as MPS calls it, and its right-hand side."""
    return [
        ("E", int(lower)) if lower == upper else ("G", int(lower)) if upper == np.inf else ("L", int(upper))
        for lower, upper in zip(program.lower.tolist(), program.upper.tolist(), strict=True)
    ]


def _lp(program: Program, names: list[str], objective: str) -> Iterator[str]:
    sense, gains = ("Minimize", 0 - program.gains) if objective == "cost" else ("Maximize", program.gains)
    yield sense
    terms = (f"{gain:+.16g} {name}" for gain, name in zip(gains, names, strict=True))
    yield f" {objective}: {_wrapped(terms)}"
    yield "Subject To"
    coefficients = iter(program.coefficients.tolist())
    for number, (row, (kind, bound)) in enumerate(zip(program.rows, _bounds(program), strict=True), 1):
        terms = (f"{next(coefficients):+.16g} {names[variable - 1]}" for variable in row)
        yield f" r{number}: {_wrapped(terms)} {LP_SIGNS[kind]} {bound}"
    yield from ["Binary", " " + _wrapped(names), "End"]


def _wrapped(terms: Iterable[str]) -> str:
    rest = iter(terms)
    return "\n  ".join(iter(lambda: " ".join(islice(rest, TERMS_PER_LINE)), ""))


def _mps(program: Program, names: list[str], objective: str) -> Iterator[str]:
    """Free MPS. While names have at most 8 characters, it is valid fixed MPS too."""

    def card(kind: str, name: str, other: str = "", value: object = "") -> str:
        return f" {kind:2} {name:8}  {other:8}  {value:>12}".rstrip()

    bounds, items = _bounds(program), program.rows.items
    yield from ["NAME          qcpmodel FREE", "ROWS", card("N", objective)]
    yield from (card(kind, f"r{number}") for number, (kind, _) in enumerate(bounds, 1))
    yield "COLUMNS"
    entries = Lists.from_sizes(np.bincount(items - 1, minlength=len(names)), np.argsort(items, kind="stable"))
    rows, coefficients = program.rows.owners.tolist(), program.coefficients.tolist()
    for name, gain, own in zip(names, program.gains.tolist(), entries, strict=True):
        yield card("", name, objective, f"{0 - gain:.16g}")
        yield from (card("", name, f"r{rows[at] + 1}", f"{coefficients[at]:.16g}") for at in own)
    yield "RHS"
    yield from (card("", "rhs", f"r{number}", bound) for number, (_, bound) in enumerate(bounds, 1))
    yield "BOUNDS"
    yield from (card("BV", "bound", name) for name in names)
    yield "ENDATA"


def _padded(program: Program) -> Program:
    """Readers reject empty rows and models. An empty row that can hold goes; else it gets a zero."""
    rows = program.rows
    keep = (rows.sizes > 0) | (program.lower > 0) | (program.upper < 0)
    rows = rows.keeping_lists(keep)
    program = replace(program, rows=rows, lower=program.lower[keep], upper=program.upper[keep])
    if len(rows) and rows.sizes.all():
        return program
    places, zero = rows.starts[:-1][rows.sizes == 0], len(program.gains) + 1
    filled = Lists.from_sizes(np.maximum(rows.sizes, 1), np.insert(rows.items, places, zero))
    coefficients, gains = np.insert(program.coefficients, places, 1), np.append(program.gains, 0)
    return _with_fixed_variable(replace(program, rows=filled, coefficients=coefficients, gains=gains), 0)
