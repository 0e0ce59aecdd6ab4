"""Symmetry breaking, for when any one completion will do, and its undoing."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.rule import Symmetry, common_symmetry


def broken_symmetry(instance: Instance) -> Symmetry:
    """An isomorphism is broken only if the symbols cannot simply be renamed."""
    is_plain = all(rule.only_restricts_cells for rule in instance.rules)
    if instance.holes < instance.givens.size or is_plain:
        return Symmetry.NONE
    symmetry = common_symmetry(instance.rules)
    return symmetry & ~Symmetry.ELEMENTS if Symmetry.SYMBOLS in symmetry else symmetry


def has_symmetry_to_break(instance: Instance) -> bool:
    has_some = bool(instance.further or broken_symmetry(instance))
    return has_some and not (instance.binds_layers or instance.is_table)


def break_symmetry(instance: Instance, allowed: NDArray[np.bool_]) -> None:
    """Clears triples in `allowed` (layer, row, column, symbol), and keeps a completion if there is one.

    Pre: it has a symmetry to break, so any further layer's symbols can be renamed.
    """
    symmetry, in_order = broken_symmetry(instance), np.eye(instance.order, dtype=bool)
    (height, width), order = instance.shape, instance.order
    allowed[1:, 0] &= in_order[:width]
    if Symmetry.SYMBOLS in symmetry:
        allowed[0, 0] &= in_order[:width]
    if (Symmetry.ROWS in symmetry and height == order) or (Symmetry.COLUMNS in symmetry and width == order):
        allowed[0, :, 0] &= in_order[:height]
    if symmetry is Symmetry.ELEMENTS:
        # Number each cycle of the last column downwards, and no entry is more than 1 below its row
        # (Fujita, Slaney and Bennett).
        allowed[0, :, -1] &= ~np.tri(instance.order, k=-2, dtype=bool)


def kept_triples(instance: Instance) -> NDArray[np.bool_]:
    """Returns those that `break_symmetry` leaves, by layer, row, column and symbol."""
    allowed = np.ones((len(instance.layers), *instance.shape, instance.order), dtype=bool)
    break_symmetry(instance, allowed)
    return allowed


def shuffled(instance: Instance, squares: Square, seed: int) -> Square:
    """A random one of the completions that `break_symmetry` lets this one stand for."""
    if not has_symmetry_to_break(instance):
        return squares
    symmetry, order = broken_symmetry(instance), instance.order
    random, layers = np.random.default_rng(seed), instance.cropped(squares).copy()
    names = np.array([random.permutation(order) for _ in layers])
    for layer in range(1 if symmetry is Symmetry.NONE else 0, len(layers)):
        layers[layer] = names[layer][layers[layer]]
    if symmetry is Symmetry.ELEMENTS:
        layers = layers[:, np.argsort(names[0])][:, :, np.argsort(names[0])]
    for axis, kind in enumerate([Symmetry.ROWS, Symmetry.COLUMNS], 1):
        layers = random.permutation(layers, axis) if kind in symmetry else layers
    return instance.framed(layers)
