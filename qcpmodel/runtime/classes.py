"""A listing that keeps one completion of each class."""

import numpy as np

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.kernel import Classes, Equivalence, Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, Labels, Square
from qcpmodel.model.settings import EQUIVALENCES
from qcpmodel.runtime.listing import Listing
from qcpmodel.runtime.verified import contradiction, verified


def equivalence_named(up_to: str) -> Equivalence:
    if up_to not in EQUIVALENCES:
        raise InputError(f"{option('up_to')} must be one of {', '.join(EQUIVALENCES)}, not {quoted(up_to)}")
    return Equivalence[up_to.upper().replace("-", "_")]


def new_classes(labels: Labels, equivalence: Equivalence) -> Classes:
    """For isomorphism, each row and column is the element that identities take it for."""
    if labels.is_table:
        raise InputError(f"`classify` and {option('up_to')} need a Latin square, and this is a table")
    if not labels.is_square and equivalence is not Equivalence.ISOTOPY:
        raise InputError(f"a rectangle has classes only up to isotopy ({option('up_to', 'isotopy')})")
    cells = np.arange(labels.order**2, dtype=np.int32).reshape(labels.order, labels.order)
    if equivalence is Equivalence.ISOMORPHISM:
        cells = cells[np.ix_(*labels.operands)]
    return Classes(*labels.shape, equivalence, cells)


class ClassListing(Listing):
    """Its numbers are those of classes."""

    def __init__(self, instance: Instance, limit: float, shows: bool, up_to: str, stop: Stop) -> None:
        super().__init__(instance, limit, 0, shows)
        if instance.further:
            cause = "sorts single squares into classes, and so not with `mates` or a `layer`"
            raise InputError(f"{option('up_to')} {cause}")
        self.equivalence, self.stop = equivalence_named(up_to), stop
        self.classes = new_classes(instance, self.equivalence)

    def offer(self, squares: Square, solver: str) -> bool:
        found = verified(self.instance, squares, solver)
        if not self.wanted or not self.classes.add(np.ascontiguousarray(squares, dtype=np.int16), self.stop):
            return False
        self.admit(found)
        return True

    def admit(self, found: list[LabelRows]) -> None:
        self.listed = self.total
        super().admit(found)

    def conclude(self, total: int) -> None:
        """`total` may count several of a class."""
        if total < self.total:
            raise contradiction(f"there are at least {self.total} classes", f"a whole search met {total}")
        # After a stop, or at the limit, some may have gone unclassified.
        self.is_exact = bool(self.wanted) and not self.stop.requested
