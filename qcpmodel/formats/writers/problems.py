"""A problem as a spec that needs no other file."""

from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import spelt
from qcpmodel.model.rule import block_text
from qcpmodel.model.shape import Side


def write_spec(instance: Instance) -> str:
    lines = [f"order {instance.order}"]
    for kind, labels in (
        ("symbols", instance.symbols),
        ("rows", instance.rows),
        ("columns", instance.columns),
    ):
        if instance.is_labelled or labels != tuple(range(1, len(labels) + 1)):
            lines.append(" ".join([kind, *map(spelt, labels)]))
    for constraint in (rule.constraint for rule in instance.rules):
        # A spec states a side only once.
        if not (isinstance(constraint, Side) and constraint.statement() in lines):
            lines.append(constraint.source(instance))
    if instance.holes < instance.givens.size:
        lines.append(block_text("grid", instance.grid))
    return "\n".join([*lines, ""])
