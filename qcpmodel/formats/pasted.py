"""Turns a pasted table into rows of cells, whatever borders, brackets or markup stand around them."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from qcpmodel.formats.cells import STRING, label_of, labels_in
from qcpmodel.formats.delimited import field_label
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.markup import from_html, from_latex
from qcpmodel.formats.rows import Row, skipped
from qcpmodel.formats.ruled import Paste, ruled
from qcpmodel.formats.sheet import read_sheet
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import Label
from qcpmodel.model.limits import MAX_TOKENS

# What a console shows beside the square.
CONSOLE = re.compile(
    r"(?:>>?>?|sage:|julia>|gap>|In ?\[\d*\]:) .*|[\w.]++ ?= ?|\[\d+ rows x \d+ columns\]|\d+\xd7\d+ .*:|\S :"
)
COMMENT = re.compile(r"[#%](?: .*)?|%.*")
OUTPUT_MARK = re.compile(r"^Out ?\[\d+\]:", re.M)
IN_BRACKETS = re.compile(rf"{STRING}|'[^'\n]*+'|[\[\]{{}};\n]|[^\s,;\[\]{{}}]++")
AROUND_BRACKETS = re.compile(r"[\w\s.=<:(,-]{0,200}+([\[{][^:=|]*[\]}])(?:,\s*+dtype=[^\n)]*+)?[\s);]*+")
MACE4 = re.compile(r"function\((\S{1,20}?)\(_,_\), *+(\[[^\[\]]*+\])")
R_COLUMN, R_ROW = re.compile(r"\[,\d+\]"), re.compile(r" *+\[\d+,\]")
LATEX_TABLE = re.compile(
    r"\\begin\{(?:tabular|array|[pbvB]?matrix|smallmatrix)\}"
    r"(?:\[\w\])?(?:\{([^\n]{0,2000}?)\}(?=\s|\\|\w+ *&))?"
)
LATEX_RULE = re.compile(r"\\(?:hline|toprule|midrule|bottomrule|cline\{[^{}]*+\})|\A\[\w*+\]")
HTML_CELL = re.compile(r"<t[dh]\b[^<>]*+>", re.I)


def read_pasted(text: str, hints: Hints) -> Table | None:
    """None if it is none of these forms."""
    lines = OUTPUT_MARK.sub("", text).split("\n")
    if len(lines) > MAX_TOKENS:
        return None
    console = [number for number, line in enumerate(lines, 1) if CONSOLE.fullmatch(line.strip())]
    is_aside = [CONSOLE.fullmatch(line.strip()) or COMMENT.fullmatch(line.strip()) for line in lines]
    text = "\n".join("" if aside else line for line, aside in zip(lines, is_aside, strict=True))
    if not (
        paste := _latex(text) or _html(text) or _r_matrix(text) or _bracketed(text) or ruled(text, hints)
    ):
        return None
    is_grouped = len(paste.groups) > 1 and len(set(paste.groups)) == 1 < paste.groups[0]
    if not (paste.is_sure or is_grouped or console or paste.notes):
        return None
    if paste.labelled is not None and hints.labelled is None:
        hints = replace(hints, format="labelled" if paste.labelled else "unlabelled")
    try:
        table = read_sheet(paste.rows, hints)
    except InputError:
        if paste.is_sure:
            raise
        return None
    if not paste.is_sure and not (table.is_partial_latin_square and table.order > 1):
        return None
    table = table.noting(*paste.notes, *skipped(console, "a console's own"))
    width, height = paste.groups[0] if paste.groups else 0, len(paste.groups)
    is_boxed = set(paste.groups) == {width} and set(paste.bands) in ({height}, {1}, {table.order}, set())
    is_boxed = (
        is_boxed and min(width, height) > 1 and width * height == len(table.cells) == len(table.cells[0])
    )
    return table.with_boxes(height, width, hints) if is_boxed else table


def _numbered(parts: Iterable[str], line: int) -> Iterable[tuple[int, str]]:
    """Each part with the line where its content starts."""
    for part in parts:
        yield line + part[: len(part) - len(part.lstrip())].count("\n"), part
        line += part.count("\n")


def _latex(text: str) -> Paste | None:
    start = LATEX_TABLE.search(text)
    if not start and not re.search(r"(?<!\\)&[^&\\\n]*+\\\\", text):
        return None
    head = text[: start.end()] if start else ""
    body, _, tail = text[len(head) :].partition("\\end{")
    if LATEX_TABLE.search(tail):
        raise InputError("it holds several tables: put an empty line between them, and none inside")
    parts = _numbered(re.sub(r"(?<!\\)%.*", "", body).split("\\\\"), head.count("\n") + 1)
    rows = [
        Row(line, [field_label(from_latex(cell)) for cell in re.split(r"(?<!\\)&", content)])
        for line, part in parts
        if (content := LATEX_RULE.sub("", part)).strip()
    ]
    columns = ((start and start[1]) or "").strip("|")
    groups = [len(re.findall("[lcr]", each)) for each in columns.split("||" if "||" in columns else "|")]
    return Paste(rows, True if groups[0] == 1 < len(groups) == 2 < len(rows) else None, groups)


def _html(text: str) -> Paste | None:
    if not HTML_CELL.search(text):
        return None
    parts = _numbered(re.split("(?i)</tr>", text), 1)
    rows = (
        Row(line, [field_label(from_html(cell)) for cell in HTML_CELL.split(part)[1:]])
        for line, part in parts
    )
    return Paste([row for row in rows if row.cells])


def _r_matrix(text: str) -> Paste | None:
    """R marks lines that have no names, and prints a wide matrix in several parts."""
    if not (R_COLUMN.search(text) or re.search(r"\[1,\]", text)):
        return None
    rows: dict[object, Row] = {}
    for number, line in enumerate(R_COLUMN.sub("", text).split("\n"), 1):
        index = R_ROW.match(line)
        if cells := labels_in(line[index.end() if index else 0 :]):
            rows.setdefault(index[0] if index else number, Row(number, [])).cells.extend(cells)
    return Paste(list(rows.values()))


def _bracketed(text: str) -> Paste | None:
    """A row ends with a bracket or a semicolon; in a single list, also with its line."""
    notes = []
    if operations := list(MACE4.finditer(text)):
        chosen = next((each for each in operations if each[1] == "*"), operations[0])
        if sum(each[1] == chosen[1] for each in operations) > 1:
            raise InputError("it holds several models: put an empty line between them, and none inside")
        body, start, notes = chosen[2], chosen.start(2), [f"the operation {chosen[1]} of a Mace4 model"]
    elif found := AROUND_BRACKETS.fullmatch(text):
        body, start = found[1], found.start(1)
        above = enumerate(text[:start].split("\n")[:-1], 1)
        notes = skipped([number for number, line in above if line.strip()], "a title")
    else:
        return None
    if re.match(r"(?:[\[{]\s*+){3}", body) or (
        re.match(r".\s*+[\[{]", body) and re.search(r"[\]}]\s*+[\]}]\s*+\S", body)
    ):
        return None
    is_single, rows = not re.search(r"[\[{]", body[1:]), [Row(line := text.count("\n", 0, start) + 1, [])]
    for token in IN_BRACKETS.findall(body):
        line += token == "\n"
        if token in "[]{};" or (token == "\n" and is_single):
            rows.append(Row(line, []))
        elif token != "\n":
            rows[-1].cells.append(_bracketed_label(token, line))
    rows = [row for row in rows if row.cells]
    if len(rows) == 1 and (order := math.isqrt(len(cells := rows[0].cells))) ** 2 == len(cells):
        rows = [Row(line, cells[first : first + order]) for first in range(0, len(cells), order)]
    return Paste(rows, False, notes=notes)


def _bracketed_label(token: str, line: int) -> Label:
    if token == "...":
        raise InputError("the printout is cut short with dots: print all of it, or save it as CSV", line=line)
    if token.lower() in ("none", "null", "missing", "nothing", "--"):
        return "."
    return token[1:-1] if token[0] == token[-1] == "'" else label_of(re.sub(r"^(-?\d++)\.$", r"\1", token))
