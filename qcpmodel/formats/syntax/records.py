"""Finds the puzzle among the fields of a line, beside a name, a rating, its regions or its answer."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from qcpmodel.base.errors import InputError
from qcpmodel.formats.hints import Hints

HOLES = set(".-_*?")
FIELD = re.compile(r"""[^\s,;:|"']++""")
CHARACTERS = re.compile(r"[0-9A-Za-z.\-_*?]++")
DECIMAL = re.compile(r"-?[0-9]++\.[0-9]++")
NUMBERS = re.compile(r"(?>(?:[0-9]{1,2}+|-1|[._?*-])?(?: *+[,;] *+|[ \t]++|$))+")
# Below this order, a line could be any word or number. Below the second, any code in a table could be one.
LEAST_ORDER, LEAST_SURE_ORDER = 4, 9
MOST_FIELDS = 1_300


class Record(NamedTuple):
    cells: Sequence[str]
    regions: str | None = None
    has_answer: bool = False
    rest: tuple[str, ...] = ()


def record_in(line: str, hints: Hints, is_marked: bool = False) -> Record | None:
    """If `is_marked`, the line is known to be a square."""
    content = line.partition("#")[0].strip()
    fields = FIELD.findall(content)
    if len(fields) > MOST_FIELDS or (len(fields) > 1 and re.match(r"[^ ,;\[{]*+[\[{]|.*= ?\[", content)):
        return None
    if not (squares := [each for each in fields if _is_square(each, fields, hints, is_marked)]):
        return _numbers(content)
    if len(fields) == 1:
        return Record(fields[0])
    size = max(map(len, squares))
    alike = [each for each in fields if len(each) == size and CHARACTERS.fullmatch(each)]
    # Regions and answers have each of their labels equally often.
    uneven = [each for each in squares if len(each) == size and not _is_even(each)]
    puzzle = max(uneven, key=_holes) if uneven else alike[0]
    if sum(_holes(each) > math.isqrt(size) for each in uneven) > 1:
        raise InputError("this line has two puzzles: put each on a line of its own")
    regions, has_answer, rest = None, False, []
    fields.remove(puzzle)
    for field in fields:
        is_even = field in alike and _is_even(field)
        is_latin = is_even and _is_latin(field) and set(puzzle) - HOLES - {"0"} <= set(field)
        cells = zip(puzzle, field, strict=True)
        if is_latin and all(given in (held, "0") or given in HOLES for given, held in cells):
            has_answer = True
        elif is_even and not is_latin and not regions:
            regions = field
        else:
            rest.append(field)
    return Record(puzzle, regions, has_answer, tuple(rest))


def _is_square(field: str, fields: list[str], hints: Hints, is_marked: bool) -> bool:
    order, is_alone = math.isqrt(len(field)), len(fields) == 1
    if order**2 != len(field) or not CHARACTERS.fullmatch(field):
        return False
    if is_marked or (is_alone and 1 < order == len(list(hints.symbols or ()))):
        return True
    symbols = set(field) - HOLES - {"0", str(hints.hole)}
    if len(symbols) > order:
        return False
    if order < LEAST_ORDER:
        return order > 1 and ".." in field and is_alone
    if field is fields[0] or order >= LEAST_SURE_ORDER:
        return True
    others = sum(len(each) != len(field) for each in fields)
    return bool(symbols) and not DECIMAL.fullmatch(field) and (".." in field or others < 3)


def _numbers(content: str) -> Record | None:
    """All cells of a square in one long row, between spaces or commas."""
    if not NUMBERS.fullmatch(content):
        return None
    cells = re.split(r" *+[,;] *+|[ \t]++", content)
    order, numbers = math.isqrt(len(cells)), {int(each) for each in cells if each.isdigit()}
    if order < LEAST_ORDER or order**2 != len(cells) or not numbers <= set(range(order + 1)):
        return None
    return Record([str(int(each)) if each.isdigit() else "." for each in cells])


def _holes(field: str) -> int:
    return sum(map(field.count, [*HOLES, "0"]))


def _is_even(field: str) -> bool:
    times = Counter(field)
    return HOLES.isdisjoint(times) and set(times.values()) == {math.isqrt(len(field))}


def _is_latin(field: str) -> bool:
    order = math.isqrt(len(field))
    lines = (line for at in range(order) for line in (field[at * order : (at + 1) * order], field[at::order]))
    return all(len(set(line)) == order for line in lines)
