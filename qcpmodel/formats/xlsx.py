"""Excel workbooks, through the optional openpyxl."""

import io
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from qcpmodel.formats.delimited import field_label, read_sheet, sheet_text
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.rows import Row
from qcpmodel.formats.source import too_large
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Label, LabelRows
from qcpmodel.model.limits import MAX_ORDER, MAX_TEXT_BYTES

WIDEST, LONGEST = 2 * MAX_ORDER, MAX_ORDER**2 + 100
INSTALL = "xlsx needs the xlsx extra: `pip install '.[xlsx]'` in the source folder"
Values = list[tuple[Any, ...]]


def read_xlsx(data: bytes, hints: Hints) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            _refuse_hazards(data)
            sheets, results = _sheets(data, computed=False), _sheets(data, computed=True)
    except (InputError, MemoryError):
        raise
    except ImportError:
        raise InputError(INSTALL) from None
    except Exception as error:
        # openpyxl passes on whatever its zip and XML libraries raise.
        raise InputError(f"not a readable xlsx workbook: {quoted(str(error), 80)}") from None
    if len(sheets) > 1:
        raise InputError(
            f"{len(sheets)} sheets hold data, and there must be one: {', '.join(map(quoted, sheets))}"
        )
    rows = []
    for name, written in sheets.items():
        width = max(map(len, written))
        for line, (formulas, values) in enumerate(
            zip(written, results.get(name, [()] * len(written)), strict=False), 1
        ):
            padded = [*values, *[None] * (width - len(values))]
            if any(
                formula is not None and value is None
                for formula, value in zip(formulas, padded, strict=False)
            ):
                raise InputError("a formula has no stored result: open the file and save it again", line=line)
            rows.append(Row(line, list(map(_label, padded))))
    return replace(read_sheet(rows, hints), in_sheet=True)


def _refuse_hazards(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_TEXT_BYTES:
            raise too_large(MAX_TEXT_BYTES, " when unzipped")
        if any(b"<!DOCTYPE" in archive.read(part).replace(b"\0", b"") for part in archive.infolist()):
            raise InputError("it declares a DOCTYPE, and XML entities are never expanded")


def _sheets(data: bytes, *, computed: bool) -> dict[str, Values]:
    """Those that hold anything, by name."""
    import openpyxl

    sheets = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed).worksheets:
        # The stated size is not to be trusted.
        sheet.reset_dimensions()
        rows: Values = []
        for row in sheet.iter_rows(values_only=True):
            rows.append(tuple(row))
            if len(row) > WIDEST or len(rows) > LONGEST:
                raise InputError(f"the sheet is far larger than the largest order, {MAX_ORDER}")
        if any(value is not None for row in rows for value in row):
            sheets[sheet.title] = rows
    return sheets


def _label(value: object) -> Label:
    return "" if value is None else field_label(str(value))


def write_xlsx(sheets: dict[str, LabelRows]) -> bytes:
    try:
        import openpyxl
    except ImportError:
        raise InputError(INSTALL) from None
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([_cell(sheet, label) for label in row])
    book.save(file)
    return file.getvalue()


def _cell(sheet: Any, label: Label | None) -> Any:
    from openpyxl.cell import WriteOnlyCell

    # A sheet's numbers have 15 digits.
    if label is not None and not isinstance(label, str) and len(str(label)) <= 15:
        return label
    cell = WriteOnlyCell(sheet, sheet_text(label) if isinstance(label, str) else str(label or "."))
    # Or text that starts with = would be a formula.
    cell.data_type = "s"
    return cell
