import json
from typing import Any

import click
import numpy as np

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_problem
from qcpmodel.cli.exits import EXIT_OF_STATUS, Exit, say
from qcpmodel.cli.progress import ProgressLine, describe
from qcpmodel.formats.output import open_output
from qcpmodel.formats.pls import write_pls
from qcpmodel.model.problem import Problem
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.solvers import find_solver
from qcpmodel.solving import run_solver

VERDICTS = {Status.SAT: "completed", Status.UNSAT: "no completion exists", Status.UNKNOWN: "undecided"}


@click.command("solve")
@click.argument("files", nargs=-1, required=True)
@options.solver
@options.seed
@options.time_limit
@options.hybrid
@options.as_json
@options.output
def command(files: tuple[str, ...], as_json: bool, output: str | None, **flags: Any) -> Exit:
    """Complete a square, or prove that no completion exists."""
    settings = Settings(**flags)
    find_solver(settings.solver)
    options.refuse_overwriting(output, files)

    def solve_one(name: str, problem: Problem, settings: Settings) -> Exit:
        with ProgressLine(name) as progress:
            result = run_solver(problem, settings, progress)
        if as_json:
            out.write(json.dumps({"file": name, **result.to_dict()}).encode() + b"\n")
        elif result.square:
            heading = f"# {json.dumps(name)}\n" if len(files) > 1 else ""
            out.write((heading + write_pls(np.array(result.square))).encode())
        out.flush()
        say(f"{name}: {summary(result)}")
        return EXIT_OF_STATUS[result.status]

    with open_output(output) as out:
        return for_each_problem(files, settings, solve_one)


def summary(result: Result) -> str:
    details = [f"{result.solver}, seed {result.seed}, {result.seconds:.3f} s", describe(result.stats)]
    return f"{VERDICTS[result.status]} ({', '.join(filter(None, details))})"
