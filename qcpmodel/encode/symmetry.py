"""Symmetry breaking, for when any one completion will do, and its undoing."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.rule import Freedom, common_freedom

LINES = Freedom.ROWS, Freedom.COLUMNS


def _freedom(instance: Instance) -> Freedom:
    """The one that is broken. An isomorphism is, only if the symbols cannot simply be renamed."""
    if instance.holes < instance.givens.size or all(rule.cell_level for rule in instance.rules):
        return Freedom.NOTHING
    freedom = common_freedom(instance.rules)
    return freedom & ~Freedom.ELEMENTS if Freedom.SYMBOLS in freedom else freedom


def break_symmetry(instance: Instance, allowed: NDArray[np.bool_]) -> None:
    """Clears triples in `allowed` (layer, row, column, symbol), and keeps a completion if there is one."""
    freedom, in_order = _freedom(instance), np.eye(instance.order, dtype=bool)
    height, width = instance.shape
    # Nothing binds a mate's symbols, so they can always be renamed.
    allowed[1:, 0] &= in_order[:width]
    if Freedom.SYMBOLS in freedom:
        allowed[0, 0] &= in_order[:width]
    if any(
        kind in freedom and size == instance.order for kind, size in zip(LINES, instance.shape, strict=True)
    ):
        allowed[0, :, 0] &= in_order[:height]
    if freedom is Freedom.ELEMENTS:
        # Number each cycle of the last column downwards, and no entry is more than 1 below its row
        # (Fujita, Slaney and Bennett).
        allowed[0, :, -1] &= ~np.tri(instance.order, k=-2, dtype=bool)


def shuffled(instance: Instance, squares: Square, seed: int) -> Square:
    """A random one of the completions that `break_symmetry` lets this one stand for."""
    freedom, order = _freedom(instance), instance.order
    if freedom is Freedom.NOTHING and not instance.mates:
        return squares
    random, layers = np.random.default_rng(seed), instance.cropped(squares).copy()
    names = np.array([random.permutation(order) for _ in layers])
    for layer in range(1 if freedom is Freedom.NOTHING else 0, len(layers)):
        layers[layer] = names[layer][layers[layer]]
    if freedom is Freedom.ELEMENTS:
        layers = layers[:, np.argsort(names[0])][:, :, np.argsort(names[0])]
    for axis, kind in enumerate(LINES, 1):
        layers = random.permutation(layers, axis) if kind in freedom else layers
    return instance.framed(layers)
