"""The `qcpmodel` program."""

import gc
import os
import signal
import sys
import threading
import warnings
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click

from qcpmodel.base import system
from qcpmodel.base.errors import ON_COMMAND_LINE, InputError, quoted, suggestion
from qcpmodel.cli.exits import FAILURES, Exit, report, say
from qcpmodel.cli.help import write_examples
from qcpmodel.cli.progress import showing_progress
from qcpmodel.formats.source import INPUTS

# The summaries stand here, so that the first page of help imports no command.
SECTIONS = {
    "Solve": {
        "solve": "Complete a square, or prove that it cannot be done.",
        "count": "Count the completions.",
        "candidates": "Show what each cell can hold, and a puzzle's level.",
        "explain": "Show why there is no completion.",
        "extend": "Fill as many holes as possible.",
        "verify": "Check a completion.",
        "serve": "Work on a square in the browser.",
    },
    "Make": {
        "design": "Make a randomized plan for an experiment.",
        "generate": "Make a random square or instance.",
        "convert": "Rewrite a square in another format.",
    },
    "Research": {
        "classify": "Sort squares into classes, with their invariants.",
        "export": "Write a model for a SAT, MiniZinc or LP solver.",
        "decode": "Turn a SAT solver's output into a square.",
        "check": "Compare the verdicts of several solvers.",
        "solvers": "List the solvers.",
        "register": "Let MiniZinc use qcpmodel as a solver.",
        "experiment": "Measure phase transitions and heavy tails.",
    },
}
COMMANDS = [name for section in SECTIONS.values() for name in section]
COMPLETION_VARIABLE = "_QCPMODEL_COMPLETE"


class LazyCommands(click.Group):
    """Imports only the command that runs, because start-up time counts."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS and not ctx.resilient_parsing and not cmd_name.startswith("-"):
            hint = f"; to solve it: qcpmodel solve {cmd_name}" if os.path.isfile(cmd_name) else ""
            ctx.fail(f"no command is called {quoted(cmd_name)}{hint or suggestion(cmd_name, COMMANDS)}")
        return import_module(f"qcpmodel.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, summaries in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(10), summary) for name, summary in summaries.items()])
        write_examples("solve puzzle.txt\ndesign williams --treatments A,B,C,D\nsolve --help", formatter)


@click.group(cls=LazyCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="qcpmodel")
def program() -> None:
    """Complete Latin squares, or prove that it cannot be done."""


def run(arguments: list[str], command: click.Command = program, name: str = "qcpmodel") -> int:
    token, files_token = ON_COMMAND_LINE.set(True), INPUTS.set(set())
    try:
        # Not program.main(), which would turn a closed pipe into exit code 1.
        with showing_progress(arguments), command.make_context(name, arguments) as context:
            return int(command.invoke(context) or Exit.DONE)
    except click.exceptions.Exit as finished:
        return finished.exit_code
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return Exit.BAD_INPUT
    except FAILURES as error:
        return report(error)
    except OSError as error:
        if system.is_closed_pipe(error):
            return Exit.CLOSED_PIPE
        return report(InputError(error.strerror or str(error), source=error.filename))
    finally:
        ON_COMMAND_LINE.reset(token)
        INPUTS.reset(files_token)


def main() -> NoReturn:
    if request := os.environ.get(COMPLETION_VARIABLE):
        from click.shell_completion import shell_complete

        sys.exit(shell_complete(program, {}, "qcpmodel", COMPLETION_VARIABLE, request))
    exit_after(program, "qcpmodel", system.program_arguments())


def exit_after(command: click.Command, name: str, arguments: list[str]) -> NoReturn:
    # Imports and grounding make many objects that last, which the collector would visit again and again.
    gc.set_threshold(200_000)
    # Nothing here multiplies large matrices, and starting BLAS threads takes longer than most solves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    system.prepare_streams()
    for ending in system.ENDINGS:
        if signal.getsignal(ending) is signal.SIG_DFL:
            signal.signal(ending, signal.default_int_handler)
    warnings.showwarning = lambda message, *_, **__: say(f"qcpmodel: warning: {message}")
    code = run(arguments, command, name)
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except OSError:
        # Already reported; a normal exit would try again and complain.
        os._exit(code)
    if threading.active_count() > 1:
        # After a second Ctrl-C, a solver that has not yet noticed its stop must not hold up the exit.
        os._exit(code)
    gc.freeze()
    sys.exit(code)
