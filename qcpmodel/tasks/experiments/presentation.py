"""Tables as Markdown, and plots as files."""

import math
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING, BinaryIO

from qcpmodel.base.errors import InputError, missing_extra
from qcpmodel.formats.writers.names import named_format
from qcpmodel.formats.writers.output import open_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Table = list[list[str]]  # the first row is the header
PLOT_FORMATS = ("png", "svg", "pdf")


def figure_text(value: float) -> str:
    if not math.isfinite(value):
        return "-" if math.isnan(value) else "cut off"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def finite(value: float) -> float:
    """A gap in a curve, where the median run was cut off."""
    return value if math.isfinite(value) else math.nan


def check_plot_path(path: str) -> None:
    """Before the runs, so that hours of them do not end in a refusal."""
    if named_format(path) not in PLOT_FORMATS:
        raise InputError("a plot's name ends in .png, .svg or .pdf", source=path)
    if not find_spec("matplotlib"):
        raise missing_extra("--plot", "plot")


def save_plot(draw: Callable[["Figure"], None], path: str) -> None:
    with open_output(path) as out:
        write_plot(draw, named_format(path), out)


def write_plot(draw: Callable[["Figure"], None], form: str, out: BinaryIO) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # A panel without data, which matplotlib warns of, speaks for itself.
    with rc_context({"axes.grid": True, "grid.alpha": 0.3}), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(12, 3.8), layout="constrained")
        draw(figure)
        figure.savefig(out, format=form)
