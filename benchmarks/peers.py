"""What several classes need to run an outside program at its best."""

import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cases import Case, Paths, Peer, Run

import qcpmodel

KISSAT = "pysat:kissat404"
# Mace4 gets each way to state a quasigroup, and the best time counts.
QUASIGROUP = [
    "x*y != x*z | y = z. y*x != z*x | y = z.",
    "x*(x\\y) = y. x\\(x*y) = y. (x/y)*y = x. (x*y)/y = x.",
]


def problem_of(case: Case, seed: int) -> qcpmodel.Problem:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "problem")).write_text(case.text_for(seed))
        return qcpmodel.read(path)


def local_search(name: str, text_of: Callable[[qcpmodel.Problem], str], *more: str) -> Peer:
    """Makes a peer of FastLSC or AllDiff-LS. It is timed by its own clock, which leaves out its reading."""

    def peer(case: Case, seed: int, paths: Paths) -> Run | None:
        if name not in paths:
            return None
        with tempfile.NamedTemporaryFile("w") as file:
            print(text_of(problem_of(case, seed)), end="", file=file, flush=True)
            words = [str(paths[name]), file.name, str(seed), str(round(case.limit)), *more]
            printed = subprocess.run(words, capture_output=True, text=True, cwd=paths[name].parent).stdout
        found = re.search(r"find answer: (\S+)", printed)
        if found and float(found[1]) <= case.limit:
            return Run(max(float(found[1]), 0.001), "sat")
        return Run(case.limit, None)

    return peer


def quickest_mace4(pipelines: list[tuple[str, str]], verdict_in: Callable[[str], Any], limit: float) -> Run:
    """Runs each shell command on its input, for at most as long as the quickest so far has taken."""
    best = Run(limit, None)
    for command, text in pipelines:
        started = time.perf_counter()
        words = ["timeout", f"{best.seconds:.3f}", "sh", "-c", command]
        printed = subprocess.run(words, input=text, capture_output=True, text=True).stdout
        if (verdict := verdict_in(printed)) is not None:
            best = Run(min(best.seconds, time.perf_counter() - started), verdict)
    return best


def mace4_verdict(printed: str) -> str | None:
    ending = re.search(r"exit \((max_models|exhausted)\)", printed)
    return ending and {"max_models": "sat", "exhausted": "unsat"}[ending[1]]


def cpsat_solver(case: Case, seed: int, **parameters: int) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    usual = {"num_workers": case.threads, "random_seed": seed, "max_time_in_seconds": case.limit}
    for name, value in (usual | parameters).items():
        setattr(solver.parameters, name, value)
    return solver
