"""Permutes the rows, columns and symbols of a design until it fits the givens and the restricted cells."""

from collections.abc import Iterator

import numpy as np

from qcpmodel.model.labels import Mask
from qcpmodel.model.rule import Freedom
from qcpmodel.solvers.algebraic.algebra import Numbers

OPEN = -1
AXES = Freedom.ROWS, Freedom.COLUMNS, Freedom.SYMBOLS


class Relabelling:
    """A map takes each row, column and symbol of the problem to one of the design. It has a line an axis."""

    def __init__(self, layers: Numbers, permitted: Mask, freedom: Freedom) -> None:
        self.layers, self.permitted, self.order = layers, permitted, permitted.shape[-1]
        self.sizes = *layers.shape[1:], self.order
        # An isomorphism is one line that serves all three axes.
        is_alike = Freedom.SYMBOLS not in freedom and Freedom.ELEMENTS in freedom
        self.lines = (0, 0, 0) if is_alike else (0, 1, 2)
        self.start = np.array([np.arange(self.order)] * 3)
        self.start[
            [line for line, axis in zip(self.lines, AXES, strict=True) if is_alike or axis in freedom]
        ] = OPEN
        choices = permitted.sum(axis=2)
        self.pins = np.argwhere(permitted & (choices == 1)[..., np.newaxis]).T
        self.restricted = np.argwhere((choices != 1) & (choices < self.order)).T
        # By the axis that is sought, and then by the other two.
        self.third = np.full((3, self.order, self.order), OPEN)
        triples = [*np.indices(layers.shape[1:]), layers[0]]
        for axis in range(3):
            self.third[axis, triples[axis - 2], triples[axis - 1]] = triples[axis]

    def search(self, random: np.random.Generator, in_order: bool) -> Iterator[Numbers | None]:
        """Depth first. It yields None for each step, and ends with the relabelled layers if there are any."""
        stack = [iter([self.start.copy()])]
        while stack:
            if (maps := next(stack[-1], None)) is None:
                stack.pop()
            elif self._propagate(maps):
                if (choice := self._next_choice(maps)) is None:
                    yield self._applied(maps, random)
                    return
                stack.append(self._branches(maps, *choice, random, in_order))
            yield None

    def _images(self, maps: Numbers, places: Numbers) -> Numbers:
        return np.asarray(maps[np.array(self.lines[: len(places)])[:, np.newaxis], places])

    def _propagate(self, maps: Numbers) -> bool:
        """Two of a pinned triple's images decide the third."""
        while True:
            images = self._images(maps, self.pins)
            missing = (images == OPEN).sum(axis=0)
            if (self.third[2, images[0], images[1]] != images[2])[missing == 0].any():
                return False
            if not (missing == 1).any():
                break
            for axis, line in enumerate(self.lines):
                due = (missing == 1) & (images[axis] == OPEN)
                maps[line, self.pins[axis, due]] = found = self.third[
                    axis, images[axis - 2, due], images[axis - 1, due]
                ]
                if (found == OPEN).any():
                    return False
        ordered = np.sort(maps)
        return not (np.diff(ordered) == 0)[ordered[:, 1:] != OPEN].any() and self._keeps_restrictions(maps)

    def _keeps_restrictions(self, maps: Numbers) -> bool:
        """As far as the maps already tell what a cell holds."""
        rows, columns = self._images(maps, self.restricted)
        sources = np.full(self.order + 1, OPEN)
        sources[maps[self.lines[2]]] = np.arange(self.order)
        held = sources[self.layers[0, rows, columns]]
        is_known = (rows != OPEN) & (columns != OPEN) & (held != OPEN)
        return bool(self.permitted[(*self.restricted, held)][is_known].all())

    def _next_choice(self, maps: Numbers) -> tuple[int, int] | None:
        """An axis and an index: for the pins first, and always where the fewest images are missing."""
        for places in (self.pins, self.restricted):
            is_open = self._images(maps, places) == OPEN
            if places is self.restricted and places.size and maps[self.lines[2]].min() == OPEN:
                return 2, int(maps[self.lines[2]].argmin())
            if is_open.any():
                best = np.where(is_open.any(axis=0), is_open.sum(axis=0), 4).argmin()
                return (axis := int(is_open[:, best].argmax())), int(places[axis, best])
        return None

    def _unused(self, maps: Numbers, axis: int) -> Numbers:
        return np.setdiff1d(np.arange(self.sizes[axis]), maps[self.lines[axis]])

    def _branches(
        self, maps: Numbers, axis: int, index: int, random: np.random.Generator, in_order: bool
    ) -> Iterator[Numbers]:
        unused = self._unused(maps, axis)
        for image in unused if in_order else random.permutation(unused):
            child = maps.copy()
            child[self.lines[axis], index] = image
            yield child

    def _applied(self, maps: Numbers, random: np.random.Generator) -> Numbers:
        images = []
        for axis, size in enumerate(self.permitted.shape):
            images.append(own := maps[self.lines[axis], :size])
            own[own == OPEN] = random.permutation(self._unused(maps, axis))[: (own == OPEN).sum()]
        layers = self.layers[:, images[0]][:, :, images[1]]
        layers[0] = np.argsort(images[2])[layers[0]]
        return layers
