"""Exit codes, and the messages that go with failures."""

from collections.abc import Iterable
from contextlib import suppress
from enum import IntEnum

import click

from qcpmodel.base.errors import InputError, SolverError, visible


class Exit(IntEnum):
    """From the mildest to the gravest."""

    DONE = 0
    NO = 20
    UNDECIDED = 30
    BAD_INPUT = 2
    FAULT = 1
    INTERRUPTED = 130
    CLOSED_PIPE = 141  # what a shell reports for any program whose reader has gone


def gravest(exits: Iterable[Exit]) -> Exit:
    return max(exits, key=list(Exit).index, default=Exit.DONE)


def printable(text: str) -> str:
    """Spells out any control characters that a file name or label brought along."""
    return "\n".join(map(visible, text.split("\n")))


def say(message: str) -> None:
    # A message that nobody can read is no reason to lose a result.
    with suppress(OSError):
        click.echo(printable(message), err=True)


FAILURES = (InputError, SolverError, MemoryError, KeyboardInterrupt)


def report(error: BaseException) -> Exit:
    """Pre: it is one of FAILURES."""
    if isinstance(error, KeyboardInterrupt):
        say("qcpmodel: interrupted")
        return Exit.INTERRUPTED
    if isinstance(error, MemoryError):
        say("qcpmodel: out of memory")
        return Exit.UNDECIDED
    say(f"qcpmodel: {error}")
    return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAULT
