"""The `qcpmodel` program."""

import os
import sys
import threading
import warnings
from importlib import import_module
from typing import NoReturn

import click

from qcpmodel.cli.exits import Exit, report, say
from qcpmodel.model.errors import InputError, SolverError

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
    try:
        # Not program.main(), which would turn a closed pipe into exit code 1.
        with program.make_context("qcpmodel", arguments) as context:
            return int(program.invoke(context) or Exit.DONE)
    except click.exceptions.Exit as finished:
        return finished.exit_code
    except click.ClickException as error:
        error.show()
        return Exit.BAD_INPUT
    except (InputError, SolverError) as error:
        return report(error)
    except BrokenPipeError:
        return Exit.CLOSED_PIPE
    except KeyboardInterrupt:
        say("qcpmodel: interrupted")
        return Exit.INTERRUPTED
    except MemoryError:
        say("qcpmodel: out of memory")
        return Exit.UNDECIDED


def main() -> NoReturn:
    # Nothing here multiplies matrices, and starting BLAS threads takes longer than most solves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    warnings.showwarning = lambda message, *_, **__: say(f"qcpmodel: {message}")
    code = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:
        # Already reported; a normal exit would try again and complain.
        os._exit(code)
    if threading.active_count() > 1:
        # A solver that has not yet noticed its stop must not hold up the exit.
        os._exit(code)
    sys.exit(code)
