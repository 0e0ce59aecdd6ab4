"""A square as a table for a document."""

from collections.abc import Callable

from qcpmodel.base.errors import visible
from qcpmodel.formats.syntax.markup import to_latex, to_markdown
from qcpmodel.formats.tables.rows import CORNER, corner_label
from qcpmodel.formats.writers.spreadsheet import sheet_text
from qcpmodel.model.labels import Label, LabelRows, Labels


def write_markdown(labels: Labels, square: LabelRows) -> str:
    """Markdown needs a header, so without labels it is empty."""
    rows = [list(map(to_markdown, row)) for row in _texts(labels, square)]
    return markdown_table(rows if labels.is_labelled else [[""] * len(rows[0]), *rows], str.ljust)


def markdown_table(rows: list[list[str]], justify: Callable[[str, int], str]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    lines = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "".join(f"| {' | '.join(map(justify, line, widths))} |\n" for line in lines)


def write_latex(labels: Labels, square: LabelRows, box: tuple[int, int] | None = None) -> str:
    rows, (height, width) = _texts(labels, square), box or (1, 1)
    # An empty corner could be that of a table with labels.
    if not labels.is_labelled:
        rows[0][0] = rows[0][0] or "."
    lines = [f"\\begin{{tabular}}{{|{('c' * width + '|') * (len(rows[0]) // width)}}} \\hline"]
    for number, row in enumerate(rows, 1):
        ending = " \\hline" if number % height == 0 else ""
        lines.append(f"  {' & '.join(to_latex(text) or '{}' for text in row)} \\\\{ending}")
    return "\n".join([*lines, "\\end{tabular}", ""])


def _texts(labels: Labels, square: LabelRows) -> list[list[str]]:
    if not labels.is_labelled:
        return [list(map(_text, row)) for row in square]
    # Empty cells are holes, so under an empty corner a few labels could be givens.
    corner = corner_label(labels) if len({*labels.rows, *labels.columns}) > labels.order + 2 else CORNER
    body = ([name, *row] for name, row in zip(labels.rows, square, strict=True))
    return [[corner, *map(_text, labels.columns)], *(list(map(_text, row)) for row in body)]


def _text(label: Label | None) -> str:
    return "" if label is None else visible(sheet_text(label)) if isinstance(label, str) else str(label)
