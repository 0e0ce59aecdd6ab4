"""CSV, TSV and workbooks. A label stays text: no spreadsheet takes it for a formula or a date."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from qcpmodel.base.errors import missing_extra, visible
from qcpmodel.base.numerals import Numeral
from qcpmodel.formats.syntax.delimited import TEXT_MARK, field_label
from qcpmodel.formats.tables.rows import corner_label
from qcpmodel.model.labels import Label, LabelRows, Labels

MONTH = "(?i:jan|feb|mar|march|apr|april|may|june?|july?|aug|sept?|oct|nov|dec)"
# Such as 1-2, 3/4 or SEPT2.
LIKE_A_DATE = rf"[0-9]{{1,2}}[-/](?:[0-9]{{1,4}}|{MONTH})(?:[-/][0-9]{{1,2}})?|{MONTH}-?[0-9]{{1,4}}"
# What a spreadsheet would evaluate or take for a date, or our reader for a comment. A signed decimal is fine.
UNSAFE_START = re.compile(rf"[=@]|[+-](?![0-9.]*$)|# |(?:{LIKE_A_DATE})$")


def write_csv(labels: Labels, square: LabelRows, delimiter: str = ",") -> str:
    if not labels.is_labelled:
        # A lone cell needs a comma to look like CSV.
        return csv_text(square if labels.order > 1 else [[*square[0], ""]], delimiter)
    body = [[name, *row] for name, row in zip(labels.rows, square, strict=True)]
    return csv_text([[corner_label(labels), *labels.columns], *body], delimiter)


def write_tsv(labels: Labels, square: LabelRows) -> str:
    return write_csv(labels, square, "\t")


def csv_text(rows: Iterable[Iterable[Label | None]], delimiter: str = ",") -> str:
    return "".join(delimiter.join(map(_field, row)) + "\n" for row in rows)


def sheet_text(label: str) -> str:
    """What `field_label` reads as this text."""
    # A line break may stay, unless the next line could pass for a comment.
    text = "\n".join(map(visible, re.split(r"\n(?=\w)", label)))
    read = field_label(text)
    is_kept = read == text and (isinstance(label, Numeral) or not isinstance(read, Numeral))
    return text if is_kept else TEXT_MARK + text


def _field(label: Label | None) -> str:
    if not isinstance(label, str) or not label:
        return "." if label is None else str(label)
    text = sheet_text(label)
    text = TEXT_MARK + text if UNSAFE_START.match(text) else text
    is_bare = re.fullmatch(r"[\w'+.-]+" if isinstance(label, Numeral) else r"[\w'+-]+", text)
    return text if is_bare else '"' + text.replace('"', '""') + '"'


def csv_as_workbook(*sheets: tuple[str, str]) -> bytes:
    """Each is a title and CSV text."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("xlsx", "xlsx") from None
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, text in sheets:
        sheet = book.create_sheet(title)
        for fields in csv.reader(io.StringIO(text)):
            sheet.append([_cell(sheet, field) for field in fields])
    book.save(file)
    return file.getvalue()


def _cell(sheet: Any, field: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    # A sheet's numbers have 15 digits.
    if not isinstance(label := field_label(field), str) and len(field) <= 15:
        return label
    is_marked = field.startswith(TEXT_MARK) and UNSAFE_START.match(field, 1)
    is_guarded = is_marked and field_label(field[1:]) == label
    cell = WriteOnlyCell(sheet, label if is_guarded and not field.startswith("'#") else field or None)
    # Or text that starts with = would be a formula.
    cell.data_type = "s" if field else "n"
    return cell
