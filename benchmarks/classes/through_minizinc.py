"""The whole `minizinc` command, with its compiler and our start. Gecode follows a model's annotation."""

import json
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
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
# Debian's Gecode 6.2 has its library under names that MiniZinc 2.6 no longer calls.
GECODE_LIBRARY = {
    "fzn_all_different_int": """
        predicate all_different_int(array[int] of var int: x);
        predicate fzn_all_different_int(array[int] of var int: x) = all_different_int(x) :: domain;""",
    "fzn_global_cardinality": """
        predicate gecode_global_cardinality(
          array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts);
        predicate fzn_global_cardinality(
          array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts) =
          gecode_global_cardinality(x, cover, counts) :: domain;""",
}


def cases() -> Cases:
    def model(seed: int) -> str:
        return MODEL.format(order=40, givens=qwh_grid(40, 560, seed).ravel().tolist())

    yield Case("A model of QWH 40 / 560", model, "minizinc")


def public(paths: Paths) -> Cases:
    """Each line of the list has the arguments for one run, such as `model.mzn data.dzn`."""
    for words in map(shlex.split, paths["models"].read_text().splitlines() if "models" in paths else []):
        yield Case(" ".join(Path(each).name for each in words), "", "minizinc", {"words": words}, seeds=1)


def run_minizinc(
    solver: Path, path: Path, seed: int, threads: int, time_limit: float, words: Sequence[str] = ()
) -> Any:
    """Returns "sat", "unsat" or the optimum, and None for a time-out or a refusal."""
    flags = ["--json-stream", "--output-objective", "-r", seed, "-p", threads, "-t", int(1000 * time_limit)]
    model = [*words, "--output-mode", "json"] if words else [path.rename(path.with_suffix(".mzn"))]
    command = list(map(str, ["minizinc", "--solver", solver, *flags, *model]))
    printed = subprocess.run(command, capture_output=True, text=True).stdout
    messages = [json.loads(line) for line in printed.splitlines() if line.startswith("{")]
    found = [each["output"].get("json", {}) for each in messages if each["type"] == "solution"]
    statuses = {each["status"] for each in messages if each["type"] == "status"}
    if found and "_objective" in found[-1]:
        return found[-1]["_objective"] if "OPTIMAL_SOLUTION" in statuses else None
    if found:
        return "sat"
    return "unsat" if "UNSATISFIABLE" in statuses else None


def gecode(case: Case, seed: int, paths: Paths) -> Run:
    """`--path gecode=FILE.msc` names another Gecode than Debian's."""
    with tempfile.TemporaryDirectory() as folder:
        solver = paths.get("gecode") or _gecode_with_propagators(Path(folder))
        (path := Path(folder, "problem")).write_text(case.text_for(seed))
        started = time.perf_counter()
        verdict = run_minizinc(solver, path, seed, case.threads, case.limit, **case.options)
        return Run(case.limit if verdict is None else time.perf_counter() - started, verdict)


def _gecode_with_propagators(folder: Path) -> Path:
    for name, text in GECODE_LIBRARY.items():
        (folder / f"{name}.mzn").write_text(text)
    fields: dict[str, Any] = {"id": "gecode.whole", "name": "Gecode", "version": "6", "mznlib": str(folder)}
    fields |= {"executable": "fzn-gecode", "stdFlags": ["-a", "-n", "-p", "-r", "-t"]}
    (path := folder / "gecode.msc").write_text(json.dumps(fields))
    return path


PEERS = {"Gecode": gecode}
