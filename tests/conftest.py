import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

import pytest

from qcpmodel import register
from qcpmodel.cli.main import run
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers.execute import run_plan
from qcpmodel.solvers.plan import Goal, plan
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.results import new_job
from qcpmodel.solvers.switches import switched_off

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
HARD = INSTANCES / "qwh-50-750-balanced.pls"
PROGRAM = [sys.executable, "-P", "-m", "qcpmodel"]

# Hundreds of tests start the program, and compiling it anew would double the time of each start.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

UNIQUE = "order 3\n0 1 -1\n-1 -1 -1\n-1 -1 1\n"
UNIQUE_COMPLETION = [[0, 1, 2], [1, 2, 0], [2, 0, 1]]
IMPOSSIBLE = "order 2\n0 -1\n-1 1\n"


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return Ran(code, *capfd.readouterr())

    return call


@pytest.fixture
def switch_off():
    """Turns off engines or special cases by their names, until the test ends."""
    with ExitStack() as stack:
        yield lambda *names: stack.enter_context(switched_off(names))


@pytest.fixture
def no_short_search(switch_off):
    """It would settle the small problems that brute force can check before any other search saw them."""
    switch_off("short search")


@pytest.fixture
def write(tmp_path):
    def put(content, name="square.pls"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return put


@pytest.fixture
def solver(tmp_path):
    """Our configuration for MiniZinc."""
    return register(tmp_path / "solvers")


def start(*arguments, **options):
    """The program as a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    options.setdefault("preexec_fn", _heed_ctrl_c)
    return subprocess.Popen([*PROGRAM, *map(str, arguments)], **options)


def _heed_ctrl_c():
    """A shell's background jobs ignore SIGINT, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def cases(full):
    """For a test marked `soak`: `.ci/soak` runs all of its random cases, and other runs the first quarter."""
    return full if os.environ.get("QCPMODEL_SOAK") else -(-full // 4)


def needs(program):
    """In CI nothing is skipped: a missing program is a failure there."""
    absent = not shutil.which(program) and not os.environ.get("CI")
    return pytest.mark.skipif(absent, reason=f"{program} is not installed")


def run_program(*words):
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)


def marked_processes(mark):
    """Command lines of the live processes that inherited our mark."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if mark.encode() in (process / "environ").read_bytes():
                found.append((process / "cmdline").read_text())
        except OSError:
            continue
    return found


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def verdict_in_this_process(name, problem):
    """Skips the child process, whose start would be most of this test's time."""
    job = new_job(instance_of(problem), Settings(solver=name))
    if job.is_baseline:
        [[engine]] = (stage.one for stage in plan(Features(job), Goal.SOLVE))
        answer = resolve_name(f"qcpmodel.solvers.{engine.entry}")(job)
    else:
        answer = run_plan(job, Goal.SOLVE)
    if answer.status == "sat":
        verified(instance_of(problem), answer.squares, name)
    return answer.status


def busy_for(process, seconds):
    ticks = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11]
    return int(ticks) > seconds * os.sysconf("SC_CLK_TCK")
