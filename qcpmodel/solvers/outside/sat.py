"""The one incremental SAT solver: it takes further clauses between two solves, and it can be stopped."""

from array import array
from collections import Counter
from collections.abc import Generator, Iterable
from itertools import count

import numpy as np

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
        self.unsent = [cnf.blocks()]
        self.phases = list[int]()
        self.worker: Generator[Report, Question, None] | None = None
        self.stats = Counter[str]()

    @property
    def conflicts(self) -> int:
        return self.stats["conflicts"]

    def bar(self, squares: Square) -> None:
        clause = -1 - np.flatnonzero(self.model.held_by(squares))
        self.unsent.append(iter([Lists.of_rows(clause[np.newaxis])]))

    def prefer(self, squares: Square) -> None:
        """Makes their triples the first choice of its decisions."""
        self.phases = self.numbers[1 + np.flatnonzero(self.model.held_by(squares))].tolist()

    def solving(self) -> Searcher:
        step = tuning.CADICAL_SLICE
        for conflicts in [None] if self.job.is_baseline else count(step, step):
            if not (report := self._ask(conflicts)):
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

    def _ask(self, conflicts: int | None) -> Report | None:
        """Returns None after a stop."""
        blocks: Iterable[Block] = (self._block(clauses) for part in self.unsent for clauses in part)
        question = Question(blocks if self.here else list(blocks), conflicts, self.phases)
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

    def _block(self, clauses: Lists) -> Block:
        literals = np.sign(clauses.items) * self.numbers[np.abs(clauses.items)]
        return array("q", clauses.starts.tobytes()), array("i", literals.astype(np.int32).tobytes())
