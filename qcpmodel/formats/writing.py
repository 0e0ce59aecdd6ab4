"""Writes a problem or a completion in any format."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from qcpmodel.formats.names import format_for
from qcpmodel.formats.output import open_output
from qcpmodel.formats.source import PathLike
from qcpmodel.model.constraints import CELL_LEVEL
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Grid, LabelRows, spelt
from qcpmodel.model.problem import Problem, as_problem
from qcpmodel.model.symbols import Inference, infer_symbols

# For completions, and as pictures of problems.
DISPLAYS = ("pls", "grid", "csv", "tsv", "long", "svg")
CONVERSIONS = (*DISPLAYS, "json", "dzn", "triples", "col")


def convert(problem: Problem | Grid, to: str, path: PathLike | None = None) -> str | None:
    """Write the problem to `path`, or return it as text.

    `to` is "pls", "grid", "csv", "tsv", "long", "json", "dzn", "triples", "col" or "svg".
    """
    pieces = _problem_pieces(as_problem(problem), to)
    if path is None:
        return "".join(pieces)
    format_for(path, to, CONVERSIONS)
    with open_output(path) as out:
        out.writelines(piece.encode() for piece in pieces)
    return None


def _problem_pieces(problem: Problem, to: str) -> Iterable[str]:
    if to not in CONVERSIONS:
        raise InputError(f"cannot convert to {quoted(to)}; choose from {', '.join(CONVERSIONS)}")
    for constraint in problem.constraints:
        if to != "svg" and not (to == "col" and isinstance(constraint, CELL_LEVEL)):
            raise InputError(f"{to} cannot hold `{constraint}`; `export --mzn` and `export --cnf` can")
    if to == "col":
        from qcpmodel.formats.colouring import write_colouring

        return write_colouring(problem)
    if to == "dzn":
        from qcpmodel.encode.minizinc import minizinc_data

        return [minizinc_data(problem)]
    if to == "triples":
        from qcpmodel.formats.triples import write_triples

        return [write_triples(problem.givens)]
    if to == "json":
        from qcpmodel.formats.json_object import write_json

        return [write_json(problem, problem.grid)]
    return [
        _symbols_comment(problem) if to in ("grid", "csv", "tsv", "long") else "",
        displayed(problem, [problem.grid], to),
    ]


def displayed(problem: Problem, squares: list[LabelRows], to: str | None) -> str:
    """A square and its mates. Without `to`: PLS where that loses no label, and else a grid."""
    if to == "svg":
        from qcpmodel.model.picture import svg

        return svg(problem, squares)
    if to == "long":
        from qcpmodel.formats.delimited import csv_text, long_rows

        return csv_text([long_header(len(squares) - 1), *long_rows(problem, squares)])
    is_pls = problem.symbols == tuple(range(problem.order)) and not problem._is_labelled
    return with_mates(
        [_square_text(problem, square, to or ("pls" if is_pls else "grid")) for square in squares]
    )


def long_header(mates: int) -> list[str]:
    return ["row", "column", "symbol", *(f"mate{number}" for number in range(1, mates + 1))]


def with_mates(texts: list[str]) -> str:
    return "".join(f"# mate {number}\n{text}" if number else text for number, text in enumerate(texts))


def _square_text(problem: Problem, square: LabelRows, to: str) -> str:
    if to == "pls":
        from qcpmodel.formats.pls import write_pls

        return write_pls(np.array([[problem._position_of_labels[label] for label in row] for row in square]))
    if to in ("csv", "tsv"):
        from qcpmodel.formats.delimited import write_csv

        return write_csv(problem, square, "," if to == "csv" else "\t")
    from qcpmodel.formats.grid import write_grid

    return write_grid(problem, square)


def _symbols_comment(problem: Problem) -> str:
    """Only where a reader could not work the symbols out."""
    with suppress(InputError):
        inference = infer_symbols(problem.grid, problem._headings)
        plain = all(str(symbol).isprintable() for symbol in problem.symbols) and problem.order > 1
        if (plain and inference == Inference(problem.symbols, ())) or problem.symbols == (1,):
            return ""
    # Nothing in it may start a new field, or a spreadsheet could find a formula there.
    names = " ".join(map(spelt, problem.symbols)).replace(",", "\\u002c").replace(";", "\\u003b")
    return f"# symbols: {names}\n"
