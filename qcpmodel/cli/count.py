from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, reading_options
from qcpmodel.cli.progress import watching
from qcpmodel.cli.results import wants_json, write_line
from qcpmodel.formats.writers.output import open_output
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.tuning import HUGE_MODEL
from qcpmodel.tasks.count import Count, count_completions, estimate_completions

# Beyond this, a number is easier to read with a power of ten.
PLAIN_DIGITS = 6


@subcommand(
    "count",
    "puzzle.txt --limit 2",
    "square.pls --estimate --time-limit 1",
    "start.csv --up-to isotopy --limit 5",
)
@options.files
@click.option("--limit", type=click.IntRange(1), metavar="K", help="Stop at K; 2 tests for uniqueness.")
@click.option("--estimate", is_flag=True, help="Estimate it with a 95 % interval, by default in 10 s.")
@options.up_to
@options.solver
@options.seed
@options.threads
@options.time_limit
@options.proof
@options.scheduler
@options.as_json
@options.output
@reading_options
def command(
    files: tuple[str, ...],
    limit: int | None,
    estimate: bool,
    up_to: str | None,
    proof: str | None,
    scheduler: str | None,
    as_json: bool,
    output: str | None,
    **flags: Any,
) -> Exit:
    """Count the completions, or the classes that hold one. --proof is for a count of up to 1,000."""
    as_json = wants_json(as_json, output)
    if estimate and (limit or scheduler or proof):
        raise click.UsageError("--estimate goes without --limit, --scheduler and --proof")
    if up_to and (estimate or scheduler or proof):
        raise click.UsageError("--up-to goes without --estimate, --scheduler and --proof")

    def count_one(stated: Stated, settings: Settings) -> Exit:
        name, instance, is_named = stated.name, stated.instance, len(files) > 1 or bool(stated.piece.number)
        if proof:
            from qcpmodel.cli.proofs import Prover

            prover = Prover(stated, settings, proof, len(files), output)
        with watching(name, lambda so_far: show(name, so_far, is_named)):
            if estimate:
                counted = estimate_completions(instance, settings)
            else:
                counted = count_completions(instance, settings, limit, workers, up_to)
        show(name, counted, is_named)
        if counted.exact and not counted.count:
            stated.recall_guesses()
        if proof:
            return Exit.DONE if prover.has_proved(counted) else Exit.UNDECIDED
        if counted.exact or counted.count == limit or counted.low_log10 is not None:
            return Exit.DONE
        say(f"{name}: {'time ran out' if up_to else _why_undecided(stated, estimate, limit)}")
        return Exit.UNDECIDED

    def show(name: str, counted: Count, is_named: bool = True) -> None:
        if as_json:
            write_line(out, {"file": name, **(vars(counted) if estimate else counted.to_dict())})
        else:
            write_line(out, f"{name}: {_in_words(counted)}" if is_named else _in_words(counted))

    def unread(name: str) -> None:
        if as_json:
            show(name, Count(0, False, flags["time_limit"]))

    with open_output(output) as out, _cluster(scheduler) as workers:
        return for_each_instance(files, Settings(**flags), count_one, unread)


def _why_undecided(stated: Stated, estimate: bool, limit: int | None) -> str:
    if Features(Job(stated.instance, Settings())).is_huge:
        size = f"more than {HUGE_MODEL:,} open triples of row, column and symbol"
        return f"{'no estimate' if estimate else 'time ran out, and no estimate'} is made with {size}"
    if estimate:
        return "the samples cannot support an interval; a longer --time-limit may help"
    if limit:
        return "time ran out"
    return f"time ran out; for an estimate: {stated.command('count', '--estimate')}"


def _cluster(scheduler: str | None) -> AbstractContextManager[Any]:
    if not scheduler:
        return nullcontext()
    from qcpmodel.runtime.workers import cluster_workers

    return cluster_workers(scheduler)


def _in_words(counted: Count) -> str:
    if counted.exact or counted.estimate_log10 is None:
        return f"{'' if counted.exact else 'at least '}{counted.count}"
    if counted.low_log10 is None or counted.high_log10 is None:
        return f"at least {counted.count}; perhaps {_number(counted.estimate_log10)}, but that may be far off"
    estimate, low, high = map(_number, (counted.estimate_log10, counted.low_log10, counted.high_log10))
    return f"about {estimate} (95 % interval: {low} to {high})"


def _number(log10: float) -> str:
    return f"{10**log10:.0f}" if log10 < PLAIN_DIGITS else f"{10 ** Decimal(log10):.3e}".replace("+", "")
