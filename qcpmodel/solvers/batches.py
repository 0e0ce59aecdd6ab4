"""The short search on a collection, in batches and beside the reading. docs/benchmarks.md has the gain."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import groupby
from typing import TypeVar

from qcpmodel.model.instance import Instance
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.plan import Goal, opens_with_short_search
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.tree.short_search import backtrack, searched_ahead, setup_of
from qcpmodel.solvers.tuning import SHORT_BATCH

T = TypeVar("T")


def in_batches(
    items: Iterable[T], instance_of: Callable[[T], Instance | None], wanted: int, settings: Settings
) -> Iterator[T]:
    """The same items, whose short search is then at hand. If `items` raises, those before still come."""

    def search(instances: list[Instance | None]) -> None:
        for _, group in groupby(filter(None, instances), setup_of):
            if opens_with_short_search(Features(Job((run := list(group))[0], settings)), Goal.SOLVE):
                for instance, report in zip(run, backtrack(run, wanted, settings.seed), strict=True):
                    if report.is_all or report.found == wanted:
                        searched_ahead[instance] = (wanted, settings.seed), report

    with ThreadPoolExecutor(1, "qcpmodel-batches") as pool:
        earlier, batch, searching = list[T](), list[T](), list[Future[None]]()
        try:
            for item in items:
                batch.append(item)
                # Batches grow, so that the first results come at once.
                if len(batch) >= min(2 * len(earlier), SHORT_BATCH):
                    wait(searching)
                    if settings.thread_count > 1:
                        searching = [pool.submit(search, list(map(instance_of, batch)))]
                    else:
                        search(list(map(instance_of, batch)))
                    yield from earlier
                    earlier, batch = batch, []
        except Exception:
            yield from earlier + batch
            raise
    yield from earlier + batch
