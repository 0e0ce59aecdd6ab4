"""All that differs between Windows and POSIX systems. No other module asks which one it runs on.

Every command and every child process loads this, so whatever is slow to import waits for its use.
"""

import errno
import io
import os
import re
import shlex
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from subprocess import Popen

# A process, and what kills it with all its offspring.
Family = tuple["Popen[bytes]", Callable[[], None]]

if sys.platform == "win32":
    ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
    CACHES = os.environ.get("LOCALAPPDATA", "~/AppData/Local")
    MINIZINC_HOME = os.path.join(os.environ.get("APPDATA", "~/AppData/Roaming"), "MiniZinc")
    MOST_PROCESSES = 61  # in one pool
    # Of pysat, with the cause.
    UNUSABLE_SAT_SOLVERS = {
        "kissat404": "it crashes on Windows",
        "cadical300": "it crashes on Windows",
        "ergo": "it is not built for Windows",
    }
    # The system's names for these are JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE and so on.
    KILL_ON_JOB_CLOSE, EXTENDED_LIMIT_INFORMATION, CREATE_SUSPENDED = 0x2000, 9, 0x4
    VIRTUAL_TERMINAL_PROCESSING = 0x4
    # A lock keeps readers out too, so it is on a byte that no file reaches.
    LOCKED_BYTE = 2**40

    def shell_word(word: str) -> str:
        """Returns it as cmd takes it. Within quotes, a quote is doubled, as are backslashes before one."""
        if re.fullmatch(r"[\w+=:,./\\-]+", word):
            return word
        return '"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", word) + '"'

    def words_of_command(text: str) -> list[str]:
        words = shlex.shlex(text, posix=True)
        words.whitespace_split = True
        words.commenters = words.escape = ""  # a backslash is part of a path
        return list(words)

    def program_arguments() -> list[str]:
        """The shell leaves a pattern such as *.pls to the program."""
        from glob import glob

        words: list[str] = []
        for word in sys.argv[1:]:
            matches = glob(word) if re.search(r"\*.*\.\w+$", word) else []
            words += sorted(matches) or [word]
        return words

    def is_closed_pipe(error: OSError) -> bool:
        return isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and not error.filename)

    def shows_colours() -> bool:
        """Whether the terminal at standard output does. An older console must first be told to."""
        import ctypes
        import msvcrt
        from ctypes.wintypes import DWORD, HANDLE

        kernel32, console, mode = ctypes.WinDLL("kernel32"), HANDLE(msvcrt.get_osfhandle(1)), DWORD()
        is_console = kernel32.GetConsoleMode(console, ctypes.byref(mode))
        return bool(is_console and kernel32.SetConsoleMode(console, mode.value | VIRTUAL_TERMINAL_PROCESSING))

    def lock(file: io.FileIO) -> None:
        """Holds until the file is closed. Raises BlockingIOError if another process has it."""
        import msvcrt

        file.seek(LOCKED_BYTE)
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None
        file.seek(0, os.SEEK_END)

    @contextmanager
    def process_family(words: list[str], **options: Any) -> Iterator[Family]:
        """All of them are in a job, which the system ends when this process dies."""
        import ctypes
        import subprocess
        from ctypes.wintypes import DWORD, HANDLE

        class Limits(ctypes.Structure):
            _fields_ = (("times", ctypes.c_int64 * 2), ("flags", DWORD), ("others", ctypes.c_size_t * 15))

        kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel32.CreateJobObjectW.restype = HANDLE
        job, limits = HANDLE(kernel32.CreateJobObjectW(None, None)), Limits(flags=KILL_ON_JOB_CLOSE)
        setting = EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
        # It waits until it is in the job. It has a hidden console of its own, which no Ctrl-C reaches.
        flags = CREATE_SUSPENDED | subprocess.CREATE_NO_WINDOW
        try:
            process = subprocess.Popen(words, creationflags=flags, **options)
            handle = HANDLE(vars(process)["_handle"])
            is_set = kernel32.SetInformationJobObject(job, *setting)
            if not (is_set and kernel32.AssignProcessToJobObject(job, handle)):
                process.kill()
                raise ctypes.WinError(ctypes.get_last_error())
            ctypes.WinDLL("ntdll").NtResumeProcess(handle)
            yield process, lambda: kernel32.TerminateJobObject(job, 1)
        finally:
            kernel32.CloseHandle(job)

    def guard_family(clean_up: Callable[[], None]) -> None:
        """The job does that."""

    def may_have_lacked_memory(exit_code: int) -> bool:
        return exit_code == 0xC0000017  # STATUS_NO_MEMORY

