"""The C++ inner loops. They release the GIL, and end when their Stop is requested."""

try:
    from qcpmodel.kernel._native import (
        Backtracker,
        JacobsonMatthews,
        Lookahead,
        Memo,
        Outcome,
        Partitions,
        Stop,
        Strength,
        Tree,
        Walk,
        dimacs_clauses,
        line_scales,
        line_sizes,
        new_counter,
        new_lookahead,
        new_population,
        new_tree,
        new_walk,
        transversals,
    )
except ModuleNotFoundError as error:
    raise ImportError(
        "this copy of qcpmodel has no compiled kernel: run Python outside the source folder, "
        "or install that folder with `pip install -e .`"
    ) from error

__all__ = [
    "Backtracker",
    "JacobsonMatthews",
    "Lookahead",
    "Memo",
    "Outcome",
    "Partitions",
    "Stop",
    "Strength",
    "Tree",
    "Walk",
    "dimacs_clauses",
    "line_scales",
    "line_sizes",
    "new_counter",
    "new_lookahead",
    "new_population",
    "new_tree",
    "new_walk",
    "transversals",
]
