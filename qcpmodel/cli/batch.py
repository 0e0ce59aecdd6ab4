"""Runs a command's work on each of its files."""

import time
from collections.abc import Callable, Sequence

from qcpmodel.cli.exits import FAILURES, Exit, gravest, report
from qcpmodel.cli.inputs import read_instance
from qcpmodel.formats.reading import blaming
from qcpmodel.model.instance import Instance
from qcpmodel.model.settings import Settings


def for_each_instance(
    paths: Sequence[str], settings: Settings, work: Callable[[str, Instance, Settings], Exit]
) -> Exit:
    """One bad file does not stop the others, and Ctrl-C keeps the results so far.

    Each file has the time limit, reading included.
    """
    exits = []
    for path in paths:
        started = time.monotonic()
        try:
            with blaming(path):
                instance = read_instance(path)
                exits.append(work(path, instance, settings.after(time.monotonic() - started)))
        except FAILURES as error:
            exits.append(report(error))
        if exits[-1] is Exit.INTERRUPTED:
            break
    return gravest(exits)
