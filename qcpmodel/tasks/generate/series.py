"""Many puzzles, on all cores. Each has the next seed, so the number of threads changes none of them."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from qcpmodel.base.limits import MAX_SEED
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, Square
from qcpmodel.model.settings import Settings
from qcpmodel.tasks.generate.puzzles import Puzzle, make_puzzle

Maker = Callable[[Settings], Puzzle]
# Processes pay for their start only if so much work is left, and get about so much at a time.
SHARED_SECONDS, BATCH_SECONDS = 1.0, 0.05


def many_puzzles(
    rules: Instance, symmetry: str, level: str | None, first: Settings, many: int
) -> Generator[Puzzle, None, None]:
    """In the order of their seeds. It raises what `make_puzzle` does, after the puzzles before."""
    make, started = partial(make_puzzle, rules, symmetry, level), time.perf_counter()
    waiting = (replace(first, seed=(first.seed + step) % (MAX_SEED + 1)) for step in range(many))
    for made, settings in enumerate(waiting, 1):
        yield make(settings)
        each, threads = (time.perf_counter() - started) / made, min(first.thread_count, many - made)
        if threads > 1 and each * (many - made) > SHARED_SECONDS:
            for givens, answer in _shared(make, waiting, 1 + int(BATCH_SECONDS / each), threads):
                yield Puzzle(rules.with_givens(givens), answer)


def _shared(
    make: Maker, waiting: Iterator[Settings], size: int, threads: int
) -> Iterator[tuple[Square, LabelRows]]:
    from qcpmodel.runtime.workers import local_workers

    with local_workers(threads) as workers:
        batches = iter(lambda: list(islice(waiting, size)), [])
        calls = (workers.submit(_batch, make, batch) for batch in batches)
        running = deque(islice(calls, workers.window))
        while running:
            made, error = workers.result_of(running.popleft())
            yield from made
            if error:
                raise error
            running.extend(islice(calls, 1))


def _batch(make: Maker, batch: list[Settings]) -> tuple[list[tuple[Square, LabelRows]], TimeoutError | None]:
    made = []
    try:
        for settings in batch:
            puzzle, answer = make(settings)
            made.append((puzzle.givens, answer))
    except TimeoutError as error:
        return made, error
    return made, None
