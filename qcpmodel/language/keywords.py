"""What other readers know of the rule language, without loading it."""

import re

USAGE = {
    "require": "require cell(1, 1) < cell(1, 2)",
    "prefer": "prefer cell(1, 1) = 2 weight 3",
    "minimize": "minimize cell(1, 1) + cell(2, 2)",
    "let": "let low = {1, 2}",
    "for": "for r in rows, c in 1..3 if r != c: require cell(r, c) != 1",
}
KEYWORD = r"(?ai:require|prefer|minimi[sz]e|let|for)\b"
START = re.compile(rf"^[^\S\n]*+{KEYWORD}", re.M)
READING = re.compile(r"\b(?ai:cell|column_of|row_of|mate)[ \t]*+\(")


def has_statement(text: str) -> bool:
    """Unlike a title such as "For Monday", a rule goes on to read a cell."""
    return bool((first := START.search(text)) and READING.search(text, first.end()))
