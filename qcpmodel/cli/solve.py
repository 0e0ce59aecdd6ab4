import shlex
from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import EXIT_OF_STATUS, Exit, say
from qcpmodel.cli.inputs import reading_options, recall_inferred_symbols
from qcpmodel.cli.progress import run_with_progress
from qcpmodel.cli.results import Printer, chosen_display, display_option, summary
from qcpmodel.formats.names import format_for
from qcpmodel.formats.output import open_output
from qcpmodel.formats.source import source_name
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label
from qcpmodel.model.problem import instance_of
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.solvers.registry import find_solver
from qcpmodel.solvers.supervise import Interrupted


@click.command("solve")
@click.argument("files", nargs=-1, required=True)
@click.option("-n", "limit", type=click.IntRange(1), metavar="K", help="List up to K completions.")
@click.option("--all", "every", is_flag=True, help="List every completion, as it is found.")
@options.solver
@options.seed
@options.threads
@options.time_limit
@click.option(
    "--proof", metavar="FILE", help="If infeasible, write a DRAT proof to FILE and its CNF to FILE.cnf."
)
@options.scheduler
@display_option
@options.as_json
@options.output
@reading_options
@options.hybrid
def command(
    files: tuple[str, ...],
    limit: int | None,
    every: bool,
    proof: str | None,
    scheduler: str | None,
    to: str | None,
    as_json: bool,
    output: str | None,
    **flags: Any,
) -> Exit:
    """Complete a square, or prove that no completion exists.

    With costs, it prints the cheapest completion that it finds in 10 s, or by --time-limit or Ctrl-C.
    """
    settings, display = Settings(**flags), chosen_display(to, as_json, output)
    listing = every or (limit or 1) > 1
    find_solver(settings.solver)
    options.refuse_overwriting(output, files)
    if every and limit:
        raise click.UsageError("choose -n or --all, not both")
    if display == "svg" and (listing or len(files) > 1):
        raise click.UsageError("a picture shows one completion of one file")
    if proof:
        _check_proof_paths(proof, files, output)

    if scheduler and (listing or proof):
        raise click.UsageError("--scheduler finds one completion a file, without -n, --all or --proof")

    def keys_of(path: str) -> dict[str, Label]:
        return {"file": source_name(path)} if len(files) > 1 else {}

    def show(path: str, result: Result) -> Exit:
        printer.result(source_name(path), result, keys_of(path))
        printer.out.flush()
        say(f"{source_name(path)}: {summary(result)}")
        return _conclude(path, result, proof, settings)

    def solve_one(path: str, instance: Instance, settings: Settings) -> Exit:
        if listing:
            last = _list(printer, source_name(path), keys_of(path), instance, settings, limit)
            return _conclude(path, last, proof, settings)
        try:
            return show(path, run_with_progress(source_name(path), instance, settings))
        except Interrupted as interruption:
            show(path, interruption.so_far)
            raise

    with open_output(output) as out:
        printer = Printer(out, display)
        if scheduler:
            from qcpmodel.cli.remote import solve_remotely

            return solve_remotely(scheduler, files, settings, show)
        return for_each_instance(files, settings, solve_one)


def _conclude(path: str, result: Result, proof: str | None, settings: Settings) -> Exit:
    if result.status is not Status.SAT:
        _point_to_williams(instance_of(result.problem))
    if result.status is Status.UNSAT:
        recall_inferred_symbols(path, instance_of(result.problem))
        if proof:
            return _prove(instance_of(result.problem), proof, settings.after(result.seconds))
        say(f"to see why: qcpmodel explain {shlex.quote(path)}")
    return EXIT_OF_STATUS[result.status]


def _point_to_williams(instance: Instance) -> None:
    if instance.order % 2 and any(
        str(rule.constraint).lower().endswith("-complete") for rule in instance.rules
    ):
        command = f"qcpmodel design williams --treatments {instance.order}"
        say(f"at an odd order, two squares together are balanced: {command}")


def _list(
    printer: Printer,
    name: str,
    keys: dict[str, Label],
    instance: Instance,
    settings: Settings,
    limit: int | None,
) -> Result:
    from qcpmodel.tasks.count import list_completions

    found = 0
    for result in list_completions(instance, settings, limit):
        found += result.status is Status.SAT
        printer.result(name, result, {**keys, "completion": found})
        printer.out.flush()
    ending = (
        ", then time ran out"
        if result.status is Status.UNKNOWN
        else ""
        if found == limit
        else ", and no others"
    )
    say(
        f"{name}: {found:,} completion{'s' * (found != 1)}{ending}" if found else f"{name}: {summary(result)}"
    )
    return result


def _check_proof_paths(proof: str, files: tuple[str, ...], output: str | None) -> None:
    from qcpmodel.solvers.outside.proof import formula_path

    if len(files) > 1 or proof == "-" or output in (proof, formula_path(proof)):
        raise click.UsageError("--proof needs one input file, and a file name of its own")
    format_for(proof, "drat")
    options.refuse_overwriting(proof, files)
    options.refuse_overwriting(formula_path(proof), files)


def _prove(instance: Instance, path: str, settings: Settings) -> Exit:
    from qcpmodel.solvers.outside.proof import formula_path, write_proof

    if not write_proof(instance, path, settings.time_limit):
        say("no proof was written: time ran out")
        return Exit.UNDECIDED
    say(f"proof in {path}, for the formula in {formula_path(path)}")
    return Exit.NO
