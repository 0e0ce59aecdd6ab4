"""Exact counts. Ganak gets our CNF with pairwise clauses."""

import subprocess
from collections.abc import Iterator

import numpy as np
from cases import Case, Paths, Run, empty, spec
from classes.puzzles import futoshiki
from generators import qwh
from peers import problem_of

import qcpmodel

RESTS_ON = ["cover counter", "tree counter", "transversal count", "cdcl count"]
GANAK = """
import sys, time, pyganak
counter = pyganak.Counter()
counter.add_clauses([list(map(int, line.split()))[:-1] for line in sys.stdin if line[0] not in "cp"])
started = time.perf_counter()
print(counter.count(), time.perf_counter() - started)
"""


def cases() -> Iterator[Case]:
    yield Case("Count QWH 9 / 53", qwh(9, 53), "count")
    yield Case("Count QWH 15 / 108", qwh(15, 108), "count", threads=2)
    yield Case("Count the squares of order 7", empty(7), "count", threads=2, seeds=1)
    yield Case("Count the row-complete squares of order 6", empty(6, "row-complete"), "count", seeds=1)
    yield Case("Count a Futoshiki 10", futoshiki(10, 0.72), "count")
    yield Case(
        "Count the mates of the cyclic square of order 7",
        spec(np.add.outer(range(7), range(7)) % 7 + 1, "mates 1"),
        "count",
        seeds=1,
    )
    yield Case("Count the pairs of order 5", empty(5, "mates 1"), "count", seeds=1)


def ganak(case: Case, seed: int, paths: Paths) -> Run | None:
    """`--path ganak=PYTHON` names an interpreter that has pyganak."""
    if "ganak" not in paths or "QWH" not in case.label:
        return None
    formula = qcpmodel.export(problem_of(case, seed), "cnf", amo="pairwise")
    words = ["timeout", str(case.limit), str(paths["ganak"]), "-c", GANAK]
    printed = subprocess.run(words, input=formula, capture_output=True, text=True).stdout.split()
    return Run(float(printed[-1]), int(printed[-2])) if printed else Run(case.limit, None)


PEERS = {"Ganak": ganak}
