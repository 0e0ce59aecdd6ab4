import random

import click

from qcpmodel.cli import options
from qcpmodel.cli.exits import say
from qcpmodel.formats.output import open_output
from qcpmodel.formats.pls import write_pls
from qcpmodel.generate.instances import KINDS, generate


@click.command("generate")
@click.argument("kind", type=click.Choice(KINDS))
@click.option("--order", type=int, required=True, metavar="N", help="Number of rows, columns and symbols.")
@click.option("--holes", type=int, metavar="H", help="Empty cells.  [default: where instances are hard]")
@click.option("--balanced", is_flag=True, help="Spread the holes evenly over rows and columns.")
@click.option("--seed", type=int, metavar="N", help="Seed.  [default: a new one, which is reported]")
@options.output
def command(
    kind: str, order: int, holes: int | None, balanced: bool, seed: int | None, output: str | None
) -> None:
    """Make a random instance.

    \b
    square  a uniformly random Latin square
    qwh     such a square with holes, so it can be completed
    qcp     random givens, perhaps with no completion
    """
    chosen_seed = random.getrandbits(32) if seed is None else seed
    problem = generate(kind, order, holes=holes, balanced=balanced, seed=chosen_seed)
    with open_output(output) as out:
        out.write(write_pls(problem.givens).encode())
    if seed is None:
        say(f"seed {chosen_seed}")
