"""`solve --scheduler`: files are read and printed here, and solved on a cluster."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future

from qcpmodel.cli.batch import for_each_problem
from qcpmodel.cli.exits import Exit, gravest, report
from qcpmodel.experiments.workers import cluster_workers, result_of
from qcpmodel.formats.reading import blaming
from qcpmodel.model.errors import InputError, SolverError
from qcpmodel.model.problem import Problem
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.solving import run_solver


def solve_remotely(
    address: str, paths: Sequence[str], settings: Settings, show: Callable[[str, Result], Exit]
) -> Exit:
    """Results are shown in the order of the files."""
    pending: list[tuple[str, Future[Result]]] = []

    def submit(path: str, problem: Problem, settings: Settings) -> Exit:
        pending.append((path, workers.executor.submit(run_solver, problem, settings)))
        return Exit.DONE

    with cluster_workers(address) as workers:
        exits = [for_each_problem(paths, settings, submit)]
        for path, future in pending:
            try:
                with blaming(path):
                    result = result_of(future)
            except (InputError, SolverError) as error:
                exits.append(report(error))
            else:
                exits.append(show(path, result))
    return gravest(exits)
