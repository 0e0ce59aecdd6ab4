import json
from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, printable, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, reading_options
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import wants_json
from qcpmodel.formats.output import open_output
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.supervise import Interrupted
from qcpmodel.tasks.count import Count, count_completions


@subcommand("count", "puzzle.txt --limit 2")
@options.files
@click.option("--limit", type=click.IntRange(1), metavar="K", help="Stop at K; 2 tests for uniqueness.")
@options.solver
@options.seed
@options.threads
@options.time_limit
@options.as_json
@options.output
@reading_options
def command(
    files: tuple[str, ...], limit: int | None, as_json: bool, output: str | None, **flags: Any
) -> Exit:
    """Count the completions."""
    options.refuse_overwriting(output, files)
    as_json = wants_json(as_json, output)

    def count_one(stated: Stated, settings: Settings) -> Exit:
        name, instance = stated.name, stated.instance
        try:
            with ProgressLine(name) as progress:
                counted = count_completions(instance, settings, limit, progress)
        except Interrupted as interruption:
            show(stated, interruption.so_far)
            raise
        show(stated, counted)
        if counted.exact and not counted.count:
            stated.recall_inferred_symbols()
        if counted.exact or counted.count == limit:
            return Exit.DONE
        say(f"{name}: time ran out")
        return Exit.UNDECIDED

    def show(stated: Stated, counted: Count) -> None:
        name, text = stated.name, f"{'' if counted.exact else 'at least '}{counted.count}"
        text = printable(f"{name}: {text}") if len(files) > 1 or stated.piece.number else text
        out.write((json.dumps({"file": name, **counted.to_dict()}) if as_json else text).encode() + b"\n")
        out.flush()

    with open_output(output) as out:
        return for_each_instance(files, Settings(**flags), count_one)
