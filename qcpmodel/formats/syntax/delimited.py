"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, islice, starmap

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_TOKENS
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.tables.cells import bare_label
from qcpmodel.formats.tables.layout import MOST_TITLE_ROWS
from qcpmodel.formats.tables.rows import Row, area_of
from qcpmodel.formats.tables.sheet import read_sheet
from qcpmodel.formats.tables.table import Table
from qcpmodel.formats.tables.triples import read_triple_rows, says_triples
from qcpmodel.model.labels import Label

DELIMITERS = ";,\t"
SAMPLE_LENGTH = 2**18  # enough to tell the delimiter
RECORDS_AT_ONCE = 250
WHOLE_LINES = re.compile(r"(?s:.{1,65536}+).*+\n?")
COMMENT_LINE = re.compile(r'^ *+(?:"#[ \t]|[#%]|sep=.$).*', re.M)
QUOTED_OR_COMMENT = re.compile(r'(?<![^,;\t\n])"[^"]{0,999}+"(?=[,;\t\n])|"[^"\n]*+"|(?<=\s)[#%].*')
# Spreadsheets take a leading apostrophe to mean text, and keep it when they save the file again.
TEXT_MARK = "'"
# It stands for a line break within a cell of a sheet, so that each row is one line of the text.
CELL_BREAK = "\v"


def find_delimiter(text: str) -> str | None:
    """The one that most lines hold; a title may hold another."""
    lines = QUOTED_OR_COMMENT.sub("", COMMENT_LINE.sub("", text[:SAMPLE_LENGTH])).split("\n")
    lines = [line for line in lines if line.strip(" ")]
    for delimiter in DELIMITERS:
        holding = sum(delimiter in line for line in lines)
        if 2 * holding > len(lines) or 1 < holding >= len(lines) - MOST_TITLE_ROWS:
            return delimiter
    return None


def csv_batches(text: str, delimiter: str) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
    """Records, some hundred at a time, and the line on which each ends."""
    reader, line = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True), 0
    try:
        while records := list(islice(reader, RECORDS_AT_ONCE)):
            checkpoint()
            if reader.line_num - line == len(records):
                yield range(line + 1, reader.line_num + 1), records
            else:
                heights = (1 + "".join(fields).count("\n") for fields in records)
                yield [min(line + below, reader.line_num) for below in accumulate(heights)], records
            line = reader.line_num
    except csv.Error as error:
        raise InputError(f"broken CSV: {error}", line=reader.line_num) from None


def _lines(text: str) -> Iterator[str]:
    """Part by part, as StringIO takes four bytes for a character."""
    return chain.from_iterable(io.StringIO(part[0]) for part in WHOLE_LINES.finditer(text))


def csv_records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each with its line."""
    return chain.from_iterable(starmap(zip, csv_batches(text, delimiter)))


def csv_rows(text: str) -> list[Row]:
    delimiter, rows = find_delimiter(text) or ",", list[Row]()
    for number, (line, fields) in enumerate(csv_records(text, delimiter), 1):
        if max(len(rows) + 1, len(fields)) > MAX_TOKENS:
            raise InputError(f"more than the limit of {MAX_TOKENS:,} rows or columns")
        if len(fields) > 1 or "".join(fields).strip():
            rows.append(
                Row(line, [field_label(field, delimiter == ";") for field in fields], 0, line - number)
            )
    return rows


def csv_range(text: str, delimiter: str, cells: str) -> tuple[str, Table]:
    """The text of those cells, as a spreadsheet counts them. The table says where they start."""
    lines, columns = area_of(cells)
    records = islice(csv_records(re.sub(r"\Asep=.\n", "", text), delimiter), lines.start - 1, lines.stop - 1)
    rows = [fields[columns.start - 1 : columns.stop - 1] for _, fields in records]
    rows += [[]] * (len(lines) - len(rows))
    part = io.StringIO()
    writer = csv.writer(part, delimiter=delimiter, lineterminator="\n")
    for row in rows:
        writer.writerow([field.replace("\n", CELL_BREAK) for field in row] + [""] * (len(columns) - len(row)))
    return "\n" * (lines.start - 1) + part.getvalue(), Table([], first_column=columns.start - 1)


def read_csv(text: str, hints: Hints) -> Table:
    rows = csv_rows(COMMENT_LINE.sub("", text))
    filled = [Row(row.line, row.filled) for row in rows if row.filled]
    # Under a header of one or two numbers; three triples could as well be a grid.
    widths = {len(row.cells) for row in filled[1:]}
    like_triples = len(filled) > 4 and filled[0].header_numbers and widths == {3}
    if says_triples(text) or like_triples:
        return read_triple_rows(filled)
    return read_sheet(rows, hints)


def field_label(field: str, decimal_commas: bool = False) -> Label:
    field = field.lstrip().replace(CELL_BREAK, "\n")
    if field.startswith(TEXT_MARK):
        return field[1:]
    return bare_label(field.rstrip(), decimal_commas)
