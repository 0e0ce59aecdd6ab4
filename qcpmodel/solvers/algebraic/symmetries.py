"""The symmetries worth assuming: an abelian group shifts two of the three axes, or most of all three."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qcpmodel.base.errors import counted
from qcpmodel.model.instance import Instance
from qcpmodel.model.rule import Symmetry
from qcpmodel.solvers.algebraic.algebra import Group, Numbers, abelian_groups, addition
from qcpmodel.solvers.tuning import MOST_ORBITS

NAMES = {
    "rc": "rows and columns",
    "rcs": "rows, columns and symbols",
    "rs": "rows and symbols",
    "cs": "columns and symbols",
}


@dataclass(frozen=True)
class GroupAction:
    group: Group
    axes: str  # those that it moves, as in `Indexed`
    orbits: int
    fixed: int
    interleaves: bool = False  # how its copies lie on a longer axis

    def __str__(self) -> str:
        fixed = f", with {counted(self.fixed, 'fixed point')}" if self.fixed else ""
        return f"{' x '.join(f'Z{order}' for order in self.group)} on {NAMES[self.axes]}{fixed}"

    def generators(self) -> Iterator[tuple[Numbers, int]]:
        """Permutations, with their orders. Orbits mirror each other in pairs, to keep the antidiagonal."""
        size, sums = math.prod(self.group), addition(self.group)
        points = np.arange(size * self.orbits + self.fixed)
        left = points[: size * ((self.orbits + 1) // 2)].reshape(-1, size)
        orbits = np.vstack([left, points[-1] - left])[: self.orbits]
        for index, order in enumerate(self.group):
            images = points.copy()
            images[orbits] = orbits[:, sums[math.prod(self.group[index + 1 :])]]
            yield images, order

    def along(self, images: Numbers, length: int) -> Numbers:
        """Returns one of those on an axis of any length, with as many copies as fit. The rest is fixed."""
        points, (copies, rest) = np.arange(length), divmod(length, len(images))
        if self.interleaves:
            return np.append(points[:rest], points[rest:].reshape(len(images), copies)[images])
        moved = points[: length - rest].reshape(copies, len(images))
        return np.append(moved[:, images], points[length - rest :])


def actions_for(instance: Instance, symmetry: Symmetry | None) -> list[GroupAction]:
    """Where the axes differ in length, a group may also act on the shortest side, and so on copies of it."""
    found = [] if instance.has_table else actions(instance.shape, symmetry)
    if symmetry is None and (instance.has_table or not instance.is_square):
        for action in actions((min(instance.shape),) * 2, None):
            found += [action] * instance.has_table + [replace(action, interleaves=True)]
    return sorted(found, key=_rank_unseen) if symmetry is None else found


def actions(shape: tuple[int, int], symmetry: Symmetry | None) -> list[GroupAction]:
    """Those that this symmetry of the rules allows, or else all. Larger groups leave less to search."""
    order, found = max(shape), []
    allowed = {
        "rc": shape[0] == shape[1],
        "rs": shape[0] == order,
        "cs": shape[1] == order,
        "rcs": shape[0] == shape[1],
    }
    if symmetry is not None:
        allowed["rc"] = False
        allowed["rs"] &= Symmetry.ROWS | Symmetry.SYMBOLS in symmetry
        # Where both are free, one is the other transposed.
        allowed["cs"] &= Symmetry.COLUMNS | Symmetry.SYMBOLS in symmetry and not allowed["rs"]
        allowed["rcs"] &= Symmetry.ELEMENTS in symmetry
    for axes in filter(allowed.__getitem__, allowed):
        # Fixed points form a subsquare, for which both rows and columns must move.
        for fixed in range(order // 3 + 1 if axes == "rcs" else 1):
            for orbits in range(1, MOST_ORBITS + 1):
                size, rest = divmod(order - fixed, orbits)
                if size > 2 and not rest:
                    found += [GroupAction(group, axes, orbits, fixed) for group in abelian_groups(size)]
    return sorted(found, key=lambda each: -math.prod(each.group))


def _rank_unseen(action: GroupAction) -> int:
    """If nothing is known of the rules, the plain cyclic shifts lead. Most designs have one of them."""
    is_plain = len(action.group) == action.orbits == 1 and action.fixed <= 1
    return list(NAMES).index(action.axes) if is_plain else len(NAMES)
