"""The rows of a table in LaTeX, HTML or MediaWiki."""

import re
from collections.abc import Iterable

from qcpmodel.base.errors import InputError
from qcpmodel.formats.source import line_at
from qcpmodel.formats.syntax.delimited import field_label
from qcpmodel.formats.syntax.markup import from_html, from_latex
from qcpmodel.formats.syntax.ruled import Paste
from qcpmodel.formats.tables.rows import Row

LATEX_TABLE = re.compile(
    r"\\begin\{(?:tabular|array|[pbvB]?matrix|smallmatrix)\}"
    r"(?:\[\w\])?(?:\{([^\n]{0,2000}?)\}(?=\s|\\|\w+ *&))?"
)
LATEX_RULE = re.compile(r"\\(?:hline|toprule|midrule|bottomrule|cline\{[^{}]*+\})|\A\[\w*+\]")
LATEX_COMMAND = re.compile(r"\\[A-Za-z]++(?>(?:\[[^\[\]]*+\]|\{[^{}]*+\})*)|(?<!\\)%.*")
HTML_CELL = re.compile(r"<t[dh]\b[^<>]*+>", re.I)
HTML_UNSEEN = re.compile(
    r"<(style|script|title|caption|h[1-6])\b(?:.*?</\1>|.*)|<!--(?:.*?-->|.*)", re.I | re.S
)
HTML_INPUT = re.compile(r"""<input\b[^<>]*?\bvalue=["']?([^"'<>]*+)[^<>]*+>""", re.I)
MERGED = re.compile(r"""\b(?:col|row)span=["']?(?!1\b)[0-9]""", re.I)
WIKI_TABLE = re.compile(r"^\{\|.*", re.M)
SEVERAL = "it holds several tables: put an empty line between them, and none inside"


def latex(text: str) -> Paste | None:
    start = LATEX_TABLE.search(text)
    if not start and not re.search(r"(?<!\\)&[^&\\\n]*+\\\\", text):
        return None
    head = text[: start.end()] if start else ""
    body, end, tail = text[len(head) :].partition("\\end{")
    if LATEX_TABLE.search(tail):
        raise InputError(SEVERAL)
    parts = _numbered(re.sub(r"(?<!\\)%.*", "", body).split("\\\\"), head.count("\n") + 1)
    rows = [
        Row(line, [field_label(from_latex(cell)) for cell in re.split(r"(?<!\\)&", content)])
        for line, part in parts
        if (content := LATEX_RULE.sub("", part)).strip()
    ]
    columns = ((start and start[1]) or "").strip("|")
    groups = [len(re.findall("[lcr]", each)) for each in columns.split("||" if "||" in columns else "|")]
    outside = LATEX_COMMAND.sub("", f"{text[: start.start()] if start else ''}\n{end}{tail}")
    labelled = True if groups[0] == 1 < len(groups) == 2 < len(rows) else None
    return Paste(rows, labelled, groups, dropped=_prose(outside))


def html(text: str) -> Paste | None:
    if not HTML_CELL.search(text):
        return None
    text = HTML_INPUT.sub(r"\1", HTML_UNSEEN.sub(lambda found: "\n" * found[0].count("\n"), text))
    rows, outside = [], []
    for line, part in _numbered(re.split("(?i)</tr>", text), 1):
        before, *cells = HTML_CELL.split(part)
        outside.append(from_html(before))
        if len(cells) > 1 and MERGED.search(part):
            raise InputError("a merged cell has no place in a square: split it", line=line)
        if cells:
            rows.append(Row(line, [field_label(from_html(cell)) for cell in cells]))
    return Paste(rows, dropped=_prose("\n".join(outside)))


def wiki(text: str) -> Paste | None:
    """A row starts with |-. Its cells stand between ||, or each on a line of its own."""
    if not (start := WIKI_TABLE.search(text)):
        return None
    body, _, tail = text[start.end() :].partition("\n|}")
    if WIKI_TABLE.search(tail):
        raise InputError(SEVERAL)
    rows = [Row(0, [])]
    for number, line in enumerate(map(str.strip, body.split("\n")), line_at(text, start.start())):
        if line.startswith("|-"):
            rows.append(Row(0, []))
        elif line and not line.startswith("|+"):
            if line[0] not in "|!":
                raise InputError("in a wiki's table, a line starts with | or !", line=number)
            # A cell's attributes stand before a single bar.
            cells = (cell.rpartition("|")[2].strip().strip("'") for cell in re.split(r"\|\||!!", line[1:]))
            labels = map(field_label, map(from_html, cells))
            rows[-1] = Row(rows[-1].line or number, [*rows[-1].cells, *labels])
    return Paste([row for row in rows if row.cells], dropped=_prose(text[: start.start()] + tail))


def _prose(text: str) -> list[tuple[str, list[str]]]:
    """What stands outside the table, but for a name such as "L ="."""
    lines = [line.strip() for line in text.split("\n") if re.search(r"[^\W_]{2}|[0-9]\W+[0-9]", line)]
    return [("text outside the table left aside", lines)]


def _numbered(parts: Iterable[str], line: int) -> Iterable[tuple[int, str]]:
    """Each part with the line where its content starts."""
    for part in parts:
        yield line + part[: len(part) - len(part.lstrip())].count("\n"), part
        line += part.count("\n")
