from contextlib import suppress

import click

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, reading_options
from qcpmodel.cli.results import Printer, chosen_display, display_option
from qcpmodel.formats.writers.forms import FORMS, open_form
from qcpmodel.model.settings import Settings


class Incomplete(Exception):
    """Some square was not converted, so no file is replaced."""


@subcommand("convert", "start.csv --to latex")
@options.file
@display_option
@options.output
@reading_options
def command(file: str, to: str | None, output: str | None) -> Exit:
    """Rewrite a square in another format."""
    if not (form := chosen_display(to, False, output)):
        raise click.UsageError(f"say which format to write: --to {'|'.join(FORMS)}")

    def convert_one(stated: Stated, _: Settings) -> Exit:
        printer.problem(stated)
        return Exit.DONE

    with suppress(Incomplete), open_form(output, form) as out:
        printer = Printer(out, form)
        if code := for_each_instance([file], Settings(), convert_one):
            raise Incomplete
    return code
