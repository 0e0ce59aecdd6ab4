"""Loads the lark grammars, and words their errors."""

import os
import re
import sys
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path
from zlib import crc32

import numpy as np
from lark import Lark, Token, Tree, UnexpectedInput, __version__ as lark_version
from lark.lark import PostLex

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, PastLimit, excerpt, quoted
from qcpmodel.base.limits import MAX_DEPTH, MAX_NESTING, MAX_TOKENS
from qcpmodel.base.system import CACHES

# A grammar that extends another.
BASES = {"rules": "spec"}
STARTS = {"data": ["dzn", "essence", "nested"], "spec": ["start", "equation"]}
STRING_OR_HASH_COMMENT = re.compile(r'"(?>(?:[^"\\\n]++|\\.)*)"?|#[^\n]*')
WITHOUT_COMMENT = re.compile(r'(?>(?:"(?>(?:[^"\\]++|\\.)*)"|[^#])*)')
# What MAX_TOKENS counts. Lark would take seconds to find that there are too many.
ROW = re.compile(r"\n[^\S\n]*+[^\s#%]")
COUNTED = {
    "colouring": re.compile(r"\n[^eE\n]"),
    "data": re.compile(r"[][|;=]|[^][|;=\s][^][|;=\n]*+"),
    "grid": ROW,
    "pls": ROW,
}
TOO_DEEP = f"its operations are nested deeper than the limit of {MAX_DEPTH}"
# Of the parser. Nothing within the limits needs more, so it is refused before the rest is parsed.
DEEPEST_STACK = 20 * MAX_DEPTH


class SyntaxProblem(InputError):
    def __init__(self, found: str, description: str, line: int, position: int, expected: set[str]) -> None:
        """`expected` has the terminals that could have come."""
        super().__init__(f"unexpected {found}; {description}", line=line)
        self.found, self.position, self.expected = found, position, expected


class _JoinedLines(PostLex):
    """Within its brackets, a statement of the rule language goes on over line breaks."""

    always_accept = ("_NEWLINE",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        depth, is_rule = 0, False
        for count, token in enumerate(stream):
            if count > MAX_TOKENS:
                raise too_many_tokens()
            is_rule |= token.type in ("REQUIRE", "PREFER", "MINIMIZE", "LET", "FOR")
            if is_rule:
                depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
            if token.type != "_NEWLINE" or depth <= 0:
                is_rule &= token.type != "_NEWLINE"
                yield token


def data_folder(name: str) -> Path:
    """A wheel holds the grammars and the models inside the package; a checkout, beside it."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


@cache
def _parser(grammar: str) -> Lark:
    folder, names = data_folder("grammar"), filter(None, [BASES.get(grammar), grammar])
    text = "".join((folder / f"{name}.lark").read_text(encoding="utf-8") for name in names)
    options = {"postlex": _JoinedLines(), "propagate_positions": True} if grammar == "rules" else {}
    build = partial(Lark, text, parser="lalr", start=STARTS.get(grammar, ["start"]), **options)
    # Making the tables takes longer than most solves, so they are kept wherever the user keeps caches.
    try:
        caches = Path(os.environ.get("XDG_CACHE_HOME") or CACHES, "qcpmodel").expanduser()
        tables = caches / f"{grammar}-{crc32(f'{text} {lark_version} {sys.version}'.encode()):x}"
        caches.mkdir(mode=0o700, parents=True, exist_ok=True)
        if tables.exists():
            return build(cache=str(tables))
        # No other process may see them half written.
        parser = build(cache=(draft := f"{tables}-{os.urandom(8).hex()}"))
        os.replace(draft, tables)
        return parser
    except (OSError, RuntimeError):
        return build()


def has_more(pattern: re.Pattern[str], text: str, most: int) -> bool:
    return len(text) > most and any(islice(pattern.finditer(text), most, None))


def refuse_many(tokens: re.Pattern[str], text: str) -> None:
    if has_more(tokens, text, MAX_TOKENS):
        raise too_many_tokens()


def too_many_tokens() -> InputError:
    return PastLimit(f"more than the limit of {MAX_TOKENS:,} rows, words and signs")


def parse(grammar: str, text: str, expected: str, start: str = "start") -> Tree[Token]:
    """`expected` describes the format to someone whose file does not follow it."""
    if grammar in COUNTED:
        refuse_many(COUNTED[grammar], text)
    parser = _parser(grammar).parse_interactive(text, start=start)
    try:
        token = None
        for token in parser.iter_parse():
            checkpoint()
            if len(parser.parser_state.state_stack) > DEEPEST_STACK:
                raise error_at(TOO_DEEP, text, token.start_pos or 0, PastLimit)
        tree: Tree[Token] = parser.feed_eof(token)
        return tree
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
        position = len(text.rstrip()) if at_end else error.pos_in_stream or 0
        word = text[position : position + 100].partition("\n")[0].split()[:1]
        found = quoted(word[0]) if word else "end of file" if at_end else "end of line"
        line = text.count("\n", 0, position) + 1
        terminals = parser.accepts() if grammar == "rules" else set()
        raise SyntaxProblem(found, expected, line, position, terminals) from None


def error_at(cause: str, text: str, position: int, kind: type[InputError] = InputError) -> InputError:
    """With its line, its column and a caret."""
    start = text.rfind("\n", 0, position) + 1
    error = kind(cause, line=text.count("\n", 0, position) + 1)
    error.column = position - start + 1
    error.excerpt = excerpt(text[start:].partition("\n")[0], position - start)
    return error


def uncommented(line: str) -> str:
    return (WITHOUT_COMMENT.findall(line)[0] if "#" in line else line).strip()


def tokens(tree: Tree[Token]) -> list[Token]:
    return [child for child in tree.children if isinstance(child, Token)]


def branches(tree: Tree[Token]) -> list[Tree[Token]]:
    return [child for child in tree.children if isinstance(child, Tree)]


def refuse_deep_nesting(text: str, ignored: re.Pattern[str] = STRING_OR_HASH_COMMENT) -> None:
    """Run it before anything that recurses over brackets. Those in `ignored` text do not count."""
    codes = np.frombuffer(ignored.sub("", text).encode(), dtype=np.uint8)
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
