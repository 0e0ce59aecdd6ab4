"""Runs a method in a child process, where HiGHS can be stopped at once, and passes on what it finds."""

from collections.abc import Callable, Iterator
from contextlib import closing

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.child import in_child, watching
from qcpmodel.solvers.extension.incumbent import Incumbent

Method = Callable[[Job, Incumbent], None]


def isolated(method: Method, job: Job, best: Incumbent) -> None:
    arguments = method, job.instance, job.settings, best.model, best.square, best.bound
    with closing(in_child(f"{__name__}:_reports", arguments, job.stop)) as reports:
        for _, (square, stand_in, bound) in reports:
            best.offer(square)
            best.at_most(best.holes - bound)
            best.stand_in = stand_in
            if best.optimal:
                return


def _reports(
    method: Method, instance: Instance, settings: Settings, model: BooleanModel, start: Square, bound: int
) -> Iterator[tuple[None, tuple[Square, Square, int]]]:
    best = Incumbent(instance, model)
    best.offer(start)
    best.bound = bound
    return watching(
        lambda: method(Job(instance, settings), best), lambda: (best.square, best.stand_in, best.bound)
    )
