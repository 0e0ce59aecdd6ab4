"""The one incremental SAT solver: it takes assumptions and further clauses, and it can be stopped."""

from array import array
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.encode.cnf import Cnf
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed, refuted
from qcpmodel.solvers import tuning
from qcpmodel.solvers.outside.sat_worker import Block, Question, Report, answering

# It refutes these problems as fast as Kissat, and unlike Kissat it can be paused.
CADICAL = "cadical195"


class Sat:
    """It runs in a child process, which can be stopped at once, unless this process is that child (`here`).

    pysat passes on no seeds, so a seed other than 0 renumbers the variables instead.
    """

    def __init__(self, job: Job, cnf: Cnf, *, here: bool = False) -> None:
        self.job, self.model, self.here = job, cnf.model, here
        self.name = job.settings.solver.partition(":")[2] if job.is_baseline else CADICAL
        self.numbers = np.arange(cnf.variables + 1, dtype=np.int32)
        if job.seed:
            np.random.default_rng(job.seed).shuffle(self.numbers[1:])
        self.unsent = [_blocks(cnf.blocks(), self.numbers, 0)]
        self.phases = list[int]()
        self.worker: Generator[Report, Question, None] | None = None
        self.stats = Counter[str]()

    @property
    def conflicts(self) -> int:
        return self.stats["conflicts"]

    def add(self, clause: Sequence[int]) -> None:
        self.unsent.append(_blocks([Lists.of([clause])], self.numbers, 0))

    def add_optional(self, clauses: Iterable[Lists], shared: int, variables: int) -> int:
        """They hold while the returned literal is assumed. Their variables above `shared` become new ones."""
        selector = len(self.numbers)
        new = np.arange(selector, selector + 1 + variables - shared, dtype=np.int32)
        self.unsent.append(_blocks(clauses, np.append(self.numbers[: shared + 1], new[1:]), selector))
        self.numbers = np.append(self.numbers, new)
        return selector

    def bar(self, squares: Square) -> None:
        self.add((-1 - np.flatnonzero(self.model.held_by(squares))).tolist())

    def prefer(self, squares: Square) -> None:
        """Makes their triples the first choice of its decisions."""
        self.phases = self.numbers[1 + np.flatnonzero(self.model.held_by(squares))].tolist()

    def solving(self, assumptions: Sequence[int] = ()) -> Searcher:
        assumed = _renumbered(np.array(assumptions, dtype=np.int32), self.numbers).tolist()
        step = tuning.CADICAL_SLICE
        for conflicts in [None] if self.job.is_baseline else count(step, step):
            if not (report := self._ask(assumed, conflicts)):
                break
            spent = Counter(report.stats) - self.stats
            self.stats = Counter(report.stats)
            self.job.stats["conflicts"] += spent["conflicts"]
            if report.satisfiable:
                true_variables = np.flatnonzero(np.isin(self.numbers, report.model))
                return completed(self.model.squares(true_variables), f"pysat:{self.name}")
            if report.satisfiable is not None:
                return refuted(f"pysat:{self.name}")
            yield spent["propagations"] * tuning.SECONDS_PER_PROPAGATION
        return UNDECIDED

    def close(self) -> None:
        if self.worker:
            self.worker.close()

    def _ask(self, assumptions: list[int], conflicts: int | None) -> Report | None:
        """None after a stop."""
        blocks: Iterable[Block] = chain(*self.unsent)
        question = Question(blocks if self.here else list(blocks), assumptions, conflicts, self.phases)
        self.unsent, self.phases = [], []
        if self.worker:
            try:
                return self.worker.send(question)
            except StopIteration:
                return None
        if self.here:
            self.worker = answering(self.name, question)
        else:
            from qcpmodel.runtime.child import in_child

            self.worker = in_child(f"{answering.__module__}:answering", (self.name, question), self.job.stop)
        return next(self.worker, None)


def _renumbered(literals: NDArray[Any], numbers: NDArray[np.int32]) -> NDArray[np.int32]:
    return np.asarray(np.sign(literals) * numbers[np.abs(literals)], dtype=np.int32)


def _blocks(parts: Iterable[Lists], numbers: NDArray[np.int32], selector: int) -> Iterator[Block]:
    for clauses in parts:
        starts, literals = clauses.starts, _renumbered(clauses.items, numbers)
        if selector:
            starts, literals = starts + np.arange(len(starts)), np.insert(literals, starts[1:], -selector)
        yield array("q", starts.tobytes()), array("i", literals.tobytes()), selector
