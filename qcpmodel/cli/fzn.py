"""The `fzn-qcpmodel` program, which MiniZinc runs on a model's FlatZinc."""

import math
import sys
import time
from contextlib import suppress
from typing import NoReturn

import click

from qcpmodel.cli.main import exit_after


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("file")
@click.option("-a", "--all-solutions", is_flag=True, help="Print all solutions, or each better one.")
@click.option("-n", "--num-solutions", type=click.IntRange(0), metavar="K", help="Print up to K solutions.")
@click.option("-i", "--intermediate", is_flag=True, help="Print each better solution.")
@click.option("-f", "--free-search", is_flag=True, expose_value=False, help="Search is always free.")
@click.option("-p", "--parallel", type=int, metavar="N", help="Threads to use; all cores if not given.")
@click.option("-r", "--random-seed", type=int, default=0, metavar="N", help="Seed for every random choice.")
@click.option("-s", "--statistics", is_flag=True, help="Print statistics.")
@click.option("-t", "--time-limit", type=click.IntRange(0), metavar="MS", help="Give up after so many ms.")
@click.version_option(package_name="qcpmodel")
def program(
    file: str,
    all_solutions: bool,
    num_solutions: int | None,
    intermediate: bool,
    parallel: int | None,
    random_seed: int,
    statistics: bool,
    time_limit: int | None,
) -> None:
    """Solve a FlatZinc model. After `qcpmodel register`, MiniZinc runs this."""
    started = time.perf_counter()
    from qcpmodel.cli.fzn_run import Run
    from qcpmodel.model.settings import Settings

    # As with MiniZinc itself, 0 is no limit.
    seconds = time_limit / 1000 if time_limit else math.inf
    settings = Settings(seed=random_seed % 2**64, threads=parallel or None, time_limit=seconds)
    limit = 1 if num_solutions is None and not all_solutions else num_solutions or None
    run = Run(settings, started, statistics)
    with suppress(KeyboardInterrupt):
        run.solve(file, limit, shows_each_better=all_solutions or intermediate)
    run.conclude()


def main() -> NoReturn:
    exit_after(program, "fzn-qcpmodel", sys.argv[1:])
