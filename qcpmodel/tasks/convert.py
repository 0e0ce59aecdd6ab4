"""Writes a problem, or a result's square, in another format."""

from collections.abc import Iterable

from qcpmodel.formats.names import format_for
from qcpmodel.formats.output import open_output
from qcpmodel.formats.source import PathLike
from qcpmodel.formats.writing import CONVERSIONS, DISPLAYS, displayed, problem_pieces
from qcpmodel.model.errors import InputError
from qcpmodel.model.problem import instance_of
from qcpmodel.model.result import Filled, squares_of
from qcpmodel.tasks.arguments import Source, as_instance


def convert(problem: Source, to: str, path: PathLike | None = None) -> str | None:
    """Write the problem, or a result's square, to `path`, or return it as text.

    `to` is "pls", "grid", "csv", "tsv", "long", "json", "dzn", "triples", "col" or "svg".
    """
    if isinstance(problem, Filled) and to in DISPLAYS and (to == "svg" or len(squares_of(problem)) > 1):
        pieces: Iterable[str] = [displayed(instance_of(problem.problem), squares_of(problem), to)]
    elif isinstance(problem, Filled) and len(squares_of(problem)) > 1:
        raise InputError(f"{to} cannot hold mates; {', '.join(DISPLAYS)} can")
    else:
        pieces = problem_pieces(as_instance(problem), to)
    if path is None:
        return "".join(pieces)
    format_for(path, to, CONVERSIONS)
    with open_output(path) as out:
        out.writelines(piece.encode() for piece in pieces)
    return None
