"""Runs the user's program on a file, without a shell. It imports little, as a child process loads it."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.system import words_of_command


class Run(NamedTuple):
    code: int
    output: str
    errors: str
    seconds: float


def command_of(text: str) -> list[str]:
    """A path or a name on the PATH. Unless that is all of the text, arguments may follow it."""
    try:
        program, *arguments = [text] if shutil.which(os.path.expanduser(text)) else words_of_command(text)
        found = shutil.which(os.path.expanduser(program))
    except ValueError:
        raise InputError('name a SAT solver\'s program, as in dimacs:kissat or "dimacs:./mine -q"') from None
    if not found:
        hint = f"; for the file here, say dimacs:./{program}" if os.access(program, os.X_OK) else ""
        raise InputError(f"there is no program {quoted(program, 200)} that can be run{hint}")
    return [found, *arguments]


def run_on_file(command: list[str], content: bytes) -> Iterator[Run]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "formula.cnf")
        path.write_bytes(content)
        started = time.perf_counter()
        try:
            done = subprocess.run([*command, path], stdin=subprocess.DEVNULL, capture_output=True)
        except OSError as error:
            raise InputError(f"cannot run {quoted(command[0], 200)}: {error.strerror}") from None
    output, errors = (each.decode(errors="replace") for each in (done.stdout, done.stderr))
    yield Run(done.returncode, output, errors, time.perf_counter() - started)
