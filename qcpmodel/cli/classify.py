from typing import Any

import click

from qcpmodel.base.errors import counted
from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, reading_options
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import wants_json, write_line
from qcpmodel.formats.writers.output import open_output
from qcpmodel.model.settings import EQUIVALENCES, Settings
from qcpmodel.tasks.classify import DEFAULT_SECONDS, QUICKLY_COUNTED_ORDER, Classifier


@subcommand("classify", "answer.txt --up-to main-class")
@options.files
@click.option(
    "--up-to",
    type=click.Choice(EQUIVALENCES),
    default="isotopy",
    show_default=True,
    help="The kind of class.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="For the transversals of each class.  "
    f"[default: {DEFAULT_SECONDS:g}, up to order {QUICKLY_COUNTED_ORDER}]",
)
@options.as_json
@options.output
@reading_options
def command(files: tuple[str, ...], up_to: str, as_json: bool, output: str | None, **flags: Any) -> Exit:
    """Sort full squares into classes, and count their symmetries, intercalates and transversals.

    --json adds the canonical square of each class.
    """
    as_json, classifier, limit = wants_json(as_json, output), Classifier(up_to), Settings(**flags).time_limit

    def classify_one(stated: Stated, _: Settings) -> Exit:
        with ProgressLine(stated.name):
            found = classifier.add(stated.instance, limit)
        keys = found.to_dict()
        if as_json:
            write_line(out, {"file": stated.name, **keys})
        else:
            del keys["canonical"]
            words = (f"{key} {'not counted' if value is None else value}" for key, value in keys.items())
            write_line(out, f"{stated.name}: {', '.join(words)}")
        return Exit.DONE

    with open_output(output) as out:
        code = for_each_instance(files, Settings(), classify_one)
    if classifier.squares > 1:
        squares, kind = counted(classifier.squares, "square"), up_to.replace("-", " ")
        say(f"{squares}, of which {len(classifier.classes):,} differ up to {kind}")
    return code
