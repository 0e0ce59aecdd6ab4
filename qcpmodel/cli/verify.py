import json

import click

from qcpmodel.cli import options
from qcpmodel.cli.exits import Exit, printable
from qcpmodel.cli.inputs import read_instance, read_squares, reading_options
from qcpmodel.formats.output import open_output
from qcpmodel.model.verify import completion_faults, cost_of

FAULTS_SHOWN = 20


@click.command("verify")
@click.argument("file")
@click.argument("square")
@options.as_json
@reading_options
def command(file: str, square: str, as_json: bool) -> Exit:
    """Check that SQUARE is a completion of FILE, and name the cells at fault."""
    instance = read_instance(file)
    squares = read_squares(square, instance)
    faults = list(completion_faults(instance, squares))
    cost = {"cost": cost_of(instance, squares[0])} if instance.tariff and not faults else {}
    if as_json:
        lines = [json.dumps({"valid": not faults, "faults": faults, **cost})]
    elif faults:
        hidden = len(faults) - FAULTS_SHOWN
        lines = ["not a completion:", *faults[:FAULTS_SHOWN], *[f"and {hidden} more"] * (hidden > 0)]
    else:
        lines = ["a valid completion" + "".join(f", of cost {amount}" for amount in cost.values())]
    with open_output(None) as out:
        out.write(printable("\n  ".join(lines) + "\n").encode())
    return Exit.NO if faults else Exit.DONE
