"""Whatever a caller holds a problem or a square in, as what inner code takes."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

from qcpmodel.formats.source import PathLike
from qcpmodel.model.grids import Grid, label_rows, labels_of
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.problem import Problem, instance_of
from qcpmodel.model.result import Result

Source = Problem | Grid | PathLike


def as_instance(problem: Source) -> Instance:
    if isinstance(problem, Instance):
        return problem
    if isinstance(problem, str | os.PathLike):
        from qcpmodel.formats.reading import read

        problem = read(problem)
    return instance_of(problem if isinstance(problem, Problem) else Problem(problem))


def as_claim(
    instance: Instance, square: Source, mates: Iterable[Grid] = (), layers: Mapping[str, Grid] | None = None
) -> list[LabelRows]:
    """A supposed completion and its layers, with labelled lines in the instance's order."""
    from qcpmodel.formats.reading import claim_hints, only_piece
    from qcpmodel.formats.tables.table import Table, titled

    if isinstance(square, str | os.PathLike):
        table = only_piece(square, claim_hints(instance, None)).claim(instance)
    else:
        labels = labels_of(square)
        own = titled(getattr(square, "mates", []), square.layers if isinstance(square, Result) else {})
        table = Table(label_rows(square), rows=labels.get("rows"), columns=labels.get("columns"), layers=own)
        table = table.with_labels(instance.rows, instance.columns) if instance.is_labelled else table
    return replace(table, layers={**table.layers, **titled(mates, layers or {})}).squares(instance.titles)
