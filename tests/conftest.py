import json
import os
import shutil
import sys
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
from qcpmodel.solvers.outside.installed import has_cpsat
from qcpmodel.solvers.plan import Goal, plan
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.results import new_job
from qcpmodel.solvers.switches import switched_off

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
HARD = INSTANCES / "qwh-50-750-balanced.pls"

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


def cases(full):
    """For a test marked `soak`: `.ci/soak` runs all of its random cases, and other runs the first quarter."""
    return full if os.environ.get("QCPMODEL_SOAK") else -(-full // 4)


def needs(program):
    """In CI nothing is skipped: a missing program is a failure there."""
    absent = not shutil.which(program) and not os.environ.get("CI")
    return pytest.mark.skipif(absent, reason=f"{program} is not installed")


# OR-Tools has no wheels for the newest Python at first. Random tests then give its turns to HiGHS.
HAS_CPSAT = has_cpsat() or bool(os.environ.get("CI"))
needs_cpsat = pytest.mark.skipif(not HAS_CPSAT, reason="ortools is not installed")
CPSAT = pytest.param("cpsat", marks=needs_cpsat)
CPSAT_OR_MIP = "cpsat" if HAS_CPSAT else "mip"


USUAL_SAT_SOLVER = "pysat:cadical195" if sys.platform == "win32" else "pysat:kissat404"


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
