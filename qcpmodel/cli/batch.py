"""Runs a command's work on each of its files."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from qcpmodel.cli.exits import Exit, gravest, report
from qcpmodel.formats.reading import blaming, read
from qcpmodel.model.errors import InputError, SolverError
from qcpmodel.model.problem import Problem
from qcpmodel.model.settings import Settings


def for_each_problem(
    paths: Sequence[str], settings: Settings, work: Callable[[str, Problem, Settings], Exit]
) -> Exit:
    """One bad file does not stop the others. Each file has the time limit, reading included."""
    exits = []
    for path in paths:
        started = time.monotonic()
        try:
            with blaming(path):
                problem = read(path)
                exits.append(work(path, problem, after(time.monotonic() - started, settings)))
        except (InputError, SolverError) as error:
            exits.append(report(error))
    return gravest(exits)


def after(seconds: float, settings: Settings) -> Settings:
    limit = settings.time_limit
    return settings if limit is None else replace(settings, time_limit=max(0.0, limit - seconds))
