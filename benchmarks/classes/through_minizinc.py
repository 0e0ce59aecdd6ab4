"""The whole `minizinc` command, with its compiler and our start. Gecode follows a model's annotation."""

import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from cases import Case, Cases, Paths, Run
from generators import qwh_grid

MODEL = """include "globals.mzn";
int: n = {order};
array[1..n, 1..n] of 0..n: start = array2d(1..n, 1..n, {givens});
array[1..n, 1..n] of var 1..n: x;
constraint forall(r, c in 1..n where start[r, c] > 0)(x[r, c] = start[r, c]);
constraint forall(k in 1..n)(all_different(x[k, ..]) /\\ all_different(x[.., k]));
solve :: int_search(x, first_fail, indomain_min) satisfy;
output [show(x)];
"""
# Debian's Gecode 6.2 has its propagator under a name that MiniZinc 2.6 no longer calls.
ALL_DIFFERENT = """
predicate all_different_int(array[int] of var int: x);
predicate fzn_all_different_int(array[int] of var int: x) = all_different_int(x) :: domain;
"""


def cases() -> Cases:
    def model(seed: int) -> str:
        return MODEL.format(order=40, givens=qwh_grid(40, 560, seed).ravel().tolist())

    yield Case("A model of QWH 40 / 560", model, "minizinc")


def run_minizinc(solver: Path, path: Path, seed: int, threads: int, time_limit: float) -> str | None:
    """Returns "sat", or None after a time-out."""
    flags = ["-r", seed, "-p", threads, "-t", int(1000 * time_limit)]
    command = list(map(str, ["minizinc", "--solver", solver, *flags, path.rename(path.with_suffix(".mzn"))]))
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return "sat" if "----------" in printed else None


def gecode(case: Case, seed: int, paths: Paths) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        solver = _gecode_with_propagators(Path(folder))
        (path := Path(folder, "problem")).write_text(case.text_for(seed))
        started = time.perf_counter()
        verdict = run_minizinc(solver, path, seed, case.threads, case.limit)
        return Run(case.limit if verdict is None else time.perf_counter() - started, verdict)


def _gecode_with_propagators(folder: Path) -> Path:
    (folder / "fzn_all_different_int.mzn").write_text(ALL_DIFFERENT)
    fields: dict[str, Any] = {"id": "gecode.whole", "name": "Gecode", "version": "6", "mznlib": str(folder)}
    fields |= {"executable": "fzn-gecode", "stdFlags": ["-a", "-n", "-p", "-r", "-t"]}
    (path := folder / "gecode.msc").write_text(json.dumps(fields))
    return path


PEERS = {"Gecode": gecode}
