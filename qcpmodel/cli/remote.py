"""`solve --scheduler`: files are read and printed here, and solved on a cluster."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future

from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import FAILURES, Exit, gravest, report
from qcpmodel.cli.inputs import Stated
from qcpmodel.formats.source import blaming
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.workers import cluster_workers
from qcpmodel.solvers.cluster import spread
from qcpmodel.solvers.results import run_solver


def solve_remotely(
    address: str, paths: Sequence[str], settings: Settings, show: Callable[[Stated, Result], Exit]
) -> Exit:
    """A lone instance gets all workers. Several get one each, and are shown in their order."""
    pending: list[tuple[Stated, Future[Result]]] = []

    def submit(stated: Stated, settings: Settings) -> Exit:
        if len(paths) == 1 and not stated.is_among_others:
            return show(stated, spread(workers, stated.instance, settings))
        pending.append((stated, workers.submit(run_solver, stated.instance, settings)))
        return Exit.DONE

    with cluster_workers(address) as workers:
        exits = [for_each_instance(paths, settings, submit)]
        for stated, future in pending:
            # After Ctrl-C or the loss of the cluster, only the results that are in.
            hopeless = Exit.INTERRUPTED in exits or (Exit.FAULT in exits and not workers.is_connected())
            if hopeless and (not future.done() or future.cancelled() or future.exception()):
                continue
            try:
                with blaming(stated.name):
                    result = workers.result_of(future)
            except FAILURES as error:
                exits.append(report(error))
            else:
                exits.append(show(stated, result))
    return gravest(exits)
