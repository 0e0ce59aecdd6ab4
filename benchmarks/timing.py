"""Runs cases in a version of qcpmodel, or by a peer."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click
from cases import Case, Paths, Peer, Run


@dataclass
class Version:
    """An installed qcpmodel, in a process that stays warm."""

    process: "subprocess.Popen[str]"
    folder: Path

    def run(self, case: Case, seed: int, off: Iterable[str] | None = None, **changes: Any) -> Run:
        assert self.process.stdin and self.process.stdout
        path = self.folder / "problem"
        path.write_text(case.text if isinstance(case.text, str) else _generated(case.text, seed))
        settings = {"seed": seed, "threads": case.threads, "time_limit": case.limit}
        request = {"task": case.task, "path": str(path), "settings": {**settings, **case.options, **changes}}
        request |= {} if off is None else {"off": list(off)}
        print(json.dumps(request), file=self.process.stdin, flush=True)
        if not (reply := self.process.stdout.readline()):
            raise click.ClickException(f"the run failed on {case.label}, with seed {seed}")
        return Run(**json.loads(reply))

    def run_peer(self, peer: Peer, case: Case, seed: int, paths: Paths) -> Run | None:
        return self.run(case, seed, solver=peer) if isinstance(peer, str) else peer(case, seed, paths)


@lru_cache(maxsize=256)
def _generated(generator: Any, seed: int) -> str:
    return str(generator(seed))


@contextmanager
def version(python: str = sys.executable) -> Iterator[Version]:
    words = [python, str(Path(__file__).with_name("worker.py"))]
    # As in the program, where NumPy starts no threads.
    options: dict[str, Any] = {"text": True, "env": {**os.environ, "OPENBLAS_NUM_THREADS": "1"}}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options) as process,
    ):
        yield Version(process, Path(folder))


def seeds_of(case: Case) -> range:
    return range(1, case.seeds + 1)


def check_agreement(case: Case, seed: int, runs: Iterable[Run]) -> None:
    if len(verdicts := {run.verdict for run in runs} - {None}) > 1:
        raise click.ClickException(f"the answers differ on {case.label}, with seed {seed}: {verdicts}")


def typical_seconds(runs: Iterable[Run]) -> float:
    """Returns their geometric mean, in which a time-out counts as the limit."""
    return geometric_mean(run.seconds for run in runs)
