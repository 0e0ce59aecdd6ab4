"""How hard a puzzle is: the weakest reasoning that fills it without a guess."""

from functools import cached_property

import numpy as np

from qcpmodel.encode.boolean_model import BooleanModel, Triples
from qcpmodel.kernel import Stop, Strength, Tree, new_tree
from qcpmodel.model.cancellation import checkpoint
from qcpmodel.model.labels import HOLE, Square

LEVELS = ("easy", "medium", "hard", "expert")


class Reasoning:
    """On the model with further givens. Pre: those leave a completion."""

    def __init__(self, model: BooleanModel, stop: Stop) -> None:
        self.model, self.stop, self.cells = model, stop, model.cells

    @cached_property
    def singles(self) -> Tree:
        return new_tree(self.model, Strength.LINES, 0)

    @cached_property
    def matching(self) -> Tree:
        return new_tree(self.model, Strength.ALLDIFFERENT, 0)

    def ruled_out_by(self, frame: Square) -> Triples:
        given, triples = frame.ravel()[self.cells], self.model.triples
        return np.compress((given != HOLE) & (given != triples[:, 3]), triples, axis=0)

    def left_open(self, frame: Square, level: str) -> int:
        """The cells that this level's reasoning cannot fill. Pre: it is below expert."""
        tree = self.singles if level == "easy" else self.matching
        tree.enter(self.ruled_out_by(frame))
        if level == "hard":
            tree.try_triples(self.stop)
        checkpoint()
        return tree.holes

    def level(self, frame: Square) -> str:
        """Pre: it has one completion."""
        return next((level for level in LEVELS[:-1] if not self.left_open(frame, level)), LEVELS[-1])
