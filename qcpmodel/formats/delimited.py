"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterable

from qcpmodel.formats.cells import bare_label
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.layout import MOST_TITLE_ROWS, corner_label
from qcpmodel.formats.rows import Row
from qcpmodel.formats.sheet import read_sheet
from qcpmodel.formats.table import Table
from qcpmodel.formats.triples import read_triple_rows, says_triples
from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import Label, LabelRows, visible
from qcpmodel.model.legend import Legend
from qcpmodel.model.limits import MAX_TOKENS

DELIMITERS = ";,\t"
SAMPLE_LENGTH = 2**18  # enough to tell the delimiter
COMMENT_LINE = re.compile(r'^ *+(?:"#[ \t]|[#%]|sep=.$).*', re.M)
QUOTED_OR_COMMENT = re.compile(r'(?<![^,;\t\n])"[^"]{0,999}+"(?=[,;\t\n])|"[^"\n]*+"|(?<=\s)[#%].*')
# Spreadsheets take a leading apostrophe to mean text, and keep it when they save the file again.
TEXT_MARK = "'"
# What a spreadsheet would evaluate, or our reader take for a comment. A signed decimal is harmless.
UNSAFE_START = re.compile(r"[=@]|[+-](?![0-9.]*$)|# ")


def find_delimiter(text: str) -> str | None:
    """The one that most lines hold; a title may hold another."""
    lines = QUOTED_OR_COMMENT.sub("", COMMENT_LINE.sub("", text)).split("\n")
    lines = [line for line in lines if line.strip(" ")][:MAX_TOKENS]
    for delimiter in DELIMITERS:
        holding = sum(delimiter in line for line in lines)
        if 2 * holding > len(lines) or 1 < holding >= len(lines) - MOST_TITLE_ROWS:
            return delimiter
    return None


def csv_rows(text: str, most: int = MAX_TOKENS) -> list[Row]:
    delimiter = find_delimiter(text[:SAMPLE_LENGTH]) or ","
    records = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for fields in records:
            if len(fields) > 1 or "".join(fields).strip():
                rows.append(Row(records.line_num, list(map(field_label, fields))))
            if max(len(rows), len(fields)) > most:
                raise InputError(f"more than the limit of {most:,} rows or columns")
    except csv.Error as error:
        raise InputError(f"broken CSV: {error}", line=records.line_num) from None
    return rows


def read_csv(text: str, hints: Hints) -> Table:
    rows = csv_rows(COMMENT_LINE.sub("", text))
    filled = [Row(row.line, row.filled) for row in rows if row.filled]
    # Under a header of one or two numbers; three triples could as well be a grid.
    like_triples = (
        len(filled) > 4 and filled[0].header_numbers and {len(row.cells) for row in filled[1:]} == {3}
    )
    if says_triples(text) or like_triples:
        return read_triple_rows(filled)
    return read_sheet(rows, hints)


def field_label(field: str) -> Label:
    field = field.strip()
    if field.startswith(TEXT_MARK):
        return field[1:]
    return bare_label(field)


def write_csv(legend: Legend, square: LabelRows, delimiter: str = ",") -> str:
    if not legend.is_labelled:
        # A lone cell needs a comma to look like CSV.
        return csv_text(square if legend.order > 1 else [[*square[0], ""]], delimiter)
    body = [[name, *row] for name, row in zip(legend.rows, square, strict=True)]
    return csv_text([[corner_label(legend), *legend.columns], *body], delimiter)


def write_tsv(legend: Legend, square: LabelRows) -> str:
    return write_csv(legend, square, "\t")


def csv_text(rows: Iterable[Iterable[Label | None]], delimiter: str = ",") -> str:
    return "".join(delimiter.join(map(_field, row)) + "\n" for row in rows)


def sheet_text(label: str) -> str:
    """What `field_label` reads as this text."""
    # A line break may stay, unless the next line could pass for a comment.
    text = "\n".join(map(visible, re.split(r"\n(?=\w)", label)))
    return text if field_label(text) == text else TEXT_MARK + text


def _field(label: Label | None) -> str:
    if not isinstance(label, str) or not label:
        return "." if label is None else str(label)
    text = sheet_text(label)
    text = TEXT_MARK + text if UNSAFE_START.match(text) else text
    return text if re.fullmatch(r"[\w'+-]+", text) else '"' + text.replace('"', '""') + '"'