else:
    ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    CACHES, MINIZINC_HOME = "~/.cache", "~/.minizinc"
    MOST_PROCESSES = sys.maxsize
    UNUSABLE_SAT_SOLVERS: dict[str, str] = {}

    shell_word, words_of_command = shlex.quote, shlex.split

    def program_arguments() -> list[str]:
        return sys.argv[1:]

    def is_closed_pipe(error: OSError) -> bool:
        return isinstance(error, BrokenPipeError)

    def shows_colours() -> bool:
        return True

    def lock(file: io.FileIO) -> None:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    @contextmanager
    def process_family(words: list[str], **options: Any) -> Iterator[Family]:
        """All of them are in a session. The first must call `guard_family`, with which it has a lifeline."""
        import subprocess

        its_end, lifeline = os.pipe()
        options |= {"pass_fds": [its_end], "start_new_session": True}

        def kill() -> None:
            os.write(lifeline, b"x")

        try:
            yield subprocess.Popen([*words, str(its_end)], **options), kill
        finally:
            os.close(its_end)
            os.close(lifeline)

    def guard_family(clean_up: Callable[[], None]) -> None:
        """Forks, and returns in the worker alone. The guard kills the session when the lifeline says so.

        That is a byte, or its end, which the system closes however the parent dies. The worker cannot
        watch for that itself, because a SAT solver never gives up the GIL.
        """
        if not (worker := os.fork()):
            return
        # The parent must see the pipes close when the worker dies.
        os.close(0)
        os.close(1)
        for number in ENDINGS:
            signal.signal(number, lambda *_: sys.exit())
        try:
            os.read(int(sys.argv[-1]), 1)
        finally:
            _kill_session(worker)
            _, status = os.waitpid(worker, 0)
            clean_up()
            os._exit(os.WTERMSIG(status))

    def may_have_lacked_memory(exit_code: int) -> bool:
        """The system then kills a process outright, and the guard passes the signal on."""
        return exit_code == signal.SIGKILL

    def _kill_session(worker: int) -> None:
        """MiniZinc puts its solver in a process group of its own, but the session stays ours."""
        if not os.path.isdir("/proc/self"):
            # Without a process list, rely on MiniZinc passing the signal on.
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            with suppress(OSError):
                os.killpg(0, signal.SIGTERM)
            os.kill(worker, signal.SIGKILL)
            return
        killed = {os.getpid()}
        while members := set(_session_members()) - killed:
            for process in members:
                with suppress(ProcessLookupError):
                    os.kill(process, signal.SIGKILL)
            killed |= members

    def _session_members() -> Iterator[int]:
        for process in map(int, filter(str.isdigit, os.listdir("/proc"))):
            with suppress(OSError):
                if os.getsid(process) == os.getpid():
                    yield process


def shell_command(words: Iterable[str]) -> str:
    return " ".join(map(shell_word, words))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def prepare_streams() -> None:
    """Gives a program three standard streams, whose text has the same line ends everywhere."""
    for name, mode, access in (
        ("stdin", "r", os.O_WRONLY),
        ("stdout", "w", os.O_RDONLY),
        ("stderr", "w", os.O_WRONLY),
    ):
        if (stream := getattr(sys, name)) is None:
            # Opened the wrong way round, it fails like any unusable file, and no later file takes its number.
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))
        elif mode == "w" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", newline="\n")
