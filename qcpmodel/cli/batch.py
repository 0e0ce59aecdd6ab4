"""Runs a command's work on each of its files."""

import time
from collections.abc import Callable, Sequence

from qcpmodel.cli.exits import FAILURES, Exit, gravest, report
from qcpmodel.cli.inputs import read_problem
from qcpmodel.formats.reading import blaming
from qcpmodel.model.problem import Problem
from qcpmodel.model.settings import Settings


def for_each_problem(
    paths: Sequence[str], settings: Settings, work: Callable[[str, Problem, Settings], Exit]
) -> Exit:
    """One bad file does not stop the others, and Ctrl-C keeps the results so far.

    Each file has the time limit, reading included.
    """
    exits = []
    for path in paths:
        started = time.monotonic()
        try:
            with blaming(path):
                problem = read_problem(path)
                exits.append(work(path, problem, settings.after(time.monotonic() - started)))
        except FAILURES as error:
            exits.append(report(error))
        if exits[-1] is Exit.INTERRUPTED:
            break
    return gravest(exits)
