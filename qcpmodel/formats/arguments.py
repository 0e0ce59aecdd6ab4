"""Whatever a caller holds a problem or a square in, as what inner code takes."""

import os
from collections.abc import Iterable

from qcpmodel.formats.source import PathLike
from qcpmodel.model.grids import Grid, label_rows, labels_of
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.problem import Problem, instance_of

Source = Problem | Grid | PathLike


def as_instance(problem: Source) -> Instance:
    if isinstance(problem, Instance):
        return problem
    if isinstance(problem, str | os.PathLike):
        from qcpmodel.formats.reading import read

        problem = read(problem)
    return instance_of(problem if isinstance(problem, Problem) else Problem(problem))


def as_claim(instance: Instance, square: Source, mates: Iterable[Grid] = ()) -> list[LabelRows]:
    """A supposed completion and its mates, with labelled lines in the instance's order."""
    from qcpmodel.formats.reading import claim_hints, only_piece
    from qcpmodel.formats.tables.table import Table

    if isinstance(square, str | os.PathLike):
        table = only_piece(square, claim_hints(instance, None)).claim(instance)
    else:
        labels = labels_of(square)
        own = list(map(label_rows, getattr(square, "mates", [])))
        table = Table(label_rows(square), rows=labels.get("rows"), columns=labels.get("columns"), mates=own)
        table = table.with_labels(instance.rows, instance.columns) if instance.is_labelled else table
    return [table.cells, *(list(map(label_rows, mates)) or table.mates)]
