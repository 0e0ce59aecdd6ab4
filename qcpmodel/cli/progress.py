"""The live progress line, shown only on a terminal."""

import math
import sys
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.native.small import Finding
from qcpmodel.tasks.solve import run_solver

if TYPE_CHECKING:
    from rich.live import Live

# Quick runs never pay for importing rich.
QUIET_SECONDS = 0.3
REDRAW_SECONDS = 0.08


def describe(stats: Mapping[str, float]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {value:,}" for name, value in stats.items() if value)


class ProgressLine:
    def __init__(self, title: str) -> None:
        self.title, self.started = title, time.monotonic()
        # Asked once: while the line is live, rich 13 puts a stream in its place that denies being a terminal.
        self.quiet_until = QUIET_SECONDS if sys.stderr.isatty() else math.inf
        self.live: Live | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self.live:
            self.live.stop()

    def __call__(self, stats: Mapping[str, float]) -> None:
        seconds = time.monotonic() - self.started
        if seconds < self.quiet_until:
            return
        self.quiet_until = seconds + REDRAW_SECONDS
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if not self.live:
            console = Console(stderr=True)
            self.live = Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False)
            self.live.start()
        title = "".join(filter(str.isprintable, self.title))
        self.live.update(Text(f"{title}: {seconds:.1f} s  {describe(stats)}"), refresh=True)


def run_with_progress(
    name: str, instance: Instance, settings: Settings, finding: Finding | None = None
) -> Result:
    with ProgressLine(f"{name}, {settings.solver}") as progress:
        return run_solver(instance, settings, progress, finding)
