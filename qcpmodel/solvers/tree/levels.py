"""How hard a puzzle is: the weakest reasoning that fills it without a guess."""

import math
from functools import cached_property

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop, Strength, Tree, new_tree
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Square
from qcpmodel.model.settings import LEVELS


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

    def entered(self, tree: Tree, frame: Square) -> Tree:
        given, triples = frame.ravel()[self.cells], self.model.triples
        tree.enter(triples[(given != HOLE) & (given != triples[:, 3])])
        return tree

    def fills(self, frame: Square, level: str) -> bool:
        """Pre: the level is below expert."""
        if level == "hard":
            return self.trials(frame) < math.inf
        checkpoint()
        return not self.entered(self.singles if level == "easy" else self.matching, frame).holes

    def trials(self, frame: Square) -> float:
        """How many symbols it has to try, after matching. Infinite if that does not fill the square."""
        trials = self.entered(self.matching, frame).try_triples(self.stop)
        checkpoint()
        return math.inf if self.matching.holes else trials


def level_of(instance: Instance, stop: Stop) -> str:
    """Pre: it has one completion."""
    reasoning = Reasoning(model := lower(instance), stop)
    return next((level for level in LEVELS[:-1] if reasoning.fills(model.fixed, level)), LEVELS[-1])
