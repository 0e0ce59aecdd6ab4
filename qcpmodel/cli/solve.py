from collections import Counter
from functools import partial
from typing import Any

import click
from click.core import ParameterSource

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, reading_options, replanning_options
from qcpmodel.cli.listings import print_draws, print_listing
from qcpmodel.cli.progress import watching
from qcpmodel.cli.results import (
    VERDICTS,
    Printer,
    change_lines,
    chosen_display,
    chosen_plan_display,
    display_option,
    summary,
    wish_lines,
    write_line,
)
from qcpmodel.formats.writers.forms import ONE_A_FILE, open_form
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import no_stats
from qcpmodel.solvers.registry import find_solver
from qcpmodel.solvers.results import run_solver


@subcommand(
    "solve", "puzzle.txt", 'start.csv --rule "boxes 3 x 3" -o answer.xlsx', "start.csv --uniform -o plan.csv"
)
@options.files
@click.option("-n", "limit", type=click.IntRange(1), metavar="K", help="List up to K completions, or draw K.")
@click.option("--all", "every", is_flag=True, help="List every completion, as it is found.")
@options.up_to
@click.option(
    "--uniform",
    is_flag=True,
    help="Draw at random, with every completion equally likely. The seed is then new unless given, and csv, "
    "tsv and xlsx are a field book.",
)
@replanning_options
@options.solver
@options.seed
@options.threads
@options.time_limit
@options.proof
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
    up_to: str | None,
    uniform: bool,
    proof: str | None,
    scheduler: str | None,
    to: str | None,
    as_json: bool,
    output: str | None,
    **flags: Any,
) -> Exit:
    """Complete a square, or prove that no completion exists.

    With costs, it prints the cheapest completion that it finds in 10 s, or by --time-limit or Ctrl-C.
    --proof is for "no completion", or for an optimum.
    """
    display, is_book = (
        chosen_plan_display(to, as_json, output) if uniform else (chosen_display(to, as_json, output), False)
    )
    if uniform and click.get_current_context().get_parameter_source("seed") is ParameterSource.DEFAULT:
        flags["seed"] = None
    settings, listing = Settings(**flags), every or (limit or 1) > 1
    find_solver(settings.solver)
    if every and limit:
        raise click.UsageError("choose -n or --all, not both")
    if uniform and (every or up_to or scheduler):
        raise click.UsageError("--uniform goes without --all, --up-to and --scheduler; -n K draws K")
    if up_to and not (every or limit):
        raise click.UsageError("--up-to goes with --all or -n")
    if display in ONE_A_FILE and (listing or len(files) > 1):
        raise click.UsageError(f"{display} holds one completion of one file")
    if scheduler and (listing or proof):
        raise click.UsageError("--scheduler finds one completion a file, without -n, --all or --proof")
    verdicts = Counter[str]()

    def show(stated: Stated, result: Result) -> Exit:
        printer.result(stated, result)
        out.flush()
        if stated.is_among_others:
            verdicts[VERDICTS[result.status]] += 1
        if not stated.is_among_others or result.status is not Status.SAT or result.cost is not None:
            say(f"{stated.name}: {summary(result)}")
        for line in () if display == "json" else [*change_lines(result.changes), *wish_lines(result.broken)]:
            say(f"  {line}")
        return _conclude(stated, result, settings)

    def solve_one(stated: Stated, settings: Settings) -> Exit:
        prover = None
        if proof:
            from qcpmodel.cli.proofs import Prover

            prover = Prover(stated, settings, proof, len(files), output)
        if uniform:
            result = print_draws(printer, stated, settings, limit or 1, is_book)
            code = Exit.UNDECIDED if result.status is Status.UNKNOWN else _conclude(stated, result, settings)
        elif listing:
            result = print_listing(printer, stated, settings, limit, up_to)
            code = _conclude(stated, result, settings)
        else:
            with watching(f"{stated.name}, {settings.solver}", partial(show, stated)):
                result = prover.solve() if prover else run_solver(stated.instance, settings)
            code = show(stated, result)
        is_unproved = prover and not prover.has_proved(result)
        return Exit.UNDECIDED if is_unproved and code is Exit.NO else code

    def unread(name: str) -> None:
        if display == "json":
            keys = {"status": "unknown", "square": None, "solver": settings.solver, "seed": settings.seed}
            write_line(out, {"file": name, **keys, "seconds": settings.time_limit, "stats": no_stats()})

    with open_form(output, display) as out:
        printer = Printer(out, display, len(files) > 1)
        if scheduler:
            from qcpmodel.cli.remote import solve_remotely

            code = solve_remotely(scheduler, files, settings, show)
        else:
            code = for_each_instance(files, settings, solve_one, unread)
    if verdicts:
        say(", ".join(f"{verdict}: {number:,}" for verdict, number in verdicts.items()))
    return code


def _conclude(stated: Stated, result: Result, settings: Settings) -> Exit:
    instance = stated.instance
    if result.status is Status.SAT:
        return Exit.DONE
    keywords = {getattr(rule.constraint, "keyword", "") for rule in instance.rules}
    if instance.order % 2 and keywords & {"row-complete", "column-complete"}:
        design = f"qcpmodel design williams --treatments {instance.order}"
        say(f"at an odd order, two squares together are balanced: {design}")
    if result.status is Status.UNKNOWN:
        say(f"to try next: {_next_steps(stated, settings)}")
        return Exit.UNDECIDED
    stated.recall_guesses()
    say(f"to see why: {stated.command('explain')}")
    return Exit.NO


def _next_steps(stated: Stated, settings: Settings) -> str:
    steps = [] if settings.solver == "auto" else ["--solver auto"]
    if settings.time_limit:
        steps.append("a longer --time-limit")
    if settings.max_restarts is not None:
        steps.append("more --max-restarts")
    steps.append("another --seed")
    if all(rule.allows_holes for rule in stated.instance.rules):
        steps.append(f"or fill as much as possible: {stated.command('extend')}")
    return ", ".join(steps)
