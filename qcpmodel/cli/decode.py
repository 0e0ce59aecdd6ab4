from typing import Any

import click

from qcpmodel.base.limits import MAX_SOLVER_OUTPUT_BYTES
from qcpmodel.cli import options
from qcpmodel.cli.encoding_options import encoding_options
from qcpmodel.cli.exits import Exit, report, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import read_one, reading_options
from qcpmodel.cli.results import Printer, chosen_display, display_option
from qcpmodel.formats.source import blaming, decode_text, read_bytes, source_name
from qcpmodel.formats.writers.forms import open_form
from qcpmodel.model.result import Status
from qcpmodel.tasks.decode import NotACompletion, decode

VERDICTS = {
    Status.SAT: "a verified completion",
    Status.UNSAT: "the solver says that no completion exists; `solve --proof` gives a proof to check",
    Status.UNKNOWN: "the solver reached no verdict",
}


@subcommand("decode", "square.pls cadical.out")
@options.file
@click.argument("solver_output", type=options.INPUT, metavar="OUTPUT")
@encoding_options
@display_option
@options.as_json
@options.output
@reading_options
def command(
    file: str, solver_output: str, to: str | None, as_json: bool, output: str | None, **flags: Any
) -> Exit:
    """Turn a SAT or MaxSAT solver's OUTPUT for the CNF or WCNF of FILE into a verified square."""
    stated, display = read_one(file), chosen_display(to, as_json, output)
    try:
        with blaming(solver_output):
            text, _ = decode_text(read_bytes(solver_output, MAX_SOLVER_OUTPUT_BYTES))
            result = decode(stated.instance, text, **flags)
    except NotACompletion as error:
        report(error)
        return Exit.NO
    with open_form(output, display) as out:
        Printer(out, display).result(stated, result)
    is_partial = result.square is not None and result.status is not Status.SAT
    say(f"{source_name(file)}: {'a verified extension; ' * is_partial}{VERDICTS[result.status]}")
    return {Status.SAT: Exit.DONE, Status.UNSAT: Exit.NO}.get(result.status, Exit.UNDECIDED)
