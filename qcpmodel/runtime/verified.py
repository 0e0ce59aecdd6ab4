"""The boundary between the engines and the rest. A square passes it before it is shown, counted or kept."""

import math

from qcpmodel.base.errors import SolverError
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, LabelRows, Square
from qcpmodel.verifier.violations import completion_violations, extension_violations

WRONG_ANSWER = "gave a wrong answer"


def verified(instance: Instance, squares: Square | None, solver: str) -> list[LabelRows]:
    """The claimed completion with all its layers, in the problem's own symbols."""
    found = _labelled(instance, squares, solver)
    for violation in completion_violations(instance, found):
        raise wrong_answer(solver, violation)
    return found


def verified_extension(instance: Instance, square: Square, method: str) -> LabelRows:
    [found] = _labelled(instance, square, method)
    for violation in extension_violations(instance, found):
        raise wrong_answer(method, violation)
    return found


def is_completion(instance: Instance, squares: Square) -> bool:
    """For an engine that expects some of its candidates to fail."""
    try:
        verified(instance, squares, "")
    except SolverError:
        return False
    return True


def wrong_answer(solver: str, violation: str) -> SolverError:
    return SolverError(f"{solver} {WRONG_ANSWER}: {violation}")


def contradiction(one: str, other: str) -> SolverError:
    return SolverError(f"two results contradict each other: {one}, and {other}")


def _labelled(instance: Instance, squares: Square | None, solver: str) -> list[LabelRows]:
    if squares is not None and squares.size == len(instance.layers) * math.prod(instance.frame):
        layers = instance.cropped(squares)
        pairs = zip(instance.layers, layers, strict=True)
        if all(set(held.ravel().tolist()).issubset(range(HOLE, own.order)) for own, held in pairs):
            return instance.labelled_layers(layers)
    raise wrong_answer(solver, "not a square on the problem's symbols")
