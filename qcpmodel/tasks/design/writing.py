"""A design as the text of a file, and in words."""

import json
from collections.abc import Iterator
from itertools import chain, groupby
from operator import itemgetter

from qcpmodel.base.errors import InputError, counted, visible
from qcpmodel.formats.writers.field_book import field_book_text
from qcpmodel.formats.writers.forms import Sheet, displayed
from qcpmodel.model.labels import LabelRows, listed
from qcpmodel.tasks.design.balance import balance_text, shortfall
from qcpmodel.tasks.design.plans import Design, field_book, labels_of, remark_on_repeating, shown_squares

FOR_ANY_SHAPE = (None, "grid", "markdown", "latex", "svg", "csv", "tsv", "xlsx")
MOST_NAMES_SHOWN = 40


def summary(plan: Design) -> list[str]:
    """Returns its size and balance, the names that were read, and any remarks."""
    checked = f"{_size(plan)}, seed {plan.seed}; checked: {balance_text(plan.kind, plan.balance)}"
    remarks = [shortfall(plan.kind, plan.balance), remark_on_repeating(plan)]
    return [checked, *_names_read(plan), *filter(None, remarks)]


def _names_read(plan: Design) -> Iterator[str]:
    nouns = ("teams" if plan.fixtures else "treatments", "in the second set")
    for noun, labels in zip(nouns, labels_of(plan).layers, strict=False):
        if list(labels.symbols) != list(range(1, labels.order + 1)):
            yield f"{labels.order} {noun}: {listed(labels.symbols, MOST_NAMES_SHOWN)}"


def plan_text(
    plan: Design, form: str | None, is_book: bool, is_wide: bool = False
) -> tuple[str, list[Sheet]]:
    """With the further sheets, if it is for a workbook."""
    if is_wide:
        return field_book_text(wide_book(plan), form), []
    sheets = []
    if form == "xlsx" and is_book:
        lines = wide_book(plan)
        sheets.append((f"By {lines[0][0]}", field_book_text(lines, form)))
    return _text(plan, form, is_book), sheets


def wide_book(plan: Design) -> LabelRows:
    """With its header: a line for each row, such as a participant."""
    nouns = {"williams": ("participant", "period"), "round-robin": ("team", "round")}
    row, column = nouns.get(plan.kind, ("row", "column"))
    squares, numbers = shown_squares(plan), range(1, len(plan.square[0]) + 1)
    header = [f"{column}{number}{ending}" for ending in ("", "_second")[: len(squares)] for number in numbers]
    lines = zip(labels_of(plan).rows, *squares, strict=True)
    return [[row, *header], *([name, *chain(*layers)] for name, *layers in lines)]


def _size(plan: Design) -> str:
    if plan.fixtures:
        return f"{counted(len(plan.fixtures), 'game')} in {counted(len(plan.square[0]), 'round')}"
    return f"{len(plan.square)} rows of {len(plan.square[0])}"


def _text(plan: Design, form: str | None, is_book: bool) -> str:
    if form == "json":
        return json.dumps(plan.to_dict()) + "\n"
    if is_book:
        return field_book_text(field_book(plan), form)
    if plan.fixtures and form is None:
        return _fixture_list(plan)
    labels = labels_of(plan)
    if form not in FOR_ANY_SHAPE and (plan.fixtures or labels.shape != (labels.order, labels.order)):
        raise InputError(f"{form} holds one square, and this design is none; write csv, xlsx or a grid")
    return displayed(labels, shown_squares(plan), form or "grid")


def _fixture_list(plan: Design) -> str:
    """The home team stands first."""
    byes, lines = {bye["round"]: bye["team"] for bye in plan.byes}, []
    for turn, games in groupby(plan.fixtures, itemgetter("round")):
        lines += [f"Round {turn}", *(f"  {game['home']} v {game['away']}" for game in games)]
        if byes:
            lines.append(f"  {byes[turn]} has a bye")
    return "".join(visible(line) + "\n" for line in lines)
