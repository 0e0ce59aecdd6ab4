"""The program behind child.py: forks a worker, and kills it and all its offspring when told to.

The order is a byte on the lifeline, or the end of the lifeline, which the system closes however the
parent dies. The worker cannot watch for that itself, because a SAT solver never gives up the GIL.
This file runs as a script, and imports nothing of ours before it forks.
"""

import os
import pickle
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from pkgutil import resolve_name


def work(scratch: str) -> None:
    """Reads (import path, generator function, arguments), then sends one value for each request."""
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    # Whatever a solver prints must stay out of the replies.
    os.dup2(2, 1)
    tempfile.tempdir = os.environ["TMPDIR"] = scratch
    try:
        sys.path[:] = pickle.load(requests)
        entry, arguments = pickle.load(requests)
        values, message = resolve_name(entry)(*arguments), None
        with suppress(StopIteration):
            while True:
                pickle.dump(("value", values.send(message)), replies)
                replies.flush()
                message = pickle.load(requests)
        pickle.dump(("end", None), replies)
    except Exception as error:
        import traceback

        from qcpmodel.base.errors import InputError, SolverError

        if isinstance(error, InputError):
            reply = "refused", str(error)
        elif isinstance(error, SolverError):
            reply = "error", str(error)
        else:
            reply = "error", "".join(traceback.format_exception_only(error)).strip()
        pickle.dump(reply, replies)
    replies.flush()


def kill_session(worker: int) -> None:
    """MiniZinc puts its solver in a process group of its own, but the session stays ours."""
    if not os.path.isdir("/proc/self"):
        # Without a process list, rely on MiniZinc passing the signal on.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.killpg(0, signal.SIGTERM)
        os.kill(worker, signal.SIGKILL)
        return
    killed = {os.getpid()}
    while members := set(filter(_in_our_session, _processes())) - killed:
        for process in members:
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        killed |= members


def _processes() -> list[int]:
    return [int(name) for name in os.listdir("/proc") if name.isdigit()]


def _in_our_session(process: int) -> bool:
    try:
        return os.getsid(process) == os.getpid()
    except OSError:
        return False


def main(lifeline: int) -> int:
    """Returns the signal that ended the worker, if any."""
    scratch = tempfile.mkdtemp(prefix="qcpmodel-")
    worker = os.fork()
    if worker == 0:
        try:
            work(scratch)
        finally:
            os._exit(0)
    # The parent must see the pipes close when the worker dies.
    os.close(0)
    os.close(1)
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit())
    try:
        os.read(lifeline, 1)
    finally:
        kill_session(worker)
        _, status = os.waitpid(worker, 0)
        shutil.rmtree(scratch, ignore_errors=True)
    return os.WTERMSIG(status)


if __name__ == "__main__":
    # The parent's answer waits for this exit, so skip the interpreter's teardown.
    os._exit(main(int(sys.argv[1])))
