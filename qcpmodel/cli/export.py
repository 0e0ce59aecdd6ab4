from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.encoding_options import encoding_options
from qcpmodel.cli.inputs import read_instance, reading_options
from qcpmodel.formats.reading import blaming
from qcpmodel.tasks.export import EXPORTS, export


@click.command("export")
@click.argument("file")
@click.option("--cnf", is_flag=True, help="DIMACS CNF, for SAT solvers.")
@click.option("--wcnf", is_flag=True, help="For MaxSAT solvers: the costs, or else the largest extension.")
@click.option("--mzn", is_flag=True, help="A self-contained MiniZinc model.")
@click.option("--dzn", is_flag=True, help="MiniZinc data, for our models and CSPLib problem 67.")
@click.option("--lp", is_flag=True, help="The assignment program in LP format.")
@click.option("--mps", is_flag=True, help="The assignment program in MPS format.")
@click.option("--maximize", is_flag=True, help="With --mzn: the largest extension.")
@encoding_options
@options.output
@reading_options
def command(file: str, output: str | None, **flags: Any) -> None:
    """Write a model for an outside solver."""
    chosen = [name for name in EXPORTS if flags.pop(name)]
    if len(chosen) != 1:
        raise click.UsageError(f"choose exactly one of {', '.join('--' + name for name in EXPORTS)}")
    options.refuse_overwriting(output, [file])
    with blaming(file):
        export(read_instance(file), chosen[0], output or "-", **flags)
