"""Loads the lark grammars, and words their errors."""

from functools import cache

from lark import Lark, Token, Tree, UnexpectedInput

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.resources import data_folder


@cache
def _parser(grammar: str) -> Lark:
    return Lark((data_folder("grammar") / f"{grammar}.lark").read_text(encoding="utf-8"), parser="lalr")


def parse(grammar: str, text: str, expected: str) -> Tree[Token]:
    """`expected` describes the format to someone whose file does not follow it."""
    try:
        return _parser(grammar).parse(text)
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
        position = len(text) if at_end else error.pos_in_stream or 0
        word = text[position : position + 100].partition("\n")[0].split()[:1]
        found = quoted(word[0]) if word else "end of file" if at_end else "end of line"
        raise InputError(f"unexpected {found}; {expected}", line=max(error.line, 1)) from None
