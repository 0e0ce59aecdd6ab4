"""The assignment program as an LP or MPS file, in the dialect that CBC, GLPK and HiGHS all read alike."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from qcpmodel.encode.assignment import Program, assignment_program
from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.lists import Lists

TERMS_PER_LINE = 10
LP_SIGNS = {"L": "<=", "G": ">=", "E": "="}


def lp_file(model: BooleanModel, suffix: str) -> Iterator[bytes]:
    program = _padded(assignment_program(model))
    # Names hold positions, never labels, so no label can break the syntax.
    names = [
        f"{f'mate{layer}' if layer else 'x'}_{row + 1}_{column + 1}_{symbol + 1}"
        for layer, row, column, symbol in model.triples.tolist()
    ]
    names += [f"aux_{number}" for number in range(len(names) + 1, len(program.gains) + 1)]
    # MPS has no agreed way to ask for a maximum, so there each triple counts -1.
    mark, optimum, body = ("\\", program.target, _lp) if suffix == "lp" else ("*", -program.target, _mps)
    yield (
        f"{mark} x_R_C_S = 1 puts the S-th symbol in row R, column C; all count from 1.\n"
        f"{mark} The square has a completion exactly if the optimum is {optimum}.\n"
    ).encode()
    yield from (f"{line}\n".encode() for line in body(program, names))


def _bounds(program: Program) -> list[tuple[str, int]]:
    """Each row's kind, as MPS calls it, and its right-hand side."""
    return [
        ("E", int(lower)) if lower == upper else ("G", int(lower)) if upper == np.inf else ("L", int(upper))
        for lower, upper in zip(program.lower.tolist(), program.upper.tolist(), strict=True)
    ]


def _lp(program: Program, names: list[str]) -> Iterator[str]:
    yield "Maximize"
    yield " filled: " + _wrapped(f"{gain:+g} {name}" for gain, name in zip(program.gains, names, strict=True))
    yield "Subject To"
    for number, (row, (kind, bound)) in enumerate(zip(program.rows, _bounds(program), strict=True), 1):
        terms = (f"{'+' if literal > 0 else '-'} {names[abs(literal) - 1]}" for literal in row)
        yield f" r{number}: {_wrapped(terms)} {LP_SIGNS[kind]} {bound}"
    yield from ["Binary", " " + _wrapped(names), "End"]


def _wrapped(terms: Iterable[str]) -> str:
    rest = iter(terms)
    return "\n  ".join(iter(lambda: " ".join(islice(rest, TERMS_PER_LINE)), ""))


def _mps(program: Program, names: list[str]) -> Iterator[str]:
    """Free MPS. While names have at most 8 characters, it is valid fixed MPS too."""

    def card(kind: str, name: str, other: str = "", value: object = "") -> str:
        return f" {kind:2} {name:8}  {other:8}  {value:>12}".rstrip()

    bounds, items = _bounds(program), program.rows.items
    yield from ["NAME          qcpmodel FREE", "ROWS", card("N", "filled")]
    yield from (card(kind, f"r{number}") for number, (kind, _) in enumerate(bounds, 1))
    yield "COLUMNS"
    signed_rows = ((program.rows.owners + 1) * np.sign(items))[np.argsort(np.abs(items), kind="stable")]
    columns = Lists.from_sizes(np.bincount(np.abs(items) - 1, minlength=len(names)), signed_rows)
    for name, gain, rows in zip(names, program.gains.tolist(), columns, strict=True):
        yield card("", name, "filled", -int(gain))
        yield from (card("", name, f"r{abs(row)}", 1 if row > 0 else -1) for row in rows)
    yield "RHS"
    yield from (card("", "rhs", f"r{number}", bound) for number, (_, bound) in enumerate(bounds, 1))
    yield "BOUNDS"
    yield from (card("BV", "bound", name) for name in names)
    yield "ENDATA"


def _padded(program: Program) -> Program:
    """Readers reject empty rows and models. An empty row that can hold goes; else it gets a zero."""
    rows = program.rows
    keep = (rows.sizes > 0) | (program.lower > 0)
    program = replace(
        program, rows=rows.keeping_lists(keep), lower=program.lower[keep], upper=program.upper[keep]
    )
    if len(program.rows) and program.rows.sizes.all():
        return program
    zero = len(program.gains) + 1
    return replace(
        program,
        rows=Lists.of([*(row or [zero] for row in program.rows), [zero]]),
        lower=np.append(program.lower, 0),
        upper=np.append(program.upper, 0),
        gains=np.append(program.gains, 0),
    )
