"""Loads the lark grammars, and words their errors."""

import re
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
from lark import Lark, Token, Tree, UnexpectedInput

from qcpmodel.model.cancellation import checkpoint
from qcpmodel.model.errors import InputError, PastLimit, quoted
from qcpmodel.model.limits import MAX_NESTING, MAX_TOKENS

STARTS = {"data": ["dzn", "essence", "nested"], "spec": ["start", "equation"]}
STRING_OR_COMMENT = re.compile(r'"(?>(?:[^"\\\n]++|\\.)*)"?|[#%$][^\n]*')
# What MAX_TOKENS counts. Lark would take seconds to find that there are too many.
ROW = re.compile(r"\n[^\S\n]*+[^\s#%]")
COUNTED = {
    "colouring": re.compile(r"\n[^eE\n]"),
    "data": re.compile(r"[][|;=]|[^][|;=\s][^][|;=\n]*+"),
    "grid": ROW,
    "pls": ROW,
}


class SyntaxProblem(InputError):
    def __init__(self, found: str, expected: str, line: int, position: int) -> None:
        super().__init__(f"unexpected {found}; {expected}", line=line)
        self.found, self.position = found, position


@cache
def _parser(grammar: str) -> Lark:
    # A wheel holds the grammars inside the package; a checkout, beside it.
    package = Path(__file__).parents[1]
    folder = package / "grammar" if (package / "grammar").is_dir() else package.parent / "grammar"
    text = (folder / f"{grammar}.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", start=STARTS.get(grammar, ["start"]))


def has_more(pattern: re.Pattern[str], text: str, most: int) -> bool:
    return len(text) > most and any(islice(pattern.finditer(text), most, None))


def refuse_many(tokens: re.Pattern[str], text: str) -> None:
    if has_more(tokens, text, MAX_TOKENS):
        raise PastLimit(f"more than the limit of {MAX_TOKENS:,} rows, words and signs")


def parse(grammar: str, text: str, expected: str, start: str = "start") -> Tree[Token]:
    """`expected` describes the format to someone whose file does not follow it."""
    if grammar in COUNTED:
        refuse_many(COUNTED[grammar], text)
    parser = _parser(grammar).parse_interactive(text, start=start)
    try:
        token = None
        for token in parser.iter_parse():  # noqa: B007 (the last one is needed)
            checkpoint()
        tree: Tree[Token] = parser.feed_eof(token)
        return tree
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
        position = len(text.rstrip()) if at_end else error.pos_in_stream or 0
        word = text[position : position + 100].partition("\n")[0].split()[:1]
        found = quoted(word[0]) if word else "end of file" if at_end else "end of line"
        raise SyntaxProblem(found, expected, text.count("\n", 0, position) + 1, position) from None


def tokens(tree: Tree[Token]) -> list[Token]:
    return [child for child in tree.children if isinstance(child, Token)]


def branches(tree: Tree[Token]) -> list[Tree[Token]]:
    return [child for child in tree.children if isinstance(child, Tree)]


def refuse_deep_nesting(text: str) -> None:
    """Run it before anything that recurses over brackets."""
    codes = np.frombuffer(STRING_OR_COMMENT.sub("", text).encode(), dtype=np.uint8)
    steps = np.zeros(256, dtype=np.int8)
    steps[list(b"([{")], steps[list(b")]}")] = 1, -1
    changes = steps[codes]
    if np.count_nonzero(changes) > 2 * MAX_TOKENS:
        raise PastLimit(f"more than the limit of {MAX_TOKENS:,} pairs of brackets")
    depths = np.cumsum(changes[changes != 0], dtype=np.int32)
    # Measured from the lowest point so far, so that stray closing brackets buy no extra depth.
    if (depths - np.minimum.accumulate(np.minimum(depths, 0))).max(initial=0) > MAX_NESTING:
        raise too_deep()


def too_deep() -> InputError:
    return PastLimit(f"nested deeper than the limit of {MAX_NESTING}")
