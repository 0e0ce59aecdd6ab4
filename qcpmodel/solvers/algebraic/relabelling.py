"""Permutes the rows, columns and symbols of a square until it fits the givens and the restricted cells."""

from collections.abc import Iterator

import numpy as np

from qcpmodel.model.labels import Mask
from qcpmodel.model.rule import Symmetry
from qcpmodel.runtime.job import Searcher, completed, refuted
from qcpmodel.solvers.algebraic.algebra import Numbers
from qcpmodel.solvers.tuning import SECONDS_PER_PROPAGATION, SECONDS_PER_STEP

OPEN = -1
AXES = Symmetry.ROWS, Symmetry.COLUMNS, Symmetry.SYMBOLS


class Relabelling:
    """`maps` has a slot for each axis, which takes the problem's rows, columns or symbols to the square's."""

    def __init__(self, layers: Numbers, permitted: Mask, symmetry: Symmetry) -> None:
        self.layers, self.permitted, self.order = layers, permitted, permitted.shape[-1]
        self.sizes = *layers.shape[1:], self.order
        # An isomorphism is one map that serves all three axes.
        is_isomorphism = Symmetry.SYMBOLS not in symmetry and Symmetry.ELEMENTS in symmetry
        self.slots = (0, 0, 0) if is_isomorphism else (0, 1, 2)
        self.start = np.array([np.arange(self.order)] * 3)
        for slot, kind in zip(self.slots, AXES, strict=True):
            if is_isomorphism or kind in symmetry:
                self.start[slot] = OPEN
        choices = permitted.sum(axis=2)
        self.pins = np.argwhere(permitted & (choices == 1)[..., np.newaxis]).T
        self.restricted = np.argwhere((choices != 1) & (choices < self.order)).T
        self.step_seconds = SECONDS_PER_STEP + SECONDS_PER_PROPAGATION * self.pins.size / 3
        # By the axis that is sought, and then by the other two.
        self.third = np.full((3, self.order, self.order), OPEN)
        triples = [*np.indices(layers.shape[1:]), layers[0]]
        for axis in range(3):
            self.third[axis, triples[axis - 2], triples[axis - 1]] = triples[axis]

    def search(self, random: np.random.Generator, in_order: bool) -> Searcher:
        """Depth first. It finds the relabelled layers, or that there are none."""
        stack = [iter([self.start.copy()])]
        while stack:
            if (maps := next(stack[-1], None)) is None:
                stack.pop()
            elif self._propagate(maps):
                if (choice := self._next_choice(maps)) is None:
                    yield self.step_seconds
                    return completed(self._applied(maps, random))
                stack.append(self._branches(maps, *choice, random, in_order))
            yield self.step_seconds
        return refuted()

    def _images(self, maps: Numbers, places: Numbers) -> Numbers:
        return np.asarray(maps[np.array(self.slots[: len(places)])[:, np.newaxis], places])

    def _propagate(self, maps: Numbers) -> bool:
        """Two of a pinned triple's images decide the third."""
        while True:
            images = self._images(maps, self.pins)
            missing = (images == OPEN).sum(axis=0)
            if (self.third[2, images[0], images[1]] != images[2])[missing == 0].any():
                return False
            if not (missing == 1).any():
                break
            for axis, slot in enumerate(self.slots):
                due = (missing == 1) & (images[axis] == OPEN)
                found = self.third[axis, images[axis - 2, due], images[axis - 1, due]]
                maps[slot, self.pins[axis, due]] = found
                if (found == OPEN).any():
                    return False
        ordered = np.sort(maps)
        return not (np.diff(ordered) == 0)[ordered[:, 1:] != OPEN].any() and self._keeps_restrictions(maps)

    def _keeps_restrictions(self, maps: Numbers) -> bool:
        """As far as the maps already tell what a cell holds."""
        rows, columns = self._images(maps, self.restricted)
        sources = np.full(self.order + 1, OPEN)
        sources[maps[self.slots[2]]] = np.arange(self.order)
        held = sources[self.layers[0, rows, columns]]
        is_known = (rows != OPEN) & (columns != OPEN) & (held != OPEN)
        return bool(self.permitted[(*self.restricted, held)][is_known].all())

    def _next_choice(self, maps: Numbers) -> tuple[int, int] | None:
        """An axis and an index: for the pins first, and always where the fewest images are missing."""
        for places in (self.pins, self.restricted):
            is_open = self._images(maps, places) == OPEN
            if places is self.restricted and places.size and maps[self.slots[2]].min() == OPEN:
                return 2, int(maps[self.slots[2]].argmin())
            if is_open.any():
                best = np.where(is_open.any(axis=0), is_open.sum(axis=0), 4).argmin()
                return (axis := int(is_open[:, best].argmax())), int(places[axis, best])
        return None

    def _unused(self, maps: Numbers, axis: int) -> Numbers:
        return np.setdiff1d(np.arange(self.sizes[axis]), maps[self.slots[axis]])

    def _branches(
        self, maps: Numbers, axis: int, index: int, random: np.random.Generator, in_order: bool
    ) -> Iterator[Numbers]:
        unused = self._unused(maps, axis)
        for image in unused if in_order else random.permutation(unused):
            child = maps.copy()
            child[self.slots[axis], index] = image
            yield child

    def _applied(self, maps: Numbers, random: np.random.Generator) -> Numbers:
        images = []
        for axis, size in enumerate(self.permitted.shape):
            images.append(own := maps[self.slots[axis], :size])
            own[own == OPEN] = random.permutation(self._unused(maps, axis))[: (own == OPEN).sum()]
        layers = self.layers[:, images[0]][:, :, images[1]]
        layers[0] = np.argsort(images[2])[layers[0]]
        return layers
