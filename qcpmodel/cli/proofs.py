"""What `solve` and `count` share for `--proof`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from qcpmodel.cli.exits import say
from qcpmodel.cli.inputs import Stated
from qcpmodel.cli.options import Decorator
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.formats.writers.names import format_for
from qcpmodel.formats.writers.output import refuse_replacing_input
from qcpmodel.model.settings import Settings

if TYPE_CHECKING:
    from qcpmodel.tasks.prove import Prover


def proof_option(claim: str) -> Decorator:
    files = "Its formula goes to FILE.cnf. It is DRAT, or DSR with symmetry breaking if FILE ends in .dsr."
    return click.option("--proof", metavar="FILE", help=f"Write a proof {claim}. {files}")


def check_proof_paths(proof: str, files: tuple[str, ...], output: str | None) -> None:
    from qcpmodel.tasks.prove import formula_path

    if len(files) > 1 or proof == "-" or output in (proof, formula_path(proof)):
        raise click.UsageError("--proof needs one input file, and a file name of its own")
    format_for(proof, "drat")
    refuse_replacing_input(proof)
    refuse_replacing_input(formula_path(proof))


def prover_for(stated: Stated, path: str | None, settings: Settings) -> "Prover | None":
    if not path:
        return None
    if stated.is_among_others:
        raise click.UsageError("--proof needs one square: choose it with --pick")
    from qcpmodel.tasks.prove import Prover

    return Prover(stated.instance, path, settings)


def has_proved(prover: "Prover", prove: Callable[[ProgressLine], None]) -> bool:
    """Says where the proof is, or why there is none."""
    from qcpmodel.tasks.prove import NoProof, formula_path

    try:
        with ProgressLine(f"the proof in {prover.path}") as progress:
            prove(progress)
    except NoProof as reason:
        say(f"no proof was written: {reason}")
        return False
    say(f"proof in {prover.path}, for the formula in {formula_path(prover.path)}")
    return True
