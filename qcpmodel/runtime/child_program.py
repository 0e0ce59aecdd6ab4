"""The program behind child.py. It reads a generator function and its arguments, and then sends one value
for each request. It runs as a script, and can import our modules once it has the parent's import path.
"""

import os
import pickle
import shutil
import sys
from contextlib import suppress
from pkgutil import resolve_name


def work() -> None:
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    # Whatever a solver prints must stay out of the replies.
    os.dup2(2, 1)
    try:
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


if __name__ == "__main__":
    sys.path[:] = pickle.load(sys.stdin.buffer)
    from qcpmodel.base.system import guard_family

    # The parent does that too, unless it has been killed.
    guard_family(lambda: shutil.rmtree(os.environ["TMPDIR"], ignore_errors=True))
    try:
        work()
    finally:
        # The parent may be waiting for this exit, so skip the interpreter's teardown.
        os._exit(0)
