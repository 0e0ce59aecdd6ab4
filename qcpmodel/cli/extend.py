from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, reading_options
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import Printer, chosen_display, display_option, write_line
from qcpmodel.formats.writers.forms import ONE_A_FILE, open_form
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import Interrupted
from qcpmodel.tasks.extend import METHODS, Extension, find_extension, with_default_limit


@subcommand("extend", "start.csv --time-limit 5")
@options.files
@options.flag("--method", "auto", None, "See docs/extension.md.", type=click.Choice(METHODS))
@options.setting("trials", int, "K", "Round K times and keep the best.")
@options.seed
@options.threads
@options.setting("time_limit", float, "SECONDS", "For each file.  [default: 10 for auto, else none]")
@display_option
@options.as_json
@options.output
@reading_options
def command(
    files: tuple[str, ...], method: str, to: str | None, as_json: bool, output: str | None, **flags: Any
) -> Exit:
    """Fill as many holes as possible. Ctrl-C prints the best so far."""
    settings, display = with_default_limit(Settings(**flags), method), chosen_display(to, as_json, output)
    if display in ONE_A_FILE and len(files) > 1:
        raise click.UsageError(f"{display} holds the square of one file")

    def extend_one(stated: Stated, settings: Settings) -> Exit:
        name, code = stated.name, Exit.DONE
        try:
            with ProgressLine(name):
                extension = find_extension(stated.instance, method, settings)
        except Interrupted as interruption:
            extension, code = interruption.so_far, Exit.INTERRUPTED
        if display == "json":
            write_line(out, {"file": name, **extension.to_dict()})
        else:
            printer.squares(stated, [extension.square])
        out.flush()
        say(f"{name}: {_summary(extension)}")
        return code

    with open_form(output, display) as out:
        printer = Printer(out, display, len(files) > 1)
        return for_each_instance(files, settings, extend_one)


def _summary(extension: Extension) -> str:
    verdict = "optimal" if extension.optimal else "not proved optimal"
    details = f"{extension.method}, seed {extension.seed}, {extension.seconds:.3f} s"
    return f"{extension.empty} empty cells, bound {extension.bound}: {verdict} ({details})"
