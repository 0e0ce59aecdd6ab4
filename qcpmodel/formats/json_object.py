"""A JSON object with the square under one key: our own output, and data files such as PyCSP3's."""

import json
from typing import Any

from qcpmodel.formats.cells import bare_label
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.grids import label_rows
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, required_label
from qcpmodel.model.limits import checked_integer
from qcpmodel.model.parsing import refuse_deep_nesting
from qcpmodel.model.shape import sides_of

ORDER_KEYS = {"n", "order", "size"}
LABEL_KEYS = ("symbols", "rows", "columns")
# These cannot state a constraint: descriptions, and the rest of what `solve --json` prints.
REMARKS = {
    "name",
    "title",
    "comment",
    "description",
    "source",
    "file",
    "status",
    "solver",
    "seed",
    "seconds",
    "stats",
    *("cost", "bound", "optimal", "how"),
}


def read_json(text: str) -> Table:
    refuse_deep_nesting(text)
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"broken JSON: {error.msg}", line=error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"broken JSON: {quoted(str(error), 60)}") from None
    if not isinstance(content, dict):
        return Table(label_rows(content))
    mates = [label_rows(mate) for mate in _list(content, "mates") or []]
    grids = [
        key
        for key, value in content.items()
        if isinstance(value, list) and value and isinstance(value[0], list)
    ]
    if len(grids) != 1:
        raise InputError(f"it must hold one list of rows, not {len(grids)}")
    cells = label_rows(content.pop(grids[0]))
    sides = {key: checked_integer(key, content.pop(key), 1) for key in ("height", "width") if key in content}
    symbols, rows, columns = (_list(content, key) for key in LABEL_KEYS)
    for key, value in content.items():
        if key in ORDER_KEYS and bare_label(str(value)) != (order := max(len(cells), len(cells[0]))):
            raise InputError(f"{quoted(key)} is {quoted(value)}, but the square has order {order}")
        if key not in ORDER_KEYS | REMARKS:
            raise InputError(f"we know no meaning for the key {quoted(key)}, which may state a constraint")
    labels = None if symbols is None else list(map(required_label, symbols))
    table = Table(cells, symbols=labels, rows=rows, columns=columns, mates=mates).with_sides(sides)
    remarks = sorted(content.keys() & REMARKS)
    return table.noting(f"left aside {', '.join(remarks)}") if remarks else table


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = {key.lower(): value for key, value in pairs}
    if len(content) < len(pairs):
        raise InputError("a key is stated twice")
    return content


def _list(content: dict[str, Any], key: str) -> list[Any] | None:
    if not isinstance(value := content.pop(key, None), list | None):
        raise InputError(f"{quoted(key)} must be a list")
    return value


def write_json(instance: Instance, square: LabelRows) -> str:
    labels = {"rows": instance.rows, "columns": instance.columns} if instance.is_labelled else {}
    sides = sides_of(rule.constraint for rule in instance.rules)
    return (
        json.dumps(
            {"order": instance.order, **sides, "symbols": instance.symbols, **labels, "square": square}
        )
        + "\n"
    )
