"""A design in the user's own treatments, and its field book."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from numbers import Integral
from random import Random, SystemRandom
from typing import Any

import numpy as np

from qcpmodel.constraints import Mates, MateSymbols
from qcpmodel.formats.writers.field_book import field_book_header
from qcpmodel.model.brief import brief
from qcpmodel.model.errors import InputError, option, quoted, suggestion
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Label, LabelRows, Labels, distinct_labels, required_label
from qcpmodel.model.limits import MAX_ORDER, MAX_PLOTS, MAX_SEED, checked_integer
from qcpmodel.tasks.design.balance import balance_of
from qcpmodel.tasks.design.layouts import layout

KINDS = ("latin", "graeco", "williams", "youden")
DEFAULT_SECONDS = 60.0

Treatments = int | Iterable[Label]


@dataclass(frozen=True)
class Design:
    """`square` lists all rows, one replicate after another. A Graeco-Latin design's second set is in `mates`.

    `balance` says how often each treatment, or each pair, was counted in each place.
    """

    kind: str
    square: LabelRows
    mates: list[LabelRows]
    seed: int
    balance: dict[str, int]
    _labels: Instance = field(repr=False, compare=False)

    __repr__ = brief

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_labels"}

    def to_pandas(self) -> Any:
        """The field book: a line for each plot."""
        import pandas

        header, *lines = field_book(self)
        return pandas.DataFrame(lines, columns=header)

    def _repr_svg_(self) -> str:
        from qcpmodel.model.picture import svg

        return svg(replace(self._labels, rules=()), [self.square, *self.mates])


def design(
    kind: str,
    treatments: Treatments,
    *,
    rows: int | None = None,
    second: Treatments | None = None,
    seed: int | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
) -> Design:
    """A randomized "latin", "graeco", "williams" or "youden" design, for some names or so many treatments.

    `rows` is for the whole design. `second` names the second set of a Graeco-Latin one. Without a `seed`, a
    new one is drawn. Raises InputError if there is no such design, and TimeoutError if none is found.
    """
    if kind not in KINDS:
        raise InputError(f"no design is called {quoted(kind)}{suggestion(kind, KINDS)}")
    if second is not None and kind != "graeco":
        raise InputError(f"only a Graeco-Latin design has a second set of treatments ({option('second')})")
    names = _names(treatments)
    others = _names(len(names) if second is None else second)
    if len(others) != len(names):
        raise InputError(f"there are {len(names)} treatments, but {len(others)} in the second set")
    rows = None if rows is None else checked_integer(option("rows"), rows, 1, MAX_PLOTS // len(names))
    seed = SystemRandom().getrandbits(32) if seed is None else seed
    seed = checked_integer(option("seed"), seed, 0, MAX_SEED)
    layers = layout(kind, len(names), rows, Random(seed), time_limit)
    lines = [tuple(range(1, size + 1)) for size in layers.shape[1:]]
    constraints = [Mates(1), MateSymbols(others)] if kind == "graeco" else []
    rules = tuple(each.rule(Labels(names, *lines)) for each in constraints)
    labels = Instance(names, lines[0], lines[1], np.full_like(layers[0], HOLE), rules)
    squares = labels.labelled_layers(layers)
    return Design(kind, squares[0], squares[1:], seed, balance_of(kind, squares), labels)


def labels_of(plan: Design) -> Instance:
    """For writers. With replicates it has more rows than a problem could."""
    return plan._labels


def field_book(plan: Design) -> LabelRows:
    """With its header. Each square is a replicate, and rows are numbered through them all."""
    instance, lines = labels_of(plan), labels_of(plan).long_rows([plan.square, *plan.mates])
    plots = ([plot + 1, plot // instance.order**2 + 1, *line] for plot, line in enumerate(lines))
    return [field_book_header(instance), *plots]


def _names(treatments: Treatments) -> tuple[Label, ...]:
    if isinstance(treatments, str) or not isinstance(treatments, Iterable | Integral):
        raise InputError(f"treatments are a number or a list of names, not {quoted(treatments)}")
    names = list(map(required_label, treatments)) if isinstance(treatments, Iterable) else None
    stated = treatments if names is None else len(names)
    count = checked_integer("the number of treatments", stated, 2, MAX_ORDER)
    if names and "" in names:
        raise InputError("a treatment's name is empty")
    return distinct_labels("treatments", names, count)
