"""Runs a whole process, and measures it."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

QCPMODEL = str(Path(sys.executable).with_name("qcpmodel"))


@dataclass(frozen=True)
class Measurement:
    output: str
    seconds: float
    megabytes: float  # peak resident size of the largest process


def measure(*command: object) -> Measurement:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Measurement(
            output.read(), seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        )
