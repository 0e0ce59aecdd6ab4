"""Best-first search for a puzzle that trying one symbol at a time cannot solve. A step replaces one given."""

import heapq
import math
from collections.abc import Iterator
from random import Random

import numpy as np

from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Place, Square
from qcpmodel.solvers import tuning
from qcpmodel.solvers.tree.levels import Reasoning


def expert_puzzle(
    reasoning: Reasoning, rules: Instance, givens: Square, orbits: list[list[Place]], random: Random
) -> tuple[Square, Square] | None:
    """With its answer, which keeps the givens of the rules. A puzzle that takes more trials scores higher."""
    order, fixed = rules.order, np.flatnonzero(rules.givens != HOLE)
    backtracks = tuning.SHORT_BACKTRACKS // 2
    # The first and the last cell of each orbit, which may be one.
    ends = np.array([[row * order + column for row, column in (each[0], each[-1])] for each in orbits])
    heap, seen = [(0.0, 0.0, givens.ravel())], set[bytes]()
    for _ in range(min(tuning.CLIMBING_STEPS, order**4 // 2)):
        score, _, puzzle = heap[0]
        heapq.heapreplace(heap, (score * tuning.CLIMBING_FATIGUE, random.random(), puzzle))
        fewer, given = puzzle.copy(), ends[puzzle[ends[:, 0]] != HOLE]
        fewer[given[random.randrange(len(given))] if len(given) else []] = HOLE
        if (key := b"without" + fewer.tobytes()) in seen:
            continue
        seen.add(key)
        tree = reasoning.entered(reasoning.singles, fewer)
        answers = tree.collect(tuning.SHORT_LISTING, tree.backtracks + backtracks, reasoning.stop)
        if not tree.failed or tree.depth:
            continue
        for other, answer in _made_unique(fewer, answers, ends, order):
            if other.tobytes() in seen or (len(fixed) and (answer[fixed] != rules.givens.flat[fixed]).any()):
                continue
            seen.add(other.tobytes())
            if (trials := reasoning.trials(other)) == math.inf:
                return other.reshape(order, order), answer.reshape(order, order)
            heapq.heappush(heap, (-trials, random.random(), other))
    return None


def _made_unique(
    puzzle: Square, answers: Square, ends: Square, order: int
) -> Iterator[tuple[Square, Square]]:
    """By at most one more orbit of givens, from all its answers."""
    if len(answers) == 1:
        yield puzzle, answers[0]
    else:
        codes = (np.arange(len(ends)) * order + answers[:, ends[:, 0]]) * order + answers[:, ends[:, 1]]
        for which, orbit in np.argwhere(np.bincount(codes.ravel())[codes] == 1).tolist():
            other, answer, (first, last) = puzzle.copy(), answers[which], ends[orbit].tolist()
            other[first], other[last] = answer[first], answer[last]
            yield other, answer
