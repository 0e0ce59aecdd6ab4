"""Errors in a spec: the line over a caret, and the statement that was probably meant."""

import re

from lark import Token, Tree

from qcpmodel.base.errors import InputError, excerpt, quoted, suggestion
from qcpmodel.base.parsing import STRING_OR_HASH_COMMENT, SyntaxProblem, tokens, uncommented
from qcpmodel.constraints.syntax import STATEMENTS
from qcpmodel.formats.source import line_at
from qcpmodel.formats.syntax.blocks import rows_of
from qcpmodel.formats.syntax.stray_statements import ORDER, is_statement, starts_with_keyword, statement_lines
from qcpmodel.formats.tables.cells import PUNCTUATED_CELL, label_of
from qcpmodel.language import keywords

USAGE = {
    "order": "order 9",
    "symbols": 'symbols A B "C d"',
    "rows": 'rows Mon Tue "Wed pm"',
    "columns": 'columns One Two "Lab 3"',
    "grid": 'grid, its rows, then end; or grid from "start.pls"',
    **keywords.USAGE,
}
for _each in STATEMENTS.values():
    USAGE[_each.keyword] = "; or ".join(filter(None, [USAGE.get(_each.keyword), _each.usage]))
# These start as a quota does: a misspelt `row-complete`, and the header of a field book.
LIKE_A_QUOTA = re.compile(r"\s*+(?:row|column)\s++(?:complete|col)(?!.*\bhas\b)", re.I)
# A condition as the rule language writes it.
EXPRESSION = re.compile(r"\w\(")
# The start of a list of several names that only spaces or commas part.
NAMING = (
    r"^[ \t]*+(?i:symbols|rows|columns|mate-symbols)\b(?>(?:[ \t]*+:)?)[ \t]*+"
    r"(?![^;\t\n]*+[;\t][ \t]*+\S|-?[0-9]++\.\.[0-9]++[ \t]*+$).*?(?<=[ \t,])"
)
# Each is a label as it stands, but hardly the one that was meant.
SLIPS = {
    r"(?<![^\s,({])(['`\u2018-\u201f\xab][^\s,)}]*+)": "only straight double quotes enclose a label",
    NAMING + r"(\[[^\s,]*+)": "a list of labels needs no brackets",
    NAMING + r"([0-9]++\.\.[0-9]++)": "among others it is one label, so list them all",
    NAMING + r"([0-9]++,[0-9]++)(?: ++[0-9]|(?<=000))": "a comma parts two labels, so put ; between numbers",
}


def slip_in(text: str, numbered: bool = True) -> str | None:
    """A sentence on the first label that is likely to be misread."""
    bare = STRING_OR_HASH_COMMENT.sub("", text)
    for pattern, cause in SLIPS.items():
        if found := re.search(pattern, bare, re.M):
            place = f" in line {line_at(bare, found.start(1))}" if numbered else ""
            return f"{quoted(found[1])}{place} is read as it stands: {cause}"
    return None


def reworded(problem: SyntaxProblem, text: str, is_file: bool) -> InputError:
    start = text.rfind("\n", 0, problem.position) + 1
    line, column = text[start:].partition("\n")[0], problem.position - start
    word = "".join(re.findall(r"^\s*([^\s(]+)", line)).lower()
    if LIKE_A_QUOTA.match(line):
        column = len(line) - len(line.lstrip())
    if problem.found == "end of file":
        cause = 'the file ends inside a grid, regions or a layer, which "end" closes'
    elif word in USAGE and not LIKE_A_QUOTA.match(line):
        cause = f"unexpected {problem.found}; write {USAGE[word]}"
    elif line[:column].strip() and word not in USAGE:
        cause = f"unexpected {problem.found}"
    else:
        hint = ""
        if "complete" in line:
            hint = suggestion("-".join(line.split()[:2]), ["row-complete", "column-complete"])
        cause = f"no statement starts with {quoted(word)}{hint or suggestion(word, USAGE.keys() - {word})}"
        cause += _on_a_bare_square(text) if is_file else ""
    if word.startswith("maximi"):
        cause = f"no statement starts with {quoted(word)}; write `minimize -(...)`"
    elif EXPRESSION.search(line) and "did you mean" not in cause:
        cause += "; for a condition of the rule language, put `require` before it"
    error = InputError(cause, line=problem.line)
    error.excerpt = excerpt(line, column)
    return error


def _on_a_bare_square(text: str) -> str:
    """Returns a clause on why the text is a spec, if its unknown lines may be a square."""
    unknown = [line for line in map(uncommented, text.split("\n")) if line and not starts_with_keyword(line)]
    unknown = [line for line in unknown if line.lower() != "end"]
    is_misspelt = len(unknown) == 1 and re.match(r"[A-Za-z-]{3,}+(?:[ (]|$)", unknown[0])
    found = sorted(statement_lines(text), key=lambda each: bool(ORDER.fullmatch(each[1])))
    if is_misspelt or not found or re.search(r"(?im)^[ \t]*+grid\b", text):
        return ""
    line, statement = found[0]
    return (
        f"; with {quoted(statement, 100)} in line {line} this is a spec, "
        "so put the square between `grid` and `end`"
    )


def statement_in_block(statements: list[Tree[Token]]) -> InputError | None:
    """Returns the error for a row of a block that is a statement, if there is one."""
    for block in (block for each in statements for block in each.find_data("block")):
        for line, row in rows_of(block).items():
            if is_statement(row):
                return InputError(f"{quoted(row, 100)} is a statement, so put it below `end`", line=line)
    return None


def point_at(error: InputError, statement: Tree[Token], lines: list[str]) -> None:
    keyword = tokens(statement)[0]
    rows = [line for block in statement.find_data("block") for line in rows_of(block)]
    is_in_row = error.row is not None and error.row < len(rows)
    error.line = rows[error.row or 0] if is_in_row else keyword.line or 1
    line = lines[error.line - 1]
    column = len(line) - len(line.lstrip())
    if error.label is not None:
        start = column if is_in_row else (keyword.end_column or 1) - 1
        words = PUNCTUATED_CELL.finditer(re.sub(r"[(){}=!<>]", " ", line), start)
        column = next((word.start() for word in words if _spells(word[0], error.label)), column)
    error.excerpt = excerpt(line, column)


def _spells(word: str, label: object) -> bool:
    try:
        return label_of(word) == label
    except InputError:
        return False
