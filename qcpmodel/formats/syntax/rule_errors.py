"""Syntax errors in the rule language: what was expected there, or what was probably meant."""

import re

from qcpmodel.base.errors import InputError, PastLimit, quoted, suggestion
from qcpmodel.base.limits import MAX_NESTING
from qcpmodel.base.parsing import STRING_OR_HASH_COMMENT, SyntaxProblem, error_at, too_deep
from qcpmodel.language.keywords import KEYWORD, USAGE

# What other languages have at the place of the error.
FOREIGN = {
    r"/\\|&": "write `and`",
    r"\\/|\|": "write `or`",
    r"->|=>|(?<==)>": "write `implies`",
    r"!|~": "write `not`, or `!=`",
    r"(?<=<)>|\u2260": "write `!=`",
    r"(?<==)<|\u2264": "write `<=`",
    r"\u2265": "write `>=`",
    r"/|div\b": "`//` divides, rounding down",
    r"mod\b": "write `%`",
    r"\*\*|\^": "write a power as a product",
    r"where\b": "write `if`",
    r"then\b": "write `A implies B`, or `A if CONDITION else B`",
    r";": "each statement has a line of its own, without a semicolon",
    r"['`\u2018-\u201f]": "only straight double quotes enclose a label",
    r'"': "its quotes are not closed",
    r"\.[0-9]": "write a decimal with a digit before its point",
}
BLOCK_HEADER = re.compile(r"^[^\S\n]*+((?ai:for))\b.*:[^\S\n]*+$", re.M)
CLOSERS = {"(": ")", "[": "]", "{": "}"}
WORDS = ("and", "or", "implies", "in", "if", "else", "for", "weight")


def rule_error(problem: SyntaxProblem, text: str) -> InputError | None:
    """None if it is in a statement of another kind."""
    bare = STRING_OR_HASH_COMMENT.sub(lambda found: " " * len(found[0]), text[: problem.position])
    start, opened = _statement_start(bare)
    if "GRID" in problem.expected and problem.found == "end of file":
        return None
    is_in_block = {"_END", "FOR"} <= problem.expected and "GRID" not in problem.expected
    if not (is_in_block or re.match(rf"\s*{KEYWORD}", text[start : problem.position + 20])):
        return None
    if is_in_block and problem.found == "end of file":
        header = max((each.start(1) for each in BLOCK_HEADER.finditer(bare)), default=start)
        return error_at("a `for` with nothing after its colon needs an `end`", text, header)
    if advice := _advice(text, problem.position):
        return error_at(f"unexpected {problem.found}; {advice}", text, problem.position)
    if opened and (problem.found == "end of file" or not bare[bare.rfind("\n") + 1 :].strip()):
        return error_at(f"this {bare[opened[-1]]} is not closed", text, opened[-1])
    rest = text[problem.position :].partition("\n")[0]
    return error_at(
        _cause(problem, rest, CLOSERS[bare[opened[-1]]] if opened else None), text, problem.position
    )


def _advice(text: str, position: int) -> str | None:
    if re.search(r"\b(?:cell|x)\[[^][]*+$", text[max(0, position - 100) : position]):
        return "write cell(row, column)"
    return next((advice for look, advice in FOREIGN.items() if re.compile(look).match(text, position)), None)


def _cause(problem: SyntaxProblem, rest: str, closer: str | None) -> str:
    """`rest` is that of the line."""
    word, expected = "".join(re.findall(r"^\w+", rest)), problem.expected
    if "FOR" in expected:
        hint = "; put `require` before a condition" if re.search("[=<>]", rest) else ""
        hint = suggestion(word, [*USAGE, "end"]) or hint
        return f"a `for` repeats only {', '.join(USAGE)}, not {quoted(word or rest[:1])}{hint}"
    if problem.found == "end of line" and "NUMERAL" in expected:
        return "the line ends where an expression is needed; a statement goes on only within brackets"
    hint = suggestion(word, WORDS) if word and word not in WORDS and "SIGN" in expected else ""
    return f"unexpected {problem.found}; {_expected(expected, closer)}{hint}"


def place_nesting_error(error: InputError, text: str) -> InputError:
    """At the first bracket that is too deep, if there is one."""
    depth = 0
    for sign in re.finditer(rf"{STRING_OR_HASH_COMMENT.pattern}|[][(){{}}]", text):
        depth = max(0, depth + (sign[0] in CLOSERS) - (sign[0] in CLOSERS.values()))
        if depth > MAX_NESTING:
            return error_at(f"brackets are {too_deep().cause}", text, sign.start(), PastLimit)
    return error


def _statement_start(bare: str) -> tuple[int, list[int]]:
    """Of the one in which the text ends, and where its open brackets are."""
    start, opened = 0, list[int]()
    for sign in re.finditer(r"[][(){}\n]", bare):
        if sign[0] in CLOSERS:
            opened.append(sign.start())
        elif sign[0] != "\n":
            del opened[-1:]
        elif not opened:
            start = sign.end()
    return start, opened


def _expected(terminals: set[str], closer: str | None) -> str:
    if "NUMERAL" in terminals:
        return "a number, a name or another expression is needed here"
    if "NAME" in terminals:
        return f"a name is needed here, as in `{USAGE['for' if 'LPAR' in terminals else 'let']}`"
    if "_WITHIN" in terminals:
        return "`in` is needed here"
    if "EQUAL" in terminals:
        return f"write `{USAGE['let']}`"
    if "_ELSE" in terminals:
        return "this `if` needs an `else`; for a rule that holds only then, write `A implies B`"
    if "COLON" in terminals:
        return "the colon of the `for` is missing"
    if "_NEWLINE" in terminals and "SIGN" not in terminals:
        return "the line must end here"
    if closer:
        return f"an operator, a comma or {closer} is needed here"
    return "an operator or the end of the line is needed here"
