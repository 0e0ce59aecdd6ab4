"""Searches a collection's small squares in batches: on other threads, if there are any."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import TypeVar

from qcpmodel.model.instance import Instance
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.tree.short_search import Finding, search_small, setting_of

T = TypeVar("T")

LARGEST_BATCH = 128


def searched_ahead(
    items: Iterable[T], instance_of: Callable[[T], Instance | None], most: int, settings: Settings
) -> Generator[tuple[T, Finding | None], None, None]:
    """Each item in turn, with the short search for `most` completions if that has been done.

    If `items` raises an error, those before it still come first.
    """
    from concurrent.futures import ThreadPoolExecutor

    def search(instances: list[Instance | None]) -> list[Finding | None]:
        findings: list[Finding | None] = []
        for _, run in groupby(instances, lambda each: each and setting_of(each)):
            alike = list(run)
            findings += search_small([each for each in alike if each], most, settings) or [None] * len(alike)
        return findings

    threads, pending = settings.thread_count, deque[tuple[list[T], Callable[[], list[Finding | None]]]]()

    def finished(left: int) -> Iterator[tuple[T, Finding | None]]:
        while len(pending) > left:
            batch, findings = pending.popleft()
            yield from zip(batch, findings(), strict=True)

    with ThreadPoolExecutor(threads, "qcpmodel-ahead") as pool:
        for batch, error in _batches(items):
            work = partial(search, list(map(instance_of, batch)))
            pending.append((batch, pool.submit(work).result if threads > 1 else work))
            yield from finished(min(threads, len(batch) - 1) if batch and not error else 0)
            if error:
                raise error
        yield from finished(0)


def _batches(items: Iterable[T]) -> Iterator[tuple[list[T], Exception | None]]:
    """They grow, so that the first results come at once."""
    batch, size = list[T](), 1
    try:
        for item in items:
            batch.append(item)
            if len(batch) == size:
                yield batch, None
                batch, size = [], min(2 * size, LARGEST_BATCH)
    except Exception as error:
        yield batch, error
    else:
        yield batch, None
