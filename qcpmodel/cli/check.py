import os
from contextlib import ExitStack
from functools import partial
from typing import Any

import click

from qcpmodel.base.errors import counted
from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Claims, Stated, reading_options
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import write_line
from qcpmodel.formats.writers.names import format_for, named_format
from qcpmodel.formats.writers.output import open_output
from qcpmodel.formats.writers.spreadsheet import csv_text
from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.results import run_solver
from qcpmodel.tasks.check import DEFAULT_SECONDS, Comparison, compare, is_disagreement, solver_names
from qcpmodel.tasks.experiments.presentation import check_plot_path, write_plot
from qcpmodel.tasks.scores import Scores, draw_cactus

CSV_HEADER = ["solver", "problems", "decided", "par2", "disagreements"]
CLAIMS = {Status.SAT: "completable", Status.UNSAT: "no completion", Status.UNKNOWN: "undecided"}
CLAIMS_OF_SQUARE = {**CLAIMS, Status.SAT: "a completion", Status.UNSAT: "not a completion"}


@subcommand(
    "check",
    "square.pls --solvers auto,pysat",
    "square.pls puzzle.txt -o scores.csv --plot cactus.png",
)
@options.files
@click.option("--solvers", metavar="A,B,C", help="[default: ours, Kissat, and Gecode if MiniZinc is there]")
@click.option(
    "--square", type=options.INPUT, metavar="FILE", help="Have outside solvers confirm this completion."
)
@options.seed
@options.threads
@options.flag("--time-limit", DEFAULT_SECONDS, "SECONDS", "For each solver and file.")
@options.as_json
@click.option("-o", "--output", type=options.OUTPUT, metavar="FILE", help="Save the solvers' scores as CSV.")
@click.option("--plot", type=options.OUTPUT, metavar="FILE", help="Draw a cactus plot: .png, .svg or .pdf.")
@reading_options
def command(
    files: tuple[str, ...],
    solvers: str | None,
    square: str | None,
    as_json: bool,
    output: str | None,
    plot: str | None,
    **flags: Any,
) -> Exit:
    """Run several solvers, verify their squares and compare their verdicts."""
    settings = Settings(**flags)
    names = solver_names(solvers, outside_only=square is not None)
    claims = Claims(square) if square else None
    scores = Scores(flags["time_limit"], {name: [] for name in names})
    format_for(output, None, ["csv"])
    if plot:
        check_plot_path(plot)
    if output and plot and os.path.realpath(output) == os.path.realpath(plot):
        raise click.UsageError("--plot needs a file of its own")

    def check_one(stated: Stated, settings: Settings) -> Exit:
        name, instance = stated.name, stated.instance
        claim = claims.squares_for(stated)[0] if claims else None
        comparison = compare(instance, names, settings, claim, partial(_run_with_progress, name))
        scores.add(comparison)
        report = _report(name, comparison, CLAIMS if square is None else CLAIMS_OF_SQUARE)
        with open_output(None) as out:
            write_line(out, {"file": name, **comparison.to_dict()} if as_json else report)
        if comparison.agree is False:
            say("To reproduce:\n" + "\n".join(_reproductions(stated, square, names, settings)))
            return Exit.FAULT
        if comparison.agree is None:
            return Exit.UNDECIDED
        return Exit.NO if square and comparison.results[0].status is Status.UNSAT else Exit.DONE

    # Both are opened first, so that hours of runs do not end in a refusal.
    with ExitStack() as stack:
        table, picture = (stack.enter_context(open_output(path)) if path else None for path in (output, plot))
        code = for_each_instance(files, settings, check_one, unread=lambda _: scores.add(None))
        if scores.problems > 1 and not as_json:
            with open_output(None) as out:
                write_line(out, "\n" + _scores_text(scores))
        if table and scores.problems:
            table.write(csv_text([CSV_HEADER, *scores.rows()]).encode())
        if plot and picture and scores.problems:
            write_plot(partial(draw_cactus, scores.seconds), named_format(plot), picture)
    return code


def _scores_text(scores: Scores) -> str:
    width = max(map(len, ["solver", *scores.seconds]))
    lines = [f"{'solver':<{width}}  {'decided':>12}  {'PAR-2':>10}  disagreements"]
    for solver, problems, decided, par2, faults in scores.rows():
        start = f"{solver:<{width}}  {f'{decided} of {problems}':>12}  {par2:8.3f} s"
        lines.append(f"{start}  {int(faults) - scores.failures[str(solver)]:>13}")
    lines += [f"{solver} failed on {counted(times, 'problem')}" for solver, times in scores.failures.items()]
    return "\n".join(lines)


def _run_with_progress(name: str, instance: Instance, settings: Settings) -> Result:
    with ProgressLine(f"{name}, {settings.solver}"):
        return run_solver(instance, settings)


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
    if comparison.errors and not is_disagreement(comparison):
        verdict = "SOLVER FAILURE"
    lines.append(f"{verdict}: " + "; ".join(f"{claim} ({', '.join(names)})" for claim, names in who.items()))
    return "\n  ".join(lines)


def _reproductions(stated: Stated, square: str | None, solvers: list[str], settings: Settings) -> list[str]:
    flags = ["--seed", str(settings.seed), "--threads", str(settings.thread_count)]
    if square:
        commands = [["check", "--square", square, "--solvers", solver] for solver in solvers]
    else:
        commands = [["solve", "--solver", solver] for solver in solvers]
    return ["  " + stated.command(*words, *flags) for words in commands]
