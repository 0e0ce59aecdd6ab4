from functools import partial
from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Claims, Stated, reading_options
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import write_line
from qcpmodel.formats.writers.output import open_output
from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.results import run_solver
from qcpmodel.tasks.check import DEFAULT_SECONDS, Comparison, compare, solver_names

CLAIMS = {Status.SAT: "completable", Status.UNSAT: "no completion", Status.UNKNOWN: "undecided"}
CLAIMS_OF_SQUARE = {**CLAIMS, Status.SAT: "a completion", Status.UNSAT: "not a completion"}


@subcommand("check", "square.pls --solvers auto,pysat")
@options.files
@click.option("--solvers", metavar="A,B,C", help="[default: ours, Kissat, and Gecode if MiniZinc is there]")
@click.option(
    "--square", type=options.INPUT, metavar="FILE", help="Have outside solvers confirm this completion."
)
@options.seed
@options.threads
@options.flag("--time-limit", DEFAULT_SECONDS, "SECONDS", "For each solver and file.")
@options.as_json
@reading_options
def command(
    files: tuple[str, ...], solvers: str | None, square: str | None, as_json: bool, **flags: Any
) -> Exit:
    """Run several solvers, verify their squares and compare their verdicts."""
    settings = Settings(**flags)
    names = solver_names(solvers, outside_only=square is not None)
    claims = Claims(square) if square else None

    def check_one(stated: Stated, settings: Settings) -> Exit:
        name, instance = stated.name, stated.instance
        claim = claims.squares_for(stated)[0] if claims else None
        comparison = compare(instance, names, settings, claim, partial(_run_with_progress, name))
        report = _report(name, comparison, CLAIMS if square is None else CLAIMS_OF_SQUARE)
        with open_output(None) as out:
            write_line(out, {"file": name, **comparison.to_dict()} if as_json else report)
        if comparison.agree is False:
            say("To reproduce:\n" + "\n".join(_reproductions(stated, square, names, settings)))
            return Exit.FAULT
        if comparison.agree is None:
            return Exit.UNDECIDED
        return Exit.NO if square and comparison.results[0].status is Status.UNSAT else Exit.DONE

    return for_each_instance(files, settings, check_one)


def _run_with_progress(name: str, instance: Instance, settings: Settings) -> Result:
    with ProgressLine(f"{name}, {settings.solver}") as progress:
        return run_solver(instance, settings, progress)


def _report(name: str, comparison: Comparison, claims: dict[Status, str]) -> str:
    width = max(map(len, comparison.solvers))
    lines = [name]
    who: dict[str, list[str]] = {}
    for solver, result in zip(comparison.solvers, comparison.results, strict=True):
        error = comparison.errors.get(solver)
        claim = "failed" if error else claims[result.status]
        detail = error or ("" if result.cost is None else f"cost {result.cost}, bound {result.bound}")
        who.setdefault(claim, []).append(solver)
        lines.append(f"{solver:<{width}}  {claim:<16}  {result.seconds:8.3f} s  {detail}".rstrip())
    verdict = {True: "confirmed", False: "DISAGREEMENT", None: "not confirmed"}[comparison.agree]
    lines.append(f"{verdict}: " + "; ".join(f"{claim} ({', '.join(names)})" for claim, names in who.items()))
    return "\n  ".join(lines)


def _reproductions(stated: Stated, square: str | None, solvers: list[str], settings: Settings) -> list[str]:
    flags = ["--seed", str(settings.seed), "--threads", str(settings.thread_count)]
    if square:
        commands = [["check", "--square", square, "--solvers", solver] for solver in solvers]
    else:
        commands = [["solve", "--solver", solver] for solver in solvers]
    return ["  " + stated.command(*words, *flags) for words in commands]
