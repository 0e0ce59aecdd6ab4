"""Excel workbooks, through the optional openpyxl. A sheet is read and written as the CSV that it shows."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, missing_extra, option, quoted, suggestion, visible
from qcpmodel.base.limits import MAX_TEXT_BYTES
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.source import too_large
from qcpmodel.formats.syntax.comments import OURS
from qcpmodel.formats.syntax.delimited import CELL_BREAK
from qcpmodel.formats.syntax.number_formats import shown_number, shown_time
from qcpmodel.formats.tables.layout import MOST_TITLE_ROWS
from qcpmodel.formats.tables.rows import LAYER_COMMENT, LONGEST, WIDEST, area_of, cell_name, is_too_large
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import as_label, listed

MOST_CELLS = 20_000_000
HEADINGS = ("# file ", "# completion ", "# puzzle ")
# How a workbook stores a tab or a line end.
CONTROL_CODE = re.compile("_x(000[9ADad])_")
Cells = dict[tuple[int, int], Any]  # by row and column, from 1


def sheet_as_csv(data: bytes, hints: Hints, headers: Collection[str] = ()) -> tuple[str, Table]:
    """The table has no cells, but says what was left aside, and where the text starts.

    A sheet with one of the `headers` at its top goes before the others.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            _refuse_hazards(data)
            return _chosen_sheet(data, hints, headers)
    except (InputError, MemoryError):
        raise
    except ImportError:
        raise missing_extra("xlsx", "xlsx") from None
    except Exception as error:
        # openpyxl passes on whatever its zip and XML libraries raise.
        cause = f"not a readable xlsx workbook: {quoted(str(error), 80)}; save the sheet as xlsx or CSV"
        raise InputError(cause) from None


def _refuse_hazards(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_TEXT_BYTES:
            raise too_large(MAX_TEXT_BYTES, " when unzipped")
        if any(b"<!DOCTYPE" in archive.read(part).replace(b"\0", b"") for part in archive.infolist()):
            raise InputError("it declares a DOCTYPE, and XML entities are never expanded")


def _chosen_sheet(data: bytes, hints: Hints, headers: Collection[str]) -> tuple[str, Table]:
    import openpyxl

    written, computed = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=each) for each in (False, True)
    )
    titles = [sheet.title for sheet in written.worksheets]
    headed = [title for title in titles if _columns_headed(written[title], headers)]
    if headed and hints.sheet not in headed:
        titles, hints = headed, replace(hints, sheet=None)
    unseen = (sheet.title for sheet in written.worksheets if sheet.sheet_state != "visible")
    hidden = [] if hints.sheet else list(unseen)
    if hints.sheet and hints.sheet not in titles:
        hint = suggestion(hints.sheet, titles) or f"; there are {listed(titles)}"
        raise InputError(f"no sheet is called {quoted(hints.sheet)}{hint}")
    wanted = (title for title in titles if hints.sheet in (None, title) and title not in hidden)
    sheets = {title: _cells(written[title]) for title in wanted}
    names = [
        title for title, cells in sheets.items() if any(cell.value is not None for cell in cells.values())
    ]
    notes = [f"the hidden sheet {quoted(each)} left aside" for each in hidden]
    if len(names) == 2 and _is_field_book(sheets[names[0]]):
        notes.append(f"the sheet {quoted(names.pop())} left aside")
    if len(names) > 1:
        raise InputError(
            f"{len(names)} sheets hold data, {listed(names)}: choose one, as in {option('sheet', names[0])}"
        )
    if not names:
        return "\n", Table([])
    formulas, results = sheets[names[0]], _cells(computed[names[0]])
    lines, columns = _area(formulas, hints)
    # A cost keeps all its digits, however it is shown.
    cost_columns = _columns_headed(computed[names[0]], headers)

    def field(place: tuple[int, int]) -> str:
        result = results.get(place)
        # A formula that gives "" is stored as a string without a value.
        is_blank = result and result.value is None and result.data_type != "str"
        if is_blank and formulas[place].value is not None:
            name = cell_name(place[0], place[1] - 1)
            raise InputError(f"the formula in {name} has no stored result: open the file and save it again")
        number_format = result.number_format if result and place[1] not in cost_columns else "General"
        return _field(result and result.value, number_format)

    rows = (",".join(field((line, column)) for column in columns) for line in lines)
    table = Table([], first_column=columns[0] - 1).noting(*notes)
    return "\n" * (lines[0] - 1) + "".join(re.sub(r"^(# .*?),*$", r"\1", row) + "\n" for row in rows), table


def _is_field_book(cells: Cells) -> bool:
    """`design` writes the same plan on a second sheet."""
    return [cells[1, j].value for j in (1, 2) if (1, j) in cells] == ["plot", "replicate"]


def _cells(sheet: Any) -> Cells:
    """Also those that have only a format, as the borders of an empty row do."""
    # The stated size is not to be trusted.
    sheet.reset_dimensions()
    cells, seen = Cells(), 0
    for row in sheet.iter_rows():
        checkpoint()
        if (seen := seen + len(row) + 1) > MOST_CELLS:
            raise InputError("the sheet is far too large: copy the square to a new one")
        cells |= {(cell.row, cell.column): cell for cell in row if hasattr(cell, "row")}
    return cells


def _area(cells: Cells, hints: Hints) -> tuple[range, range]:
    if hints.range:
        return area_of(hints.range)
    filled = [place for place, cell in cells.items() if cell.value is not None]
    bottom, right = map(max, zip(*filled, strict=True))
    # Cells that have only a format count as long as they adjoin.
    lines, columns = {i for i, j in cells if j <= right}, {j for i, j in cells if i <= bottom}
    while bottom + 1 in lines and bottom < LONGEST:
        bottom += 1
    while right + 1 in columns and right < WIDEST:
        right += 1
    area = range(1, bottom + 1), range(1, right + 1)
    if is_too_large(*area):
        raise InputError(
            f"the sheet is far larger than a square: choose its cells, as in {option('range', 'B2:E5')}"
        )
    return area


def _columns_headed(sheet: Any, names: Collection[str]) -> set[int]:
    if not names:
        return set()
    sheet.reset_dimensions()
    top = sheet.iter_rows(max_row=2 * MOST_TITLE_ROWS, values_only=True)
    return {j for row in top for j, value in enumerate(row, 1) if str(value).strip().lower() in names}


def _shown(value: object, number_format: str) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool) and number_format != "General":
        return shown_number(value, number_format)
    if isinstance(value, time):
        return shown_time(value, number_format)
    if isinstance(value, datetime):
        return str(as_label(value))
    text = CONTROL_CODE.sub(lambda code: chr(int(code[1], 16)), "" if value is None else str(value))
    return re.sub(r"\r\n?|\n", CELL_BREAK, text)


def _field(value: object, number_format: str) -> str:
    text = _shown(value, number_format)
    is_comment = OURS.match(text) or LAYER_COMMENT.match(text) or text.startswith(HEADINGS)
    if re.fullmatch(r"[\w.-]*", text) or (is_comment and visible(text) == text):
        return text
    return '"' + text.replace('"', '""') + '"'
