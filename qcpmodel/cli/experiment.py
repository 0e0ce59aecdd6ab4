from collections.abc import Callable
from typing import Any

import click

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import checked_order
from qcpmodel.cli import options
from qcpmodel.cli.exits import printable, say
from qcpmodel.cli.help import Command
from qcpmodel.cli.inputs import read_one, reading_options
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.formats.writers.output import open_output
from qcpmodel.formats.writers.typeset import markdown_table
from qcpmodel.model.instance import Instance
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.workers import cluster_workers, local_workers
from qcpmodel.solvers.registry import find_solver
from qcpmodel.tasks.check import solver_list
from qcpmodel.tasks.experiments.presentation import check_plot_path, save_plot
from qcpmodel.tasks.experiments.records import read_records, resuming
from qcpmodel.tasks.experiments.runner import complete, experiment_module
from qcpmodel.tasks.experiments.runs import Parameters, Record, instance_hash

DEFAULT_POINTS = {"qcp": "0.1:0.7:0.04", "qwh": "1.3:2.3:0.1"}
MOST_POINTS = 10_000


def _numbers(kind: type) -> Callable[[str], list[Any]]:
    def parse(text: str) -> list[Any]:
        """A list such as 1,2,5, whose items may be FIRST:LAST or FIRST:LAST:STEP."""
        numbers = set()
        for item in text.split(","):
            first, *rest = map(kind, item.split(":"))
            last, step = [*(rest or [first]), 1][:2]
            if not (step > 0 and 0 <= (last - first) / step < MOST_POINTS):
                raise ValueError(f"{item} is no range")
            steps = int((last - first) / step + 1e-9)
            numbers |= {round(first + index * step, 9) for index in range(steps + 1)}
        return sorted(numbers)

    return parse


def _solvers(text: str) -> list[str]:
    return list(dict.fromkeys(find_solver(name.strip()).name for name in solver_list(text) if name.strip()))


plot_option = click.option("--plot", metavar="FILE", help="Draw the plot to a .png, .svg or .pdf file.")
cutoff_option = options.flag("--cutoff", 1_000_000, "N", "Backtracks after which csp and hybrid give up.")
common_options = options.together(
    click.option("--runs", type=click.IntRange(1), default=100, show_default=True, help="For each point."),
    options.seed,
    options.flag("--time-limit", 60.0, "SECONDS", "For each run."),
    options.search,
    click.option("-o", "--records", metavar="FILE", help="Made, or resumed.  [default: EXPERIMENT.jsonl]"),
    plot_option,
    click.option(
        "--jobs", type=click.IntRange(1), metavar="N", help="Local processes.  [default: all cores]"
    ),
    options.scheduler,
)


@click.group("experiment", epilog="Example: qcpmodel experiment phase --orders 11:13 --runs 20")
def command() -> None:
    """Phase transitions, heavy tails and parameter sweeps."""


def _experiment(name: str, example: str) -> Callable[[Callable[..., Any]], click.Command]:
    return command.command(name, cls=Command, epilog=f"experiment {name} {example}")


@_experiment("phase", "--orders 11:13 --runs 20 --plot phase.png")
@click.option("--kind", type=click.Choice(list(DEFAULT_POINTS)), default="qcp", show_default=True)
@click.option("--orders", type=_numbers(int), default="11:15", show_default=True, metavar="LIST")
@click.option(
    "--points", type=_numbers(float), metavar="LIST", help="Shares of givens (qcp), holes / order^1.55 (qwh)."
)
@click.option("--balanced", is_flag=True, help="Spread the holes evenly over rows and columns.")
@click.option("--solvers", type=_solvers, default="csp", show_default=True, metavar="A,B")
@options.lp_percent
@cutoff_option
@common_options
def phase(
    kind: str, orders: list[int], points: list[float] | None, balanced: bool, solvers: list[str], **flags: Any
) -> None:
    """Feasibility and cost against givens or holes."""
    points = points or _numbers(float)(DEFAULT_POINTS[kind])
    own = {"kind": kind, "orders": list(map(checked_order, orders)), "points": points, "balanced": balanced}
    _conduct("phase", {**own, "solvers": solvers or ["csp"]}, None, **flags)


@_experiment("tails", "square.pls --runs 200")
@options.file
@click.option("--solver", default="csp", show_default=True, metavar="NAME")
@options.lp_percent
@cutoff_option
@common_options
@reading_options
def tails(file: str, solver: str, **flags: Any) -> None:
    """The spread of cost, without restarts and with."""
    _conduct("tails", {"solver": find_solver(solver).name}, read_one(file).instance, **flags)


@_experiment("lp-sweep", "square.pls --lp-percents 0,25")
@options.file
@click.option("--lp-percents", type=_numbers(float), default="0,10,25,50", show_default=True, metavar="LIST")
@click.option("--cutoffs", type=_numbers(int), default="100000", show_default=True, metavar="LIST")
@click.option("--baselines", type=_solvers, default="", metavar="A,B", help="Other solvers to set beside it.")
@common_options
@reading_options
def lp_sweep(
    file: str, lp_percents: list[float], cutoffs: list[int], baselines: list[str], **flags: Any
) -> None:
    """The hybrid search against %LP and cutoff."""
    for lp_percent in lp_percents:
        Settings(lp_percent=lp_percent, cutoff=cutoffs[0])
    own = {"lp_percents": lp_percents, "cutoffs": cutoffs, "baselines": baselines}
    _conduct("lp-sweep", own, read_one(file).instance, **flags)


@_experiment("report", "phase.jsonl --plot phase.svg")
@click.argument("records", type=options.INPUT)
@plot_option
def report(records: str, plot: str | None) -> None:
    """The table and plot again, from the RECORDS."""
    if plot:
        check_plot_path(plot)
    try:
        _present(read_records(records), plot)
    except (KeyError, TypeError) as error:
        raise InputError(f"a record lacks a field, or has a wrong one: {error}", source=records) from None


def _conduct(
    name: str,
    own: Parameters,
    instance: Instance | None,
    *,
    runs: int,
    seed: int,
    records: str | None,
    plot: str | None,
    jobs: int | None,
    scheduler: str | None,
    **settings: Any,
) -> None:
    settings["max_restarts"] = 0
    processes = Settings(seed=seed, threads=jobs, **settings).thread_count
    if plot:
        check_plot_path(plot)
    hashed = {"instance": instance_hash(instance)} if instance else {}
    parameters = {**own, **hashed, "runs": runs, "seed": seed, "settings": dict(sorted(settings.items()))}
    with (
        cluster_workers(scheduler) if scheduler else local_workers(processes) as workers,
        resuming(records or f"{name}.jsonl", name, parameters) as file,
        ProgressLine(name),
    ):
        complete(file, instance, workers)
    # The table must not get mixed in with the records.
    _present(file.records, plot, aside=records in ("-", "/dev/stdout", "/dev/fd/1"))


def _present(records: list[Record], plot: str | None, aside: bool = False) -> None:
    experiment = experiment_module(records[0]["experiment"])
    table = markdown_table(experiment.table(records), str.rjust)
    if aside:
        say(table.rstrip())
    else:
        with open_output(None) as out:
            out.write(printable(table).encode())
    if plot:
        save_plot(lambda figure: experiment.plot(records, figure), plot)
