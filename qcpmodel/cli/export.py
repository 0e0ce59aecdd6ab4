from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.encoding_options import encoding_options
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import read_one, reading_options
from qcpmodel.formats.source import blaming
from qcpmodel.formats.writers.names import format_for
from qcpmodel.tasks.export import EXPORTS, export


@subcommand("export", "square.pls -o square.cnf")
@options.file
@click.option("--cnf", is_flag=True, help="DIMACS CNF, for SAT solvers.")
@click.option("--wcnf", is_flag=True, help="For MaxSAT solvers: the costs, or else the largest extension.")
@click.option("--mzn", is_flag=True, help="A self-contained MiniZinc model.")
@click.option("--dzn", is_flag=True, help="MiniZinc data, for our models and CSPLib problem 67.")
@click.option("--lp", is_flag=True, help="The assignment program in LP format.")
@click.option("--mps", is_flag=True, help="The assignment program in MPS format.")
@click.option("--to", type=click.Choice(EXPORTS), help="The same by name.  [default: by -o's extension]")
@click.option("--maximize", is_flag=True, help="With --mzn: the largest extension.")
@encoding_options
@options.output
@reading_options
def command(file: str, to: str | None, output: str | None, **flags: Any) -> None:
    """Write a model for an outside solver."""
    asked = [name for name in EXPORTS if flags.pop(name) or name == to]
    chosen = asked or list(filter(None, [format_for(output, None, EXPORTS)]))
    if len(chosen) != 1:
        names = ", ".join("--" + name for name in EXPORTS)
        raise click.UsageError(f"choose exactly one of {names}, or name a file such as -o model.cnf")
    with blaming(file):
        export(read_one(file).instance, chosen[0], output or "-", **flags)
