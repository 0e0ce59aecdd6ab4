from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.batch import after, for_each_problem
from qcpmodel.cli.exits import EXIT_OF_STATUS, Exit, say
from qcpmodel.cli.progress import run_with_progress
from qcpmodel.cli.results import result_text, summary
from qcpmodel.formats.output import open_output
from qcpmodel.formats.source import source_name
from qcpmodel.model.problem import Problem
from qcpmodel.model.result import Status
from qcpmodel.model.settings import Settings
from qcpmodel.solvers import find_solver


@click.command("solve")
@click.argument("files", nargs=-1, required=True)
@options.solver
@options.seed
@options.threads
@options.time_limit
@click.option(
    "--proof", metavar="FILE", help="If infeasible, write a DRAT proof to FILE and its CNF to FILE.cnf."
)
@options.hybrid
@options.as_json
@options.output
def command(
    files: tuple[str, ...], proof: str | None, as_json: bool, output: str | None, **flags: Any
) -> Exit:
    """Complete a square, or prove that no completion exists."""
    settings = Settings(**flags)
    find_solver(settings.solver)
    options.refuse_overwriting(output, files)
    if proof:
        _check_proof_paths(proof, files, output)

    def solve_one(path: str, problem: Problem, settings: Settings) -> Exit:
        name = source_name(path)
        result = run_with_progress(name, problem, settings)
        out.write(result_text(name, problem, result, as_json, named=len(files) > 1).encode())
        out.flush()
        say(f"{name}: {summary(result)}")
        if proof and result.status is Status.UNSAT:
            return _prove(problem, proof, after(result.seconds, settings))
        return EXIT_OF_STATUS[result.status]

    with open_output(output) as out:
        return for_each_problem(files, settings, solve_one)


def _check_proof_paths(proof: str, files: tuple[str, ...], output: str | None) -> None:
    from qcpmodel.baselines.proof import formula_path

    if len(files) > 1 or proof == "-" or output in (proof, formula_path(proof)):
        raise click.UsageError("--proof needs one input file, and a file name of its own")
    options.refuse_overwriting(proof, files)
    options.refuse_overwriting(formula_path(proof), files)


def _prove(problem: Problem, path: str, settings: Settings) -> Exit:
    from qcpmodel.baselines.proof import formula_path, write_proof

    if not write_proof(problem, path, settings.time_limit):
        say("no proof was written: time ran out")
        return Exit.UNDECIDED
    say(f"proof in {path}, for the formula in {formula_path(path)}")
    return Exit.NO
