"""MiniZinc models with a variable for each cell, by rows, and all_different on every row and column."""

import math
import re

from qcpmodel.base.limits import MAX_ORDER
from qcpmodel.formats.tables.domains import table_of_domains
from qcpmodel.formats.tables.table import Table

REMARK = re.compile(r'"(?>(?:[^"\\\n]++|\\.)*)"?|%[^\n]*+|/\*(?s:.*?)(?:\*/|\Z)')
NUMBER = "-?[0-9]{1,9}"
VARIABLE = re.compile(
    rf"var ?(?:({NUMBER}) ?\.\. ?({NUMBER})|\{{([-0-9, ]*+)\}}) ?: ?(\w++)(?: ?= ?({NUMBER}))?"
)
ALL_DIFFERENT = re.compile(r"constraint all_?different(?:_int)? ?\( ?\[([\w, ]*+)\] ?\)(?: ?:: ?\w++)?")
# Any other file could hold a constraint, or be missing.
STANDARD_INCLUDE = re.compile(r'\binclude\s*+"(?:globals|all_?different(?:_int)?)\.mzn"')
# These say nothing of the square: an array that merely lists the variables serves the search.
HARMLESS = re.compile(
    r"(?!.*\b(?:constraint|include)\b)(?:output\b.*|solve\b.*\bsatisfy)"
    r"|array ?\[[-0-9. ]++\] ?of var int ?: ?\w++ ?= ?\[[\w, ]*+\]|"
)


def read_plain_model(text: str) -> Table | None:
    """None if it says anything more, or less."""
    domains, groups = dict[str, set[int]](), set[frozenset[str]]()
    for written in REMARK.sub(" ", STANDARD_INCLUDE.sub("", text)).split(";"):
        item = " ".join(written.split())
        if (found := VARIABLE.fullmatch(item)) and found[4] not in domains:
            domains[found[4]] = _domain(found)
        elif found := ALL_DIFFERENT.fullmatch(item):
            if len(set(names := re.findall(r"\w+", found[1]))) < len(names):
                return None
            groups.add(frozenset(names))
        elif not HARMLESS.fullmatch(item):
            return None
    order, cells = math.isqrt(len(domains)), list(domains)
    rows = [cells[i * order : (i + 1) * order] for i in range(order)]
    lines = set(map(frozenset, [*rows, *zip(*rows, strict=False)]))
    values = sorted(set().union(*domains.values()))
    is_latin = groups == lines or (order == 1 and not groups)
    if not is_latin or order**2 != len(cells) or not 0 < len(values) == order <= MAX_ORDER:
        return None
    return table_of_domains(dict(enumerate(domains.values())), values)


def _domain(found: re.Match[str]) -> set[int]:
    listed = map(int, re.findall(NUMBER, found[3] or ""))
    values = set(range(int(found[1]), int(found[2]) + 1)[: MAX_ORDER + 1] if found[1] else listed)
    return values & {int(found[5])} if found[5] else values
