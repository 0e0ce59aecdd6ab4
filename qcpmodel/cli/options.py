"""Flags that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from qcpmodel.cli.help import TUNING, option_in
from qcpmodel.formats.source import INPUTS
from qcpmodel.model.settings import CHOICES, EQUIVALENCES, Settings

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def flag(name: str, default: Any, metavar: str | None, description: str, **details: Any) -> Decorator:
    """Its help shows the default."""
    return option_in(name, default=default, show_default=True, metavar=metavar, help=description, **details)


def setting(name: str, kind: type, metavar: str, description: str, section: str = "Options") -> Decorator:
    """The flag for one field of Settings, with that field's default."""
    default = getattr(Settings, name)
    return flag("--" + name.replace("_", "-"), default, metavar, description, type=kind, section=section)


def tuning(name: str, kind: type, metavar: str, description: str) -> Decorator:
    return setting(name, kind, metavar, description, TUNING)


def choice(name: str, description: str) -> Decorator:
    return tuning(name, str, "|".join(CHOICES[name]), description)


class InputFile(click.Path):
    """It checks nothing, but lets a shell complete the name, and keeps any output from replacing the file."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        INPUTS.get(set()).add(value)
        return value


INPUT, OUTPUT = InputFile(), click.Path(readable=False)
file = click.argument("file", type=INPUT)
files = click.argument("files", type=INPUT, nargs=-1, required=True)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
output = click.option(
    "-o", "--output", type=OUTPUT, metavar="FILE", help="Write to FILE instead of standard output."
)
solver = setting("solver", str, "NAME", "See `qcpmodel solvers`.")
threads = setting("threads", int, "N", "Threads to use; all cores if not given.")
seed = setting("seed", int, "N", "Seed for every random choice.")
time_limit = setting("time_limit", float, "SECONDS", "Give up on a file after this much wall-clock time.")
up_to = click.option(
    "--up-to", type=click.Choice(EQUIVALENCES), help="One completion for each class of this kind."
)
proof = click.option(
    "--proof", metavar="FILE", help="Prove the answer in FILE, as DRAT or .dsr; its formula goes to FILE.cnf."
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
lp_percent = tuning("lp_percent", float, "P", "Share of the holes that LP rounding sets.")
search = together(
    tuning("interleave", int, "N", "Settings between LP solves."),
    choice("rounding", "The form of the LP that is rounded."),
    choice("propagation", "Domain consistency, or forward checking."),
    option_in("--symbol-view", section=TUNING, is_flag=True, help="Also filter each symbol's matching."),
    choice("branching", "Ties of first-fail go by fewest open neighbours, or at random."),
)
hybrid = together(
    lp_percent,
    tuning("cutoff", int, "N", "Backtracks before the first restart."),
    tuning("cutoff_step", int, "N", "Growth of the cutoff at each restart."),
    tuning("max_restarts", int, "N", "Give up after this many restarts."),
    search,
)
