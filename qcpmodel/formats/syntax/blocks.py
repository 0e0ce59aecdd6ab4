"""The rows of a block in a spec, which the grammar hands over as one token."""

import re

from lark import Token, Tree

from qcpmodel.model.parsing import tokens

WITHOUT_COMMENT = re.compile(r'(?>(?:"(?>(?:[^"\\]++|\\.)*)"|[^#])*)')


def uncommented(line: str) -> str:
    return (WITHOUT_COMMENT.findall(line)[0] if "#" in line else line).strip()


def rows_of(block: Tree[Token]) -> dict[int, str]:
    """By their lines."""
    lines = (enumerate(token.split("\n"), token.line or 0) for token in tokens(block))
    return {number: row for each in lines for number, line in each if (row := uncommented(line))}
