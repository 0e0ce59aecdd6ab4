"""Tells whether a statement means the same however the symbols are renamed."""

from qcpmodel.language.nodes import Node

# How a value answers to a renaming: it stays, it is renamed, or a tuple of those. None is any other way.
Effect = str | tuple["Effect", ...] | None
STAYS, IS_RENAMED = "stays", "is renamed"


def treats_symbols_alike(statement: Node) -> bool:
    """It does if it only asks which cells are equal."""
    return _effect(statement) == STAYS


def _effect(node: Node) -> Effect:
    if not node.reads:
        return STAYS
    effects = list(map(_effect, node.parts))
    if None in effects or node.op in ("variable", "mate", "column_of", "row_of"):
        return None
    if set(effects) == {STAYS}:
        return IS_RENAMED if node.op == "cell" else STAYS
    if node.op == "tuple":
        return tuple(effects)
    if node.op in ("for", "filter", "if") and effects.pop(0) != STAYS:
        return None
    if len(set(effects)) > 1:
        return None
    if node.op in ("distinct", "different") or (node.op == "compare" and node.data in ("=", "!=")):
        return STAYS
    return effects[0] if node.op in ("list", "for", "filter", "if") else None
