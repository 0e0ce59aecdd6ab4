"""Puzzles: givens that have exactly one completion, and none to spare."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, LabelRows, Place, Square
from qcpmodel.model.settings import LEVELS, Settings
from qcpmodel.runtime.job import Answer, Job
from qcpmodel.runtime.supervise import supervise
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers.execute import pursue, run_plan
from qcpmodel.solvers.plan import Goal, opens_with_short_search
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.random_squares import random_square
from qcpmodel.solvers.tree.levels import Reasoning, level_of
from qcpmodel.solvers.tree.short_search import backtrack
from qcpmodel.solvers.tuning import CLIMBING_ORDER
from qcpmodel.tasks.generate.climbing import expert_puzzle

# From a cell's row and column, and the last of each, to its partner.
SYMMETRIES: dict[str, Callable[[int, int, int, int], Place]] = {
    "none": lambda row, column, bottom, right: (row, column),
    "rotate": lambda row, column, bottom, right: (bottom - row, right - column),
    "mirror": lambda row, column, bottom, right: (row, right - column),
    "diagonal": lambda row, column, bottom, right: (column, row),
}
TOO_LATE = "the time limit was reached before the puzzle was made"
# At a level, unless there is a time limit. A climb takes far longer than any other attempt.
MOST_ATTEMPTS, MOST_CLIMBS = 1_000, 40


class Puzzle(NamedTuple):
    instance: Instance
    answer: LabelRows


class NoPuzzle(InputError):
    """The rules have no completion."""


def make_puzzle(rules: Instance, symmetry: str, level: str | None, settings: Settings) -> Puzzle:
    """The answer keeps any givens that come with the rules. Raises TimeoutError if it gives up."""
    rules.require_latin("generate puzzle")
    if rules.further:
        raise InputError("a puzzle's givens are all in one square, so it cannot have `mates` or a `layer`")
    if level not in (None, *LEVELS):
        raise InputError(f"{option('level')} must be one of {', '.join(LEVELS)}, not {quoted(level)}")
    job = Job(rules, settings)
    maker = _Maker(job, _orbits(rules, symmetry), level)
    puzzle = supervise(
        maker.puzzle, job.stop, settings.time_limit, lambda: {"cells_to_try": len(maker.untried)}
    )
    if puzzle is None:
        raise TimeoutError(TOO_LATE)
    return puzzle


def _orbits(instance: Instance, symmetry: str) -> list[list[Place]]:
    if symmetry not in SYMMETRIES:
        raise InputError(
            f"{option('symmetry')} must be one of {', '.join(SYMMETRIES)}, not {quoted(symmetry)}"
        )
    if symmetry == "diagonal":
        instance.require_square(symmetry)
    ends = [size - 1 for size in instance.shape]
    pairs = ((place, SYMMETRIES[symmetry](*place, *ends)) for place in instance.all_places)
    return [sorted({place, partner}) for place, partner in pairs if place <= partner]


class _Maker:
    def __init__(self, job: Job, orbits: list[list[Place]], level: str | None) -> None:
        self.job, self.orbits, self.level, self.random = job, orbits, level, Random(job.settings.seed)
        self.is_small, self.untried = opens_with_short_search(Features(job), Goal.COUNT), orbits

    def puzzle(self) -> Puzzle:
        """Without a time limit it gives up after some attempts, as the level may not exist."""
        rules = self.job.instance
        climbs = self.level == "expert" and rules.is_square and rules.order <= CLIMBING_ORDER
        attempts = MOST_CLIMBS if climbs else MOST_ATTEMPTS
        for _ in range(attempts) if self.job.settings.time_limit is None else count():
            answer = self._answer()
            givens = self._thinned(answer, answer)
            if climbs and not self._has_level(givens):
                if not (found := expert_puzzle(self._reasoning, rules, givens, self.orbits, self.random)):
                    continue
                givens, answer = self._thinned(*found), found[1]
            if self._has_level(givens):
                givens.flags.writeable = False
                puzzle = rules.with_givens(givens)
                return Puzzle(puzzle, verified(puzzle, puzzle.framed(answer[np.newaxis]), "auto")[0])
        raise TimeoutError(
            f"none of {attempts:,} attempts gave a puzzle of level {self.level}, and these rules may have "
            "none; with a time limit, it tries until then"
        )

    def _thinned(self, givens: Square, answer: Square) -> Square:
        """One pass suffices: a given that is needed now is needed among fewer, too."""
        rules, self.untried = self.job.instance, [each for each in self.orbits if givens[each[0]] != HOLE]
        self.random.shuffle(self.untried)
        while self.untried:
            fewer, orbit = givens.copy(), self.untried.pop()
            for place in orbit:
                fewer[place] = HOLE
            if self.level is None or self.level == "expert":
                is_spare = not self._has_another(rules.with_givens(fewer), answer, orbit)
            else:
                is_spare = self._reasoning.fills(rules.framed(fewer[np.newaxis]), self.level)
            if is_spare:
                givens = fewer
        return givens

    @cached_property
    def _reasoning(self) -> Reasoning:
        rules = self.job.instance
        return Reasoning(lower(rules.with_givens(np.full_like(rules.givens, HOLE))), self.job.stop)

    def _has_level(self, givens: Square) -> bool:
        return (
            self.level is None or level_of(self.job.instance.with_givens(givens), self.job.stop) == self.level
        )

    def _answer(self) -> Square:
        rules = self.job.instance
        if not rules.rules and rules.holes == rules.givens.size:
            return random_square(rules.order, self.random)
        # On one thread, so that the seed decides it.
        settings = replace(self.job.settings, threads=1, seed=self.random.getrandbits(64))
        answer = pursue(Job(rules, settings, stop=Stop(self.job.stop)), Goal.SOLVE)
        if (square := _square_of(rules, answer)) is None:
            raise NoPuzzle("these rules and givens have no completion, so there is no puzzle")
        return square

    def _has_another(self, puzzle: Instance, answer: Square, orbit: list[Place]) -> bool:
        """Pre: with the orbit's cells given too, it has none."""
        from qcpmodel.constraints import CellNotIn

        if self.job.stop.requested:
            raise TimeoutError(TOO_LATE)
        if self.is_small:
            _, found, _, is_all = backtrack(puzzle, 2, self.job.seed)
            if is_all or found == 2:
                return found == 2
        for row, column in orbit:
            cell = puzzle.rows[row], puzzle.columns[column]
            other = CellNotIn(cell, [puzzle.symbols[answer[row, column]]])
            barred = replace(puzzle, rules=(*puzzle.rules, other.rule(puzzle)))
            question = self.job.part(instance=barred, whole=self.job)
            if _square_of(barred, run_plan(question, Goal.SOLVE)) is not None:
                return True
        return False


def _square_of(instance: Instance, answer: Answer) -> Square | None:
    if not answer.decided:
        raise TimeoutError(TOO_LATE)
    if answer.squares is None:
        return None
    verified(instance, answer.squares, answer.solver or "auto")
    square: Square = instance.cropped(answer.squares)[0].copy()
    return square
