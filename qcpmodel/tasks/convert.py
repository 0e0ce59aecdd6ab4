"""Writes a problem, or a result's square, in another format."""

from collections.abc import Iterable

from qcpmodel.base.errors import InputError
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.formats.source import PathLike
from qcpmodel.formats.writers.forms import FORMS, displayed, open_form, problem_pieces
from qcpmodel.formats.writers.names import format_for
from qcpmodel.model.instance import Instance
from qcpmodel.model.problem import Problem, instance_of
from qcpmodel.model.result import Filled, squares_of
from qcpmodel.model.shape import Side


def convert(problem: Source, to: str, path: PathLike | None = None) -> str | None:
    """Write the problem, or a result's square, to `path`, or return it as text.

    `to` is "pls", "grid", "csv", "tsv", "long", "xlsx", "markdown", "latex", "line", "svg", "json", "spec",
    "dzn", "triples" or "col".
    """
    needs_rules = to in ("svg", "spec")
    if isinstance(problem, Filled) and to in FORMS and (needs_rules or len(squares_of(problem)) > 1):
        pieces: Iterable[str] = [displayed(instance_of(problem.problem), squares_of(problem), to)]
    else:
        pieces = problem_pieces(_filled(problem) if isinstance(problem, Filled) else as_instance(problem), to)
    if path is None:
        if to == "xlsx":
            raise InputError("a workbook is no text, so it needs a path")
        return "".join(pieces)
    format_for(path, to, FORMS)
    with open_form(path, to) as out:
        out.writelines(piece.encode() for piece in pieces)
    return None


def _filled(result: Filled) -> Instance:
    """Its square, without any rule but its shape."""
    shape = [each for each in result.problem.constraints if isinstance(each, Side)]
    return instance_of(Problem(result, constraints=shape))
