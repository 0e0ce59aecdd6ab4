"""One completion, or the cheapest."""

import os
import warnings
from collections.abc import Iterable, Iterator
from typing import Unpack

from qcpmodel.base.errors import InputError
from qcpmodel.base.watching import tell
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.model.keywords import SolveKeywords, settings_of, visible_keywords
from qcpmodel.model.problem import Problem
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.results import run_solver


@visible_keywords
def solve(problem: Source, *, uniform: bool = False, **settings: Unpack[SolveKeywords]) -> Result:
    """Complete the square, or prove that it has no completion. `time_limit` is in seconds.

    With costs, it returns the cheapest completion that it finds, by default within 10 s.

    With `uniform`, every completion is equally likely, whatever it costs, and the seed is a new one unless it
    is given. The status is "unknown" if no method can vouch for a draw, by default within 60 s.
    """
    if uniform:
        from qcpmodel.tasks.draws import draw_completions

        if (instance := as_instance(problem)).objective:
            warnings.warn("a uniform draw ignores costs and wishes", stacklevel=3)
        return next(draw_completions(instance, settings_of({"seed": None, **settings}), 1))
    return _solved(problem, settings_of(settings))


@visible_keywords
def solve_all(problems: Iterable[Source], **settings: Unpack[SolveKeywords]) -> Iterator[Result]:
    """Like `solve` on each in turn."""
    if isinstance(problems, str | os.PathLike):
        raise InputError("solve_all takes several problems; `read_all` gives those of a file")
    return _each_solved(problems, settings_of(settings))


def _each_solved(problems: Iterable[Source], settings: Settings) -> Iterator[Result]:
    for problem in problems:
        tell({})  # an easy one is solved too soon to report
        yield _solved(problem, settings)


def _solved(problem: Source, settings: Settings) -> Result:
    result = run_solver(as_instance(problem), settings)
    if isinstance(problem, Problem):
        vars(result)["problem"] = problem
    return result
