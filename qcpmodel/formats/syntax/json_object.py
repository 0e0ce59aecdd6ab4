"""A JSON object with the square under one key: our own output, and data files such as PyCSP3's."""

import json
import re
from dataclasses import replace
from typing import Any

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.base.limits import checked_integer
from qcpmodel.base.numerals import whole
from qcpmodel.base.parsing import refuse_deep_nesting
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.syntax.line import table_of_record
from qcpmodel.formats.syntax.records import CHARACTERS, LEAST_ORDER, record_in
from qcpmodel.formats.tables.cells import bare_label
from qcpmodel.formats.tables.long import is_long_header, read_long_rows
from qcpmodel.formats.tables.rows import Row
from qcpmodel.formats.tables.table import Table, titled
from qcpmodel.model.grids import label_rows
from qcpmodel.model.labels import Label, as_label, required_label

ORDER_KEYS = {"n", "order", "size"}
LABEL_KEYS = ("symbols", "rows", "columns")
# These cannot state a constraint: descriptions, and the rest of what `solve --json` prints.
REMARKS = {"name", "title", "comment", "description", "source", "file", "status", "solver", "seed"}
REMARKS |= {"seconds", "stats", "cost", "bound", "optimal", "broken", "how", "changes", "kind", "balance"}
LISTS = ("broken", "changes")  # of objects, which are no cells


def read_json(text: str, hints: Hints) -> Table:
    refuse_deep_nesting(text := re.sub(r"(?m)^#.*", "", text))
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"broken JSON: {error.msg}", line=error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"broken JSON: {quoted(str(error), 60)}") from None
    if table := _puzzles(content if isinstance(content, list) else [content], hints):
        return table
    if not isinstance(content, dict):
        return _records(content, hints, None) if _starts_with(content, dict) else Table(label_rows(content))
    if not isinstance(named := content.pop("layers", {}), dict):
        raise InputError('"layers" must be an object, with the rows of each layer by its name')
    layers = titled(_list(content, "mates") or [], named)
    grids = [key for key, value in content.items() if _starts_with(value, list | dict)]
    grids = [key for key in grids if key not in LISTS] or grids
    if len(grids) != 1:
        raise InputError(f"it must hold one list of rows, not {len(grids)}")
    listed, stated = content.pop(grids[0]), next((content[key] for key in ORDER_KEYS if key in content), None)
    if _starts_with(listed, dict):
        table = _records(listed, hints, stated and whole(bare_label(str(stated))))
    else:
        table = Table(label_rows(listed))
    sides = {key: checked_integer(key, content.pop(key), 1) for key in ("height", "width") if key in content}
    sides |= {"table": 1} if content.pop("table", False) is True else {}
    symbols, rows, columns = (_list(content, key) for key in LABEL_KEYS)
    order = len(symbols or table.used) if "table" in sides else table.order
    for key, value in content.items():
        if key in ORDER_KEYS and whole(bare_label(str(value))) != order:
            raise InputError(f"{quoted(key)} is {quoted(value)}, but the square has order {order}")
        if key not in ORDER_KEYS | REMARKS:
            raise _unknown(key)
    labels = None if symbols is None else list(map(required_label, symbols))
    table = replace(table, rows=rows or table.rows, columns=columns or table.columns)
    table = replace(table, symbols=labels or table.symbols, layers=layers or table.layers).with_sides(sides)
    remarks = sorted(content.keys() & REMARKS)
    return table.noting(f"left aside {', '.join(remarks)}") if remarks else table


def _unknown(key: str) -> InputError:
    return InputError(
        f"we know no meaning for the key {quoted(key)}, which may state a constraint: remove it"
    )


def _puzzles(objects: list[Any], hints: Hints) -> Table | None:
    """Objects that have a puzzle as a line of characters."""
    tables = []
    for each in objects:
        if not isinstance(each, dict) or any(_starts_with(value, list | dict) for value in each.values()):
            return None
        words = [value for value in each.values() if isinstance(value, str) and CHARACTERS.fullmatch(value)]
        longest = [word for word in words if len(word) == max(map(len, words))]
        if not (record := record_in(" ".join(longest), hints)) or len(record.cells) < LEAST_ORDER**2:
            return None
        for key, value in each.items():
            if isinstance(value, bool | list | dict):
                raise _unknown(key)
        rest = [
            f"{key}: {value}" for key, value in each.items() if value not in longest or value in record.rest
        ]
        tables.append(table_of_record(record, hints).dropping("left aside", rest))
    return replace(tables[0], more=tables[1:]) if tables else None


def _starts_with(value: Any, kind: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def _records(records: list[Any], hints: Hints, order: Any) -> Table:
    """Such as {"row": 0, "column": 2, "value": 1}, one for each given."""
    keys = list(records[0])
    if not all(isinstance(each, dict) and each.keys() == set(keys) for each in records):
        raise InputError("each record in the list needs the same keys")
    header = Row(0, list(keys))
    for pair in ("xy", "ij", "rc"):
        if not hints.columns and len(keys) == 3 and set(pair) < set(keys):
            hints = replace(hints, columns=[*pair, *(set(keys) - set(pair))])
    if not is_long_header(header, hints):
        raise InputError(
            f"say which keys hold the row, the column and the symbol: {option('columns', keys[:3])}"
        )
    rows = [Row(0, [_cell(each[key]) for key in keys]) for each in records]
    return read_long_rows(header, rows, hints, order)


def _cell(value: Any) -> Label:
    return "" if (label := as_label(value)) is None else bare_label(str(label))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = {key.lower(): value for key, value in pairs}
    if len(content) < len(pairs):
        raise InputError("a key is stated twice")
    return content


def _list(content: dict[str, Any], key: str) -> list[Any] | None:
    if not isinstance(value := content.pop(key, None), list | None):
        raise InputError(f"{quoted(key)} must be a list")
    return value
