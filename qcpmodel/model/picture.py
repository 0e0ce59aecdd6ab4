"""A square as an SVG picture: givens bold on grey, regions outlined."""

from html import escape
from itertools import product

from qcpmodel.model.constraints import Boxes, Diagonal, Regions
from qcpmodel.model.labels import Label, LabelRows, visible
from qcpmodel.model.problem import HOLE, Problem

HEIGHT, LETTER_WIDTH, PADDING, MARGIN = 32, 9, 14, 4
GIVEN_FILL, DIAGONAL_FILL, FOUND_INK, LABEL_INK = "#dcdcdc", "#fff3c4", "#1a56b0", "#555555"


def svg(problem: Problem, squares: list[LabelRows]) -> str:
    """The first of `squares` is the problem's own, and mates share its cells."""
    every = range(problem.order)
    texts = [[" ".join(_text(square[i][j]) for square in squares) for j in every] for i in every]
    rows, columns = (
        ([*map(_text, problem.rows)], [*map(_text, problem.columns)]) if problem._is_labelled else ([], [])
    )
    width = max(HEIGHT, _room([*columns, *(text for row in texts for text in row)]))
    left, top = MARGIN + (_room(rows) if rows else 0), MARGIN + (HEIGHT if columns else 0)
    size = left + width * problem.order + MARGIN, top + HEIGHT * problem.order + MARGIN

    def text(x: float, y: float, content: str, style: str) -> str:
        return f'<text x="{x:g}" y="{y + 5:g}" {style}>{escape(content)}</text>'

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}" '
        f'viewBox="0 0 {size[0]} {size[1]}" font-family="sans-serif" font-size="14" text-anchor="middle">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    parts += [
        text(left / 2, top + HEIGHT * (i + 0.5), row, f'fill="{LABEL_INK}"') for i, row in enumerate(rows)
    ]
    parts += [
        text(left + width * (j + 0.5), top / 2, name, f'fill="{LABEL_INK}"') for j, name in enumerate(columns)
    ]
    has_diagonals = Diagonal() in problem.constraints
    for i, j in product(every, every):
        x, y, given = left + width * j, top + HEIGHT * i, problem.givens[i, j] != HOLE
        on_diagonal = has_diagonals and j in (i, problem.order - 1 - i)
        fill = GIVEN_FILL if given else DIAGONAL_FILL if on_diagonal else "white"
        parts.append(
            f'<rect x="{x}" y="{y}" width="{width}" height="{HEIGHT}" fill="{fill}" stroke="#aaaaaa"/>'
        )
        style = 'font-weight="bold"' if given else f'fill="{FOUND_INK}"'
        parts.append(text(x + width / 2, y + HEIGHT / 2, texts[i][j], style))
    borders = "".join(
        f"M{left + width * j} {top + HEIGHT * i}" + (f"h{width}" if horizontal else f"v{HEIGHT}")
        for i, j, horizontal in _borders(problem)
    )
    parts.append(
        f'<path d="{borders}" fill="none" stroke="black" stroke-width="2.5" stroke-linecap="square"/>'
    )
    return "\n".join([*parts, "</svg>\n"])


def _text(label: Label | None) -> str:
    return "" if label is None else visible(str(label))


def _room(texts: list[str]) -> int:
    return PADDING + LETTER_WIDTH * max(map(len, texts))


def _borders(problem: Problem) -> list[tuple[int, int, bool]]:
    """(row, column, top edge rather than left) wherever two regions meet or the square ends."""
    area_of: dict[tuple[int, ...], list[str]] = {
        place: [] for place in product(range(problem.order), repeat=2)
    }
    for constraint in problem.constraints:
        if isinstance(constraint, Boxes | Regions):
            for name, places in constraint._areas(problem).items():
                for place in places:
                    area_of[place].append(name)
    return [
        (i, j, horizontal)
        for i, j in product(range(problem.order + 1), repeat=2)
        for horizontal, neighbour in ((True, (i - 1, j)), (False, (i, j - 1)))
        if area_of.get((i, j)) != area_of.get(neighbour)
    ]
