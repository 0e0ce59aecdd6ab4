"""MiniZinc's solvers. The minizinc package finds them, but would compile each model twice to run it."""

import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

import minizinc
import numpy as np

from qcpmodel.base.errors import InputError, SolverError
from qcpmodel.encode.minizinc import minizinc_model
from qcpmodel.encode.terms.text import suffix
from qcpmodel.runtime.job import UNDECIDED, Answer, Job, completed, refuted

# How Gecode and MiniZinc itself say it.
TOO_LARGE = re.compile("invalid integer literal|out of (?:limits|range)|integer overflow", re.I)
STRING_OR_LONG_NUMBER = re.compile(r'"(?>(?:[^"\\]++|\\.)*)"|([0-9]{19,20})')


def minizinc_solver(job: Job) -> Answer:
    squares, status = None, "UNKNOWN"
    for message in _messages(job):
        match message["type"]:
            case "solution":
                values = message["output"]["json"]
                named = (values[f"x{suffix(at)}"] for at, each in enumerate(job.instance.layers) if each.name)
                squares = job.instance.framed(np.array([values["x"], *values.get("mate", []), *named]) - 1)
                if job.best:
                    job.best.offer(squares, job.settings.solver)
            case "statistics":
                for ours, theirs in (("backtracks", "failures"), ("restarts", "restarts")):
                    job.stats[ours] = int(message["statistics"].get(theirs, job.stats[ours]))
            case "status":
                status = message["status"]
            case "error":
                raise _failure(job, str(message.get("message")))
    if status == "UNSATISFIABLE":
        return refuted()
    if squares is None:
        raise SolverError(f"MiniZinc ended with status {status}")
    return completed(squares) if not job.best or status == "OPTIMAL_SOLUTION" else UNDECIDED


def _messages(job: Job) -> Iterator[dict[str, Any]]:
    assert minizinc.default_driver
    solver = minizinc.Solver.lookup(job.settings.solver.partition(":")[2])
    words = [minizinc.default_driver.executable, "--solver", solver.id, "--json-stream", "--statistics"]
    words += ["--output-mode", "json"]
    if job.best:
        words.append("--intermediate-solutions")
    for flag, value in (("-r", job.settings.seed % 2**31), ("-p", job.settings.thread_count)):
        words += [flag, str(value)] if flag in solver.stdFlags else []
    text = minizinc_model(job.instance, restarts="restart" in solver.tags)
    if any(int(number or 0) >= 2**63 for number in STRING_OR_LONG_NUMBER.findall(text)):
        # MiniZinc may crash on it.
        raise _failure(job, "invalid integer literal")
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        model = Path(folder, "model.mzn")
        model.write_bytes(text.encode())
        with Popen([*words, model], stdin=DEVNULL, stdout=PIPE, stderr=log) as process:
            yield from (json.loads(line) for line in process.stdout or () if line.startswith(b"{"))
        if process.returncode:
            log.seek(0)
            raise _failure(job, log.read()[-300:].decode(errors="replace").strip())


def _failure(job: Job, message: str) -> Exception:
    if not TOO_LARGE.search(message):
        return SolverError(f"MiniZinc failed: {message}")
    limit = "Gecode's 32-bit integers" if job.settings.solver.endswith("gecode") else "its integers"
    return InputError(
        f"{job.settings.solver} cannot take these costs, sums or products: "
        f"in units of their last decimal they exceed {limit}; auto can"
    )
