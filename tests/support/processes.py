"""Starts, watches and ends the program as a process, on POSIX systems and on Windows."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

PROGRAM = [sys.executable, "-P", "-m", "qcpmodel"]
ON_WINDOWS = sys.platform == "win32"
posix_only = pytest.mark.skipif(ON_WINDOWS, reason="it needs a POSIX system")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")
POLITE_ENDINGS = ["ctrl-c", pytest.param("sigterm", marks=posix_only)]
needs_mypy = pytest.mark.skipif(ON_WINDOWS, reason="mypy does not start under Wine")

# It goes to all processes on that console, this one included.
PRESS_CTRL_C = """
import ctypes, signal, sys
kernel32 = ctypes.WinDLL("kernel32")
kernel32.FreeConsole()
assert kernel32.AttachConsole(int(sys.argv[1]))
signal.signal(signal.SIGINT, signal.SIG_IGN)
assert kernel32.GenerateConsoleCtrlEvent(0, 0)
"""


def start(*arguments, **options):
    """The program as a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", **options}
    if ON_WINDOWS:
        options["creationflags"] = subprocess.CREATE_NO_WINDOW
    else:
        options.setdefault("preexec_fn", _heed_ctrl_c)
    return subprocess.Popen([*PROGRAM, *map(str, arguments)], **options)


def _heed_ctrl_c():
    """A shell's background jobs ignore SIGINT, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def end(process, ending):
    """By "ctrl-c", by "kill", or by "sigterm" on a POSIX system."""
    if ending == "kill":
        process.kill()
    elif ON_WINDOWS:
        ran = run_program(sys.executable, "-c", PRESS_CTRL_C, process.pid)
        assert ran.returncode == 0, ran.stderr
    else:
        process.send_signal(signal.SIGINT if ending == "ctrl-c" else signal.SIGTERM)


def run_program(*words):
    return subprocess.run(list(map(str, words)), capture_output=True, encoding="utf-8", check=False)


def shell_words(text):
    """Returns the arguments that a program gets from this part of a command."""
    if not ON_WINDOWS:
        return shlex.split(text)
    command = f'"{sys.executable}" -c "import json, sys; print(json.dumps(sys.argv[1:]))" {text.strip()}'
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def in_this_shell(advice):
    return advice.replace("'", '"') if ON_WINDOWS else advice


def open_terminal():
    """Returns both ends of one."""
    if ON_WINDOWS:
        pytest.skip("it needs a POSIX terminal")
    return os.openpty()


def marked_processes(mark):
    """Command lines of the other live processes that inherited our mark."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.pid != os.getpid() and process.environ().get("MARK") == mark:
                found.append(" ".join(process.cmdline()))
    return found


def busy_for(process, seconds):
    if ON_WINDOWS:
        # Wine tells no processor time of another process, and its start there can take several seconds.
        return time.time() - psutil.Process(process.pid).create_time() > seconds + 8
    return psutil.Process(process.pid).cpu_times().user > seconds


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
