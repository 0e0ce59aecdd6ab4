"""The flags that `export` and `decode` must be given alike."""

import click

from qcpmodel.cli.options import together
from qcpmodel.encode.cnf import AT_MOST_ONE, ENCODINGS

encoding_options = together(
    click.option(
        "--encoding",
        type=click.Choice(ENCODINGS),
        default="extended",
        show_default=True,
        help="Extended (3D) or minimal (2D) CNF.",
    ),
    click.option(
        "--amo",
        type=click.Choice(AT_MOST_ONE),
        default="auto",
        show_default=True,
        help="At-most-one clauses; auto goes by the size of the group.",
    ),
    click.option(
        "--reduce/--no-reduce", default=True, show_default=True, help="Remove what the givens decide."
    ),
)
