"""MiniZinc models with a variable for each cell, by rows, and all_different on every row and column."""

import math
import re

from qcpmodel.formats.tables.domains import table_of_domains
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.limits import MAX_ORDER, checked_order

REMARK = re.compile(r'"(?>(?:[^"\\\n]++|\\.)*)"?|%[^\n]*+|/\*(?s:.*?)(?:\*/|\Z)')
NUMBER = "-?[0-9]{1,9}"
VARIABLE = re.compile(
    rf"var ?(?:({NUMBER}) ?\.\. ?({NUMBER})|\{{([-0-9, ]*+)\}}) ?: ?(\w++)(?: ?= ?({NUMBER}))?"
)
ALL_DIFFERENT = re.compile(r"constraint all_?different(?:_int)? ?\( ?\[([\w, ]*+)\] ?\)(?: ?:: ?\w++)?")
# These say nothing of the square: an array that merely lists the variables serves the search.
HARMLESS = re.compile(
    r"(?:include|output)\b.*|solve\b.*\bsatisfy|array ?\[[-0-9. ]++\] ?of var int ?: ?\w++ ?= ?\[[\w, ]*+\]|"
)


def read_minizinc_model(text: str) -> Table:
    domains: dict[str, set[int]] = {}
    groups: dict[frozenset[str], int] = {}
    line = 1
    for written in REMARK.sub(lambda found: "\n" * found[0].count("\n"), text).split(";"):
        item = " ".join(written.split())
        start = line + written[: len(written) - len(written.lstrip())].count("\n")
        line += written.count("\n")
        if (found := VARIABLE.fullmatch(item)) and found[4] not in domains:
            domains[found[4]] = _domain(found)
        elif (found := ALL_DIFFERENT.fullmatch(item)) and len(
            set(names := re.findall(r"\w+", found[1]))
        ) == len(names):
            groups[frozenset(names)] = start
        elif not HARMLESS.fullmatch(item):
            raise _unread(quoted(item, 60), start)
    order, cells = checked_order(math.isqrt(len(domains))), list(domains)
    rows = [cells[i * order : (i + 1) * order] for i in range(order)]
    lines = set(map(frozenset, [*rows, *zip(*rows, strict=False)]))
    for group in groups.keys() - lines:
        raise _unread("an all_different on other cells than a row or column", groups[group])
    if order**2 != len(cells) or (order > 1 and lines - groups.keys()):
        raise InputError(
            "not a Latin square: it needs a variable for each cell, and all_different on every line"
        )
    values = sorted(set().union(*domains.values()))
    if len(values) != order:
        raise InputError(
            f"not a Latin square: it has order {order}, but its variables take {len(values)} values"
        )
    return table_of_domains(dict(enumerate(domains.values())), values)


def _domain(found: re.Match[str]) -> set[int]:
    listed = map(int, re.findall(NUMBER, found[3] or ""))
    values = set(range(int(found[1]), int(found[2]) + 1)[: MAX_ORDER + 1] if found[1] else listed)
    return values & {int(found[5])} if found[5] else values


def _unread(what: str, line: int) -> InputError:
    advice = "remove it, and state any rule in a spec"
    cause = f"{what} is not part of a plain Latin square, and cannot be left out: {advice}"
    return InputError(cause, line=line)
