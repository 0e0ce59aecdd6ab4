from pathlib import Path
from typing import Any

import click

from qcpmodel.base.errors import InputError
from qcpmodel.cli import options
from qcpmodel.cli.encoding_options import encoding_options
from qcpmodel.cli.exits import Exit
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, read_one, reading_options
from qcpmodel.cli.shelf import names_a_folder
from qcpmodel.formats.source import blaming
from qcpmodel.formats.writers.names import format_for, is_zipped, named_format
from qcpmodel.formats.writers.output import make_folder
from qcpmodel.model.settings import Settings
from qcpmodel.tasks.export import EXPORTS, export


@subcommand("export", "square.pls -o square.cnf", "square.pls puzzle.txt --cnf -o formulas")
@options.file
@click.argument("more", type=options.INPUT, nargs=-1)
@click.option("--cnf", is_flag=True, help="DIMACS CNF, for SAT solvers.")
@click.option("--wcnf", is_flag=True, help="For MaxSAT solvers: the costs, or else the largest extension.")
@click.option("--mzn", is_flag=True, help="A self-contained MiniZinc model.")
@click.option("--dzn", is_flag=True, help="MiniZinc data, for our models and CSPLib problem 67.")
@click.option("--lp", is_flag=True, help="The assignment program in LP format.")
@click.option("--mps", is_flag=True, help="The assignment program in MPS format.")
@click.option("--to", type=click.Choice(EXPORTS), help="The same by name.  [default: by -o's extension]")
@click.option("--maximize", is_flag=True, help="With --mzn: the largest extension.")
@click.option("--break-symmetry", is_flag=True, help="Add our symmetry breaking, which loses completions.")
@encoding_options
@options.output
@reading_options
def command(file: str, more: tuple[str, ...], to: str | None, output: str | None, **flags: Any) -> Exit:
    """Write a model for an outside solver. For several, -o names a folder."""
    is_folder = bool(more or (output and names_a_folder(output)))
    asked = [name for name in EXPORTS if flags.pop(name) or name == to]
    chosen = asked or list(filter(None, [format_for(None if is_folder else output, None, EXPORTS)]))
    if len(chosen) != 1:
        names = ", ".join("--" + name for name in EXPORTS)
        advice = "" if is_folder else ", or name a file such as -o model.cnf"
        raise click.UsageError(f"choose exactly one of {names}{advice}")
    if is_folder:
        return _export_all((file, *more), chosen[0], output, flags)
    with blaming(file):
        export(read_one(file).instance, chosen[0], output or "-", **flags)
    return Exit.DONE


def _export_all(files: tuple[str, ...], to: str, folder: str | None, flags: dict[str, Any]) -> Exit:
    from qcpmodel.cli.batch import for_each_instance

    if not folder or folder == "-" or (named_format(folder) in EXPORTS and not names_a_folder(folder)):
        raise click.UsageError("several models need a folder: name it with -o")
    owners: dict[str, str] = {}

    def claim(stem: str, source: str) -> Path:
        if (owner := owners.setdefault(stem, source)) != source:
            raise InputError(f"{owner} and {source} would both be written to {stem}.{to}", source=folder)
        return Path(folder, f"{stem}.{to}")

    def export_one(stated: Stated, _: Settings) -> Exit:
        source, number = str(stated.piece.path), stated.piece.number
        path = claim(_stem(source) + (f"-{number}" if number else ""), source)
        make_folder(folder)
        export(stated.instance, to, path, **flags)
        return Exit.DONE

    for file in files:
        claim(_stem(file), file)
    return for_each_instance(files, Settings(), export_one)


def _stem(path: str) -> str:
    if path == "-":
        return "input"
    return Path(Path(path).stem if is_zipped(path) else path).stem
