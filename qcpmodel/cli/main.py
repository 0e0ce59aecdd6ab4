"""The `qcpmodel` program."""

import os
import signal
import sys
import threading
import warnings
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click

from qcpmodel.cli.exits import FAILURES, Exit, report, say
from qcpmodel.model.errors import ON_COMMAND_LINE, InputError

COMMANDS = [
    "solve",
    "verify",
    "export",
    "decode",
    "check",
    "count",
    "explain",
    "extend",
    "convert",
    "generate",
    "design",
    "experiment",
    "solvers",
]


class LazyCommands(click.Group):
    """Imports only the command that runs, because start-up time counts."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"qcpmodel.cli.{cmd_name}").command if cmd_name in COMMANDS else None


@click.group(cls=LazyCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="qcpmodel")
def program() -> None:
    """Complete Latin squares, or prove that it cannot be done."""


def run(arguments: list[str]) -> int:
    token = ON_COMMAND_LINE.set(True)
    try:
        # Not program.main(), which would turn a closed pipe into exit code 1.
        with program.make_context("qcpmodel", arguments) as context:
            return int(program.invoke(context) or Exit.DONE)
    except click.exceptions.Exit as finished:
        return finished.exit_code
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return Exit.BAD_INPUT
    except FAILURES as error:
        return report(error)
    except BrokenPipeError:
        return Exit.CLOSED_PIPE
    except OSError as error:
        return report(InputError(error.strerror or str(error), source=error.filename))
    finally:
        ON_COMMAND_LINE.reset(token)


def _occupy_closed_streams() -> None:
    """Opened the wrong way round, each fails like any unusable file, and no later file takes its number."""
    for name, mode, access in (
        ("stdin", "r", os.O_WRONLY),
        ("stdout", "w", os.O_RDONLY),
        ("stderr", "w", os.O_WRONLY),
    ):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))


def main() -> NoReturn:
    # Nothing here multiplies matrices, and starting BLAS threads takes longer than most solves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _occupy_closed_streams()
    for ending in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(ending) is signal.SIG_DFL:
            signal.signal(ending, signal.default_int_handler)
    warnings.showwarning = lambda message, *_, **__: say(f"qcpmodel: warning: {message}")
    code = run(sys.argv[1:])
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except OSError:
        # Already reported; a normal exit would try again and complain.
        os._exit(code)
    if threading.active_count() > 1:
        # After a second Ctrl-C, a solver that has not yet noticed its stop must not hold up the exit.
        os._exit(code)
    sys.exit(code)
