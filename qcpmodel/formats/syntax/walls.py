"""A square that is drawn with a border line above each row, where the walls enclose its regions."""

import re
from dataclasses import replace
from itertools import pairwise, product

from qcpmodel.base.errors import InputError
from qcpmodel.formats.syntax.delimited import field_label
from qcpmodel.formats.syntax.ruled import Paste, beside_the_table
from qcpmodel.formats.tables.rows import Row
from qcpmodel.model.labels import LabelRows, Place

BORDER = re.compile(r"[-=+|#*: \u2500-\u257f]++")
OUTER_BORDER = re.compile(r"[-=+#*\u2500-\u257f]{5,}+")
# By thickness: none or dotted, thin, thick.
UPRIGHT = (" :\u2506\u250a\u254e", "|\u2502", "#\u2503\u2551")
LEVEL = (" \u2504\u2508\u254c", "-\u2500", "#=\u2501\u2550")


def walled(text: str) -> Paste | None:
    """None unless some inner walls are thicker than others."""
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    borders = [index for index, (_, line) in enumerate(lines) if OUTER_BORDER.fullmatch(line)]
    drawn = lines[borders[0] : borders[-1] + 1] if borders else []
    picture, order = [line for _, line in drawn], len(drawn) // 2
    if order < 3 or len(drawn) % 2 == 0 or len(set(map(len, picture))) > 1:
        return None
    pitch, rest = divmod(len(picture[0]) - 1, order)
    if rest or pitch < 2 or not all(map(BORDER.fullmatch, picture[::2])):
        return None
    walls = _walls(picture, pitch)
    if -1 in walls.values() or len(set(walls.values())) < 2:
        return None
    thickest = max(walls.values())
    names = _areas(order, {pair for pair, thickness in walls.items() if thickness < thickest})
    rows = []
    for number, line in drawn[1::2]:
        texts = (line[left + 1 : left + pitch] for left in range(0, len(line) - 1, pitch))
        rows.append(Row(number, [field_label(text.strip()) for text in texts]))
    paste = beside_the_table(Paste(rows, False), [each for each in lines if each not in drawn])
    return _with_areas(paste, names)


def _walls(picture: list[str], pitch: int) -> dict[tuple[Place, Place], int]:
    """The thickness between each two neighbours; -1 where something else stands there."""

    def thickness(sign: str, kinds: tuple[str, ...]) -> int:
        return next((index for index, signs in enumerate(kinds) if sign in signs), -1)

    walls, order = {}, len(picture) // 2
    for i, j in product(range(order), range(1, order)):
        walls[(i, j - 1), (i, j)] = thickness(picture[2 * i + 1][j * pitch], UPRIGHT)
        walls[(j - 1, i), (j, i)] = thickness(picture[2 * j][i * pitch + pitch // 2], LEVEL)
    return walls


def _areas(order: int, doors: set[tuple[Place, Place]]) -> LabelRows:
    """Each cell's area, from 1."""
    names: LabelRows = [[None] * order for _ in range(order)]
    count = 0
    for start in product(range(order), repeat=2):
        if names[start[0]][start[1]]:
            continue
        count, waiting = count + 1, [(start[0], start[1])]
        while waiting:
            i, j = here = waiting.pop()
            names[i][j] = count
            beside = [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)]
            reached = (other for other in beside if (min(here, other), max(here, other)) in doors)
            waiting += [other for other in reached if not names[other[0]][other[1]]]
    return names


def _with_areas(paste: Paste, names: LabelRows) -> Paste | None:
    order, cells = len(names), [name for row in names for name in row]
    width, height = names[0].count(1), [row[0] for row in names].count(1)
    are_straight = len({tuple(a == b for a, b in pairwise(row)) for row in names}) == 1 and (
        len({tuple(a == b for a, b in pairwise(column)) for column in zip(*names, strict=True)}) == 1
    )
    odd = next((name for name in cells if cells.count(name) != order), None)
    if are_straight:
        # Boxes, or else the rules of an ordinary table.
        is_boxed = odd is None and min(width, height) > 1
        return replace(paste, groups=[width] * height, bands=[height]) if is_boxed else None
    if odd is not None:
        row, column = divmod(cells.index(odd), order)
        raise InputError(
            f"its walls enclose {cells.count(odd)} cells around ({row + 1}, {column + 1}), "
            f"but a region has {order}: mend them, or state cages in a spec",
            line=paste.rows[row].line,
        )
    return replace(paste, regions=names)
