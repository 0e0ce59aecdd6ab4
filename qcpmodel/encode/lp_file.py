"""The assignment program as an LP or MPS file, written by HiGHS."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from qcpmodel.encode.assignment import Program, assignment_program
from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.highs import load
from qcpmodel.encode.lists import Lists

COMMENT_MARK = {"lp": "\\", "mps": "*"}
ENDING = {"lp": b"end", "mps": b"ENDATA"}


def lp_file(model: BooleanModel, suffix: str) -> Iterator[bytes]:
    program = _padded(assignment_program(model))
    highs = load(program, integer=True)
    # Names hold positions, never labels, so no label can break the syntax.
    names = [
        f"{f'mate{layer}' if layer else 'x'}_{row + 1}_{column + 1}_{symbol + 1}"
        for layer, row, column, symbol in model.triples.tolist()
    ]
    names += [f"aux_{number}" for number in range(len(names) + 1, len(program.gains) + 1)]
    for index, name in enumerate(names):
        highs.passColName(index, name)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"qcpmodel.{suffix}")
        highs.writeModel(str(path))
        text = path.read_bytes() if path.exists() else b""
    if not text.rstrip().endswith(ENDING[suffix]):
        raise OSError(0, "HiGHS could not write the model to a temporary file")
    mark = COMMENT_MARK[suffix]
    yield (
        f"{mark} x_R_C_S = 1 puts the S-th symbol in row R, column C; all count from 1.\n"
        f"{mark} The square has a completion exactly if the optimum is {program.target}.\n"
    ).encode()
    yield text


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
