"""Mates through transversals, after Euler and Parker: each symbol of a mate takes one transversal."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.permitted import stated_choices
from qcpmodel.kernel import Partitions, transversals
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask, Place, Square
from qcpmodel.runtime.job import Job, once
from qcpmodel.solvers import tuning
from qcpmodel.terms.tabulation import table_of
from qcpmodel.terms.terms import Term, lines_in

LOOSE = -1


@dataclass
class Mate:
    """What the rules ask of one mate. All of it only filters transversals."""

    choices: Mask
    areas: list[list[Place]]

    @classmethod
    def of(cls, layer: Instance) -> "Mate":
        areas = (area for rule in layer.rules if rule.given_mate is None for area in rule.areas.values())
        return cls(stated_choices(layer), [area for area in areas if area])

    def take(self, term: Term) -> bool:
        """Adds a condition on its cells, if that is on a single one or keeps some distinct."""
        cells = [part.data[1:3] for part in term.parts if part.op == "line"]
        if term.only_line:
            self.choices[term.only_line.data[1:3]] &= table_of(term) == 1
        elif term.op == "distinct" and term.data is None and len(set(cells)) == len(term.parts):
            self.areas.append(cells)
        else:
            return False
        return True

    @cached_property
    def loose(self) -> list[int]:
        """The largest set of symbols that may stand in the same cells, and so can trade names."""
        alike = defaultdict(list)
        for symbol, plane in enumerate(np.moveaxis(self.choices, 2, 0)):
            alike[plane.tobytes()].append(symbol)
        return max(alike.values(), key=len)

    @property
    def only_names_symbols(self) -> bool:
        """Every transversal meets a row or a column once, so rules within one favour no square."""
        rows, columns = np.nonzero(~self.choices.all(axis=2))
        return not self.areas and min(len(set(rows)), len(set(columns))) <= 1

    def options(self, known: Square, job: Job) -> tuple[NDArray[np.uint8], Square]:
        """Returns the columns of each transversal of the known squares, and the symbol that it is for."""
        order, is_settled = len(self.choices), self.choices.sum(axis=2) == 1
        # The kernel takes an area for a square in which only its cells have the same symbol.
        marks = np.tile(np.arange(1, 1 + order**2).reshape(order, order), (len(self.areas), 1, 1))
        for own, area in zip(marks, self.areas, strict=True):
            own[tuple(np.transpose(area))] = 0
        squares, found, labels = np.concatenate([known, marks], dtype=np.int16), [], list[int]()
        # A symbol must pass through each full area, and all the cells that have no other choice.
        full = (marks[[len(area) == order for area in self.areas]] == 0).sum(axis=0)
        for symbol in (each for each in range(order) if each not in self.loose[1:]):
            due = full + (is_settled & self.choices[..., symbol])
            columns = transversals(order, squares, self.choices[..., symbol].copy(), job.stop)
            needed = full.sum() // order + (is_settled & self.choices[..., symbol]).sum()
            found.append(columns[due[np.arange(order), columns].sum(axis=1) == needed])
            labels += [LOOSE if symbol == self.loose[0] else symbol] * len(found[-1])
        return np.concatenate(found), np.array(labels, dtype=np.int16)


class Mating:
    """Completions come in families, whose members differ only in the names of the mates' loose symbols."""

    def __init__(self, job: Job, first: Instance | None, mates: list[Mate]) -> None:
        """Without a `first` square to be found, the one mate is the problem's own square."""
        self.job, self.first, self.mates, self.order = job, first, mates, job.instance.order
        self.nothing = np.zeros((0, len(job.instance.layers), self.order, self.order), dtype=np.int16)

    @property
    def family_size(self) -> int:
        return math.prod(math.factorial(len(mate.loose)) for mate in self.mates)

    def members(self, layers: Square) -> Iterator[Square]:
        """Of one family."""

        def renamed(done: list[Square]) -> Iterator[Square]:
            if len(done) == len(layers):
                yield np.array(done)
                return
            names, loose = np.arange(self.order, dtype=np.int16), self.mates[len(done) - len(layers)].loose
            for renaming in permutations(loose):
                names[loose] = renaming
                yield from renamed([*done, names[layers[len(done)]]])

        return renamed(list(layers[: -len(self.mates)]))

    def families(
        self, known: Square, random: np.random.Generator, batch: int, at: int = 0
    ) -> Iterator[Square]:
        """Yields arrays with the layers of one member of each. An empty one marks a slice of work."""
        for mates in self._mates_of(known, self.mates[at], random, batch):
            if at + 1 == len(self.mates):
                layers = np.hstack([np.broadcast_to(known, (len(mates), *known.shape)), mates[:, np.newaxis]])
                yield layers[:, -self.nothing.shape[1] :]
                continue
            yield self.nothing
            for mate in mates:
                yield from self.families(np.array([*known, mate]), random, batch, at + 1)

    def _mates_of(
        self, known: Square, mate: Mate, random: np.random.Generator, batch: int
    ) -> Iterator[Square]:
        order, stop, (columns, labels) = self.order, self.job.stop, mate.options(known, self.job)
        shuffled, named = random.permutation(len(columns)), sorted(set(range(order)) - set(mate.loose))
        columns, labels = columns[shuffled], labels[shuffled]
        partitions = Partitions(order, columns, labels, np.array(named, dtype=np.int16))
        while not partitions.exhausted and not stop.requested:
            chosen = partitions.next(batch, tuning.steps_in_a_slice(tuning.SECONDS_PER_WORK), stop)
            names = labels[chosen]
            names[names == LOOSE] = np.tile(mate.loose, len(chosen))
            mates = np.zeros((len(chosen), order, order), dtype=np.int16)
            mates[np.arange(len(chosen))[:, None, None], np.arange(order), columns[chosen]] = names[..., None]
            yield mates


