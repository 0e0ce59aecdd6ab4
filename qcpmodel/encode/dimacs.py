"""Writes a formula as strict DIMACS: comments, the header, then one clause a line."""

import json
from collections.abc import Iterator, Sequence

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.cnf import Cnf
from qcpmodel.kernel import dimacs_clauses
from qcpmodel.model.instance import Instance
from qcpmodel.model.objective import Objective

MAP_LINES_PER_BLOCK = 2**14


def dimacs(
    instance: Instance, cnf: Cnf, notes: Sequence[str] = (), added: Cnf | None = None
) -> Iterator[bytes]:
    yield from (f"c {note}\n".encode() for note in notes)
    yield from _comments(instance, cnf)
    if instance.objective and not added:
        yield b"c the costs are left out: any completion is a model\n"
    parts = [cnf, added] if added else [cnf]
    yield f"p cnf {parts[-1].variables} {sum(part.clause_count for part in parts)}\n".encode()
    yield from (dimacs_clauses(block) for part in parts for block in part.blocks())


def weighted_dimacs(instance: Instance, cnf: Cnf) -> Iterator[bytes]:
    """MaxSAT, in the format of the evaluations since 2022. Without costs, each empty cell costs 1."""
    yield from _comments(instance, cnf)
    yield from (marked_clauses(b"h ", block) for block in cnf.blocks())
    if instance.objective:
        yield from _soft_costs(instance.objective, cnf.model)
        return
    # Some solvers reject an empty clause, so a hole without symbols asks for a variable that is false.
    false = cnf.variables + 1
    yield f"h -{false} 0\n".encode()
    for variables in cnf.model.lines(0):
        yield f"1 {' '.join(map(str, variables or [false]))} 0\n".encode()


def marked_clauses(mark: bytes, clauses: Lists) -> bytes:
    """Pre: there is one."""
    return mark + dimacs_clauses(clauses)[:-1].replace(b"\n", b"\n" + mark) + b"\n"


def _soft_costs(objective: Objective, model: BooleanModel) -> Iterator[bytes]:
    """Weights must be whole and positive, so a triple weighs what it costs above its cell's cheapest."""
    extras, least = model.costs(objective)
    offset = objective.amount(least)
    yield f"c a completion costs {offset} + {objective.amount(1)} * its weight\n".encode()
    yield "".join(f"{extra} -{at} 0\n" for at, extra in enumerate(extras.tolist(), 1) if extra).encode()


def _comments(instance: Instance, cnf: Cnf) -> Iterator[bytes]:
    yield (
        f"c qcpmodel: {instance.description} with {instance.holes} holes\n"
        f"c encoding {cnf.encoding}, at-most-one {cnf.amo}\n"
        'c "map V R C S": variable V puts symbol S in row R, column C, which count from 1\n'
    ).encode()
    # As JSON, a label is one line of ASCII whatever it holds.
    symbols = [
        [f"{json.dumps(symbol)} {json.dumps(title)[1:-1]}".rstrip() for symbol in layer.symbols]
        for layer, title in zip(instance.layers, ["", *instance.titles], strict=True)
    ]
    triples = cnf.model.triples
    for first in range(0, len(triples), MAP_LINES_PER_BLOCK):
        columns = triples[first : first + MAP_LINES_PER_BLOCK].T.tolist()
        block = enumerate(zip(*columns, strict=True), first + 1)
        lines = [f"c map {v} {r + 1} {c + 1} {symbols[layer][s]}\n" for v, (layer, r, c, s) in block]
        yield "".join(lines).encode()
