import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from qcpmodel.cli.main import run

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
PROGRAM = [sys.executable, "-P", "-m", "qcpmodel"]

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
def write(tmp_path):
    def put(content, name="square.pls"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return put


def start(*arguments, **options):
    """The program as a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    options.setdefault("preexec_fn", _heed_ctrl_c)
    return subprocess.Popen([*PROGRAM, *map(str, arguments)], **options)


def _heed_ctrl_c():
    """A shell's background jobs ignore SIGINT, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def needs(program):
    """In CI nothing is skipped: a missing program is a failure there."""
    absent = not shutil.which(program) and not os.environ.get("CI")
    return pytest.mark.skipif(absent, reason=f"{program} is not installed")


def run_program(*words):
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
