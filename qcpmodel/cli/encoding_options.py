"""The flags that `export` and `decode` must be given alike."""

import click

from qcpmodel.cli.options import Decorator, flag, together
from qcpmodel.encode.cnf import AT_MOST_ONE, ENCODINGS


def _choice(name: str, choices: tuple[str, ...], description: str) -> Decorator:
    """The first is the default."""
    return flag(name, choices[0], None, description, type=click.Choice(choices))


encoding_options = together(
    _choice("--encoding", ENCODINGS, "Extended (3D) or minimal (2D) CNF."),
    _choice("--amo", AT_MOST_ONE, "At-most-one clauses; auto goes by the size of the group."),
    flag("--reduce/--no-reduce", True, None, "Remove what the givens decide."),
)
