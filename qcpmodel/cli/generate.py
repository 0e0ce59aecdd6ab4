import random

import click

from qcpmodel.cli import options
from qcpmodel.cli.exits import say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.results import chosen_display, display_option
from qcpmodel.tasks.convert import convert
from qcpmodel.tasks.generate.instances import KINDS, generate


@subcommand("generate", "qwh --order 30 --seed 1 -o square.pls")
@click.argument("kind", type=click.Choice(KINDS))
@click.option("--order", type=int, required=True, metavar="N", help="Number of rows, columns and symbols.")
@click.option("--holes", type=int, metavar="H", help="Empty cells.  [default: where instances are hard]")
@click.option("--balanced", is_flag=True, help="Spread the holes evenly over rows and columns.")
@click.option("--seed", type=int, metavar="N", help="Seed.  [default: a new one, which is reported]")
@display_option
@options.output
def command(
    kind: str,
    order: int,
    holes: int | None,
    balanced: bool,
    seed: int | None,
    to: str | None,
    output: str | None,
) -> None:
    """Make a random instance.

    \b
    square  a uniformly random Latin square
    qwh     such a square with holes, so it can be completed
    qcp     random givens, perhaps with no completion
    """
    chosen_seed = random.getrandbits(32) if seed is None else seed
    instance = generate(kind, order, holes=holes, balanced=balanced, seed=chosen_seed)
    convert(instance, to or chosen_display(None, False, output) or "pls", output or "-")
    if seed is None:
        say(f"seed {chosen_seed}")
