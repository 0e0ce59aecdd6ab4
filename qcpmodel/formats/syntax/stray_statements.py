"""Finds statements where no spec reads them, so that none passes for a title or a note."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import chain, islice

from qcpmodel.base.errors import InputError, PastLimit, option, quoted
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.source import line_at
from qcpmodel.formats.tables.cells import PUNCTUATED_CELL, STRING
from qcpmodel.formats.tables.long import is_long_header
from qcpmodel.formats.tables.rows import Row
from qcpmodel.formats.tables.table import Table
from qcpmodel.language import keywords
from qcpmodel.model.labels import HOLE_MARKS

DECLARED = ("order", "rows", "columns", "symbols")
ORDER = re.compile(r"order:?\s++([0-9]{1,9})(?:\.0++)?", re.I)
# Prose can be such a statement too, as in "Rows are days".
LINE_NAMES = re.compile(r"(rows|columns)\b", re.I)
# These would parse a title such as "Near Leeds" or "Row 1 has 2 givens", so they must also look the part.
LIKE_PROSE = ("near", "row", "column", "each")
# A spreadsheet puts empty fields around a cell that stands alone, and perhaps quotes.
WORDY_LINE = re.compile(r"""[ \t,;]*+("?)'?([A-Za-z]{3}.*)""")
WORDY_FIELD = re.compile(r'[,;\t] *+(?:"([A-Za-z]{3}(?>(?:[^"\n]++|"")*))"|([A-Za-z]{3}[^,;\t\n]*+))')
MOST_FIELDS = 100_000
BLOCK_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.S)


def starts_with_keyword(text: str) -> bool:
    return text.lstrip()[:3].isalpha() and bool(_keyword_pattern().match(text))


def is_statement(text: str) -> bool:
    if ORDER.fullmatch(text):
        return True
    if not starts_with_keyword(text):
        return False
    from qcpmodel.base.parsing import parse
    from qcpmodel.constraints.syntax import STATEMENTS

    word = text.split()[0].lower()
    if word in LIKE_PROSE and not re.match(word + STATEMENTS[word].look, text.strip(), re.I):
        return False
    try:
        parse("rules" if keywords.START.match(text) else "spec", text + "\n", "")
    except InputError:
        return False
    return True


def statement_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yields each statement that has a line to itself, with the number of that line."""
    is_json = text.lstrip()[:1] in ("{", "[")
    bare = BLOCK_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), 1):
        if not (found := WORDY_LINE.match(line)) or (found[1] and is_json):
            continue
        content = _uncommented(found[2]).rstrip(" \t,;")
        if found[1] or content.count('"') % 2:
            content = content.removesuffix('"').replace('""', '"')
        if is_statement(content):
            yield number, content


def checked(table: Table, text: str, hints: Hints) -> Table:
    """Refuses a table that has left a statement of its text aside, or warns if that is likely to be prose."""
    dropped = ((None, each) for each in table.dropped_texts if is_statement(each))
    for line, statement in chain(statement_lines(text), dropped):
        if _is_obeyed(statement, table, hints) or (line and table.fits and _is_data(statement, table, hints)):
            continue
        # Collections put all kinds of tags after their puzzles.
        is_tag = table.as_line and not line
        if not (is_tag or (_is_sound(table) and _adds_nothing(statement, table))):
            raise _refusal(statement, line)
        table = table.doubting(not_applied(statement, line))
    return table


def not_applied(statement: str, line: int | None) -> str:
    place = f" in line {line}" if line else ""
    return f"{quoted(statement, 100)}{place} reads as a statement, and is not applied"


@contextmanager
def blaming(text: str) -> Iterator[None]:
    """A statement is the likely reason why a text cannot be read as a square, so the error names it."""
    try:
        yield
    except PastLimit:
        raise
    except InputError as error:
        raise _with_true_cause(error, text) from None


def _with_true_cause(error: InputError, text: str) -> InputError:
    found = [(line, statement) for line, statement in statement_lines(text) if not ORDER.fullmatch(statement)]
    lines = text.split("\n") if found else []
    for line, statement in found:
        is_one_cell = len(statement.split()) == 1 and re.search("[,;\t]", lines[line - 1])
        if not (LINE_NAMES.match(statement) or is_one_cell):
            return _refusal(statement, line)
    # These may as well be labels, so the first cause stays.
    if doubtful := next(chain(found, _statement_fields(text)), None):
        error.cause += f"; {quoted(doubtful[1], 100)} in line {doubtful[0]} is a statement only in a spec"
    return error


def _statement_fields(text: str) -> Iterator[tuple[int, str]]:
    for found in islice(WORDY_FIELD.finditer(text), MOST_FIELDS):
        if is_statement(content := _uncommented(found[1] or found[2]).replace('""', '"')):
            yield line_at(text, found.start()), content


@cache
def _keyword_pattern() -> re.Pattern[str]:
    from qcpmodel.constraints.syntax import STATEMENTS

    words = [*DECLARED, "grid", *(each.keyword for each in STATEMENTS.values())]
    return re.compile(rf"\s*+(?:{keywords.KEYWORD}|(?ai:{'|'.join(words)})\b)")


def _uncommented(text: str) -> str:
    """`parsing.uncommented` would load lark for every file that has a word in it."""
    return re.sub(rf"({STRING}?)|#.*", r"\1", text).strip()


def _refusal(statement: str, line: int | None) -> InputError:
    return InputError(
        f"{quoted(statement, 100)} is a statement, but this is no spec: move it to a spec or to "
        f"{option('rules')}, or start it with # if it is a remark",
        line=line,
    )


def _is_obeyed(statement: str, table: Table, hints: Hints) -> bool:
    if order := ORDER.fullmatch(statement):
        return int(order[1]) in (len(table.cells), table.order)
    return statement.lower().split() in (rule.lower().split() for rule in hints.rules)


def _is_data(statement: str, table: Table, hints: Hints) -> bool:
    """Whether the line was read as a cell, a row or a header. A symbol may well be called "reduced"."""
    columns = list(map(str, table.columns or ()))
    every = {*chain(*table.cells, *chain(*table.layers.values())), *(table.rows or ()), *columns, *HOLE_MARKS}
    labels = {part.strip() for label in every for part in str(label).split("\n")}
    if statement in labels or (re.search(r"[^\w\s]", statement) and not LINE_NAMES.match(statement)):
        return statement in labels
    words = statement.replace('"', "").split()
    is_header = bool(columns) and words[1:] == " ".join(columns).split()
    return labels.issuperset(words) or is_header or is_long_header(Row(0, [*words]), hints)


def _is_sound(table: Table) -> bool:
    try:
        table.problem()
    except InputError:
        return False
    return True


def _adds_nothing(statement: str, table: Table) -> bool:
    """Whether it cannot be about this table, or holds already: every square is a Youden square."""
    height, width = len(table.cells), len(table.cells[0])
    if found := LINE_NAMES.match(statement):
        names = PUNCTUATED_CELL.findall(statement[found.end() :].lstrip(": "))
        return len(names) != (height if found[1].lower() == "rows" else width)
    keyword = statement.split()[0].lower()
    return keyword in ("height", "width", "table") or (keyword == "youden" and height == width)
