"""The live progress line. On a terminal it shows whenever a command has printed nothing for a while."""

import io
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TextIO

from qcpmodel.base.watching import Figures, Watch

if TYPE_CHECKING:
    from rich.live import Live

# Quick runs never pay for importing rich.
QUIET_SECONDS = 0.4
REDRAW_SECONDS = 0.1
UNITS = [("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60)]


def duration(seconds: float) -> str:
    """In the largest unit of which there are two."""
    unit, length = next((each for each in UNITS if seconds >= 2 * each[1]), ("s", 1))
    return f"{seconds / length:,.0f} {unit}"


def describe(figures: Figures) -> str:
    return ", ".join(
        f"about {duration(value)} left" if name == "seconds_left" else f"{name.replace('_', ' ')} {value:,}"
        for name, value in figures.items()
        if value
    )


class ProgressLine(Watch):
    """Says what the command is doing within the block, with the latest figures."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self.figures: Figures = {}

    def __enter__(self) -> None:
        super().__enter__()
        if display := _display.get():
            display.tasks.append(self)

    def __exit__(self, *exception: object) -> None:
        super().__exit__()
        if display := _display.get():
            display.tasks.remove(self)

    def tell(self, figures: Figures) -> None:
        self.figures = figures


@contextmanager
def watching(title: str, show: Callable[[Any], object]) -> Iterator[None]:
    """It has a progress line, and shows the result so far if Ctrl-C comes with one."""
    try:
        with ProgressLine(title):
            yield
    except KeyboardInterrupt as interruption:
        if hasattr(interruption, "so_far"):
            show(interruption.so_far)
        raise


class _Display:
    def __init__(self, title: str, terminal: TextIO) -> None:
        self.tasks, self.terminal = [ProgressLine(title)], terminal
        self.started = self.last_output = time.perf_counter()
        self.is_mid_line = False
        self.lock, self.ended = threading.RLock(), threading.Event()
        self.live: Live | None = None

    def keep_drawing(self) -> None:
        with suppress(OSError):
            while not self.ended.wait(REDRAW_SECONDS):
                with self.lock:
                    if time.perf_counter() - self.last_output > QUIET_SECONDS and not self.is_mid_line:
                        self._draw()

    def clear(self) -> None:
        with self.lock, suppress(OSError):
            live, self.live = self.live, None
            if live:
                live.stop()

    def _draw(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if not self.live:
            self.live = Live(
                console=Console(file=self.terminal),
                transient=True,
                auto_refresh=False,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self.live.start()
        task, seconds = self.tasks[-1], time.perf_counter() - self.started
        title = "".join(filter(str.isprintable, task.title))
        elapsed = f"{seconds:.1f} s" if seconds < 120 else duration(seconds)
        self.live.update(Text(f"{title}: {elapsed}  {describe(task.figures)}"), refresh=True)


class _AboveTheLine(io.RawIOBase):
    """A terminal's stream that clears the progress line before it writes."""

    def __init__(self, stream: TextIO, display: _Display) -> None:
        self.stream, self.display = stream, display

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        display = self.display
        with display.lock:
            display.clear()
            self.stream.buffer.write(data)
            self.stream.buffer.flush()
            display.last_output, display.is_mid_line = time.perf_counter(), bytes(data[-1:]) != b"\n"
        return len(data)


_display = ContextVar[_Display | None]("display", default=None)


@contextmanager
def showing_progress(arguments: list[str]) -> Iterator[None]:
    """For a whole command. Not where someone may be typing its input."""
    if not sys.stderr.isatty() or ("-" in arguments and sys.stdin.isatty()):
        yield
        return
    display = _Display(" ".join(["qcpmodel", *arguments[:1]]), sys.stderr)
    drawing = threading.Thread(target=display.keep_drawing, name="qcpmodel-progress")
    with ExitStack() as stack:
        stack.callback(_display.reset, _display.set(display))
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            if stream.isatty():
                raw = io.BufferedWriter(_AboveTheLine(stream, display))
                text = io.TextIOWrapper(raw, stream.encoding, stream.errors, "\n", line_buffering=True)
                stack.enter_context(redirect(text))
                stack.callback(text.flush)
        drawing.start()
        try:
            yield
        finally:
            display.ended.set()
            drawing.join()
            display.clear()