@once
def mating(job: Job) -> Mating | None:
    """None unless the problem asks for mates, whose rules only restrict cells or keep them distinct."""
    instance = job.instance
    if not instance.is_square:
        return None
    if not instance.further:
        is_mate = any(rule.given_mate is not None for rule in instance.rules)
        is_simple = all(rule.cell_level or rule.allows_holes for rule in instance.rules)
        return Mating(job, None, [Mate.of(instance)]) if is_mate and is_simple else None
    in_layers = (rule for layer in instance.further for rule in layer.rules)
    are_simple = all(rule.allows_holes and rule.given_mate is None for rule in in_layers)
    if not (instance.orthogonal_mates and are_simple and not instance.has_table):
        return None
    mates = list(map(Mate.of, instance.further))
    if not (first := _first_square(instance, mates)):
        return None
    # It goes through the first squares, which must not be far more than their mates.
    choices = stated_choices(first).sum()
    leads = all(mate.only_names_symbols or mate.choices.sum() >= choices for mate in mates)
    return Mating(job, first, mates) if leads else None


def _first_square(instance: Instance, mates: list[Mate]) -> Instance | None:
    """Returns it alone, once the mates have taken their conditions; or None if they cannot take one."""
    rules = []
    for rule in instance.rules:
        if rule.layers_read:
            own, known = [], set(rule.orthogonal.values())
            for term in (term for term in rule.conditions if term not in known):
                layer, *others = {line.data[0] for line in lines_in(term)} or {0}
                if others or (layer and not mates[layer - 1].take(term)):
                    return None
                own += [] if layer else [term]
            alone = replace(rule, conditions=tuple(own), cost_terms=())
            rules.append(replace(alone, layers_read=frozenset(), orthogonal={}))
        elif rule.mates is None and not (rule.layer or rule.mate_symbols):
            rules.append(rule)
    return replace(instance, rules=tuple(rules))
