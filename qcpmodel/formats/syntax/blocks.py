"""The rows of a block in a spec, which the grammar hands over as one token."""

from lark import Token, Tree

from qcpmodel.base.parsing import tokens, uncommented


def rows_of(block: Tree[Token]) -> dict[int, str]:
    """By their lines."""
    lines = (enumerate(token.split("\n"), token.line or 0) for token in tokens(block))
    return {number: row for each in lines for number, line in each if (row := uncommented(line))}
