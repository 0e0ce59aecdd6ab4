"""Solutions and statistics, as MiniZinc expects them from a solver."""

from collections.abc import Mapping

from qcpmodel.flatzinc.flat_model import FlatModel

SEPARATOR, COMPLETE = "----------\n", "==========\n"
UNSATISFIABLE, UNKNOWN = "=====UNSATISFIABLE=====\n", "=====UNKNOWN=====\n"


def solution_text(model: FlatModel, values: Mapping[str, int]) -> str:
    lines = []
    for name in model.outputs:
        if name in model.variables:
            lines.append(f"{name} = {_literal(model.variables[name].kind, values[name])};\n")
            continue
        kind, entries, index_sets = model.arrays[name]
        listed = ", ".join(_literal(kind, values[each] if type(each) is str else each) for each in entries)
        sets = "".join(f"{each.start}..{each.stop - 1}, " for each in index_sets)
        lines.append(f"{name} = array{len(index_sets)}d({sets}[{listed}]);\n")
    return "".join(lines)


def statistics_text(statistics: Mapping[str, object]) -> str:
    return (
        "".join(f"%%%mzn-stat: {name}={value}\n" for name, value in statistics.items()) + "%%%mzn-stat-end\n"
    )


def _literal(kind: str, value: object) -> str:
    if kind == "bool":
        return "true" if value else "false"
    if isinstance(value, range | frozenset):
        return "{" + ", ".join(map(str, sorted(value))) + "}"
    return f"{value}.0" if kind == "float" and isinstance(value, int) else str(value)
