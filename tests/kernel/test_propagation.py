from itertools import product
from random import Random

import numpy as np
import pytest
from conftest import cases
from oracles import supported

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Outcome, Stop, Strength, new_tree


def fixpoint(triples, size, axes):
    """Brute-force domain consistency on every plane across the given axes; None if one has no matching."""
    triples = set(triples)
    while True:
        before = len(triples)
        for axis, index in product(axes, range(size)):
            plane = {t[:axis] + t[axis + 1 :]: t for t in triples if t[axis] == index}
            kept = supported(set(plane), range(size), range(size))
            if not kept:
                return None
            triples -= {triple for pair, triple in plane.items() if pair not in kept}
        if len(triples) == before:
            return triples


class Embedded:
    """Arbitrary domains on an empty subsquare of a cyclic square, to reach every word of the bitsets."""

    def __init__(self, triples, size, stride, strength):
        self.size, self.stride = size, stride
        order = size * stride
        fixed = (np.add.outer(range(order), range(order)) % order).astype(np.int16)
        fixed[::stride, ::stride] = -1
        spread = np.array([self.spread(triple) for triple in triples], dtype=np.uint16)
        self.tree = new_tree(BooleanModel(fixed[np.newaxis], spread), strength, 0)

    def spread(self, triple):
        return [0, *(coordinate * self.stride for coordinate in triple)]

    def open(self):
        return {tuple(triple) for triple in (self.tree.open_triples()[:, 1:] // self.stride).tolist()}

    def alive(self):
        if self.tree.failed:
            return None
        symbols = self.tree.symbols().reshape(self.size * self.stride, -1)[:: self.stride, :: self.stride]
        return self.open() | {(r, c, s // self.stride) for (r, c), s in np.ndenumerate(symbols) if s >= 0}


@pytest.mark.parametrize("stride", [1, 20, 51])
@pytest.mark.parametrize(
    ("strength", "axes"), [(Strength.ALLDIFFERENT, (0, 1)), (Strength.SYMBOL_VIEW, (0, 1, 2))]
)
@pytest.mark.soak
def test_filtering_equals_brute_force_at_every_node(strength, axes, stride):
    random, size = Random(stride), 5
    stronger_than_lines, rounds = 0, cases(200)
    for _ in range(rounds):
        density = random.uniform(0.35, 0.65)
        triples = {t for t in product(range(size), repeat=3) if random.random() < density}
        if random.random() < 0.7:
            triples |= {(r, c, (r + c) % size) for r, c in product(range(size), repeat=2)}
        square = Embedded(triples, size, stride, strength)
        expected, path = fixpoint(triples, size, axes), []
        stronger_than_lines += Embedded(triples, size, stride, Strength.LINES).alive() != expected
        for _ in range(8):
            assert square.alive() == expected
            if expected and square.open():
                choice = random.choice(sorted(square.open()))
                path.append((expected, choice))
                square.tree.decide(*square.spread(choice))
                expected = fixpoint({t for t in expected if t[:2] != choice[:2]} | {choice}, size, axes)
            elif path:
                before, choice = path.pop()
                square.tree.fail()
                square.tree.backtrack()
                expected = fixpoint(before - {choice}, size, axes)
    assert stronger_than_lines > (10 if rounds == 200 else 2)


def squares_found(model):
    tree, found = new_tree(model, Strength.ALLDIFFERENT, 1), set()
    while tree.search(2**62, Stop()) is Outcome.SOLVED:
        found.add(tuple(tree.symbols().tolist()))
        tree.fail()
    return found


def test_groups_and_clauses_keep_exactly_the_squares_that_satisfy_them():
    random, order, auxiliaries = Random(3), 4, 3
    fixed = np.full((1, order, order), -1, dtype=np.int16)
    triples = np.array(list(product([0], *[range(order)] * 3)), dtype=np.uint16)
    every_square = squares_found(BooleanModel(fixed, triples))
    assert len(every_square) == 576
    extra = range(len(triples) + 1, len(triples) + auxiliaries + 1)
    variables = [*range(1, len(triples) + 1), *list(extra) * 8]
    sizes = set()
    for _ in range(60):
        exactly, at_most = ([random.sample(range(1, 65), 4) for _ in range(2)] for _ in range(2))
        clauses = [
            [random.choice(variables) * random.choice([1, -1]) for _ in range(random.choice([1, 2, 3, 3, 4]))]
            for _ in range(9)
        ]

        def holds(true, exactly=exactly, at_most=at_most, clauses=clauses):
            return (
                all(len(true.intersection(group)) == 1 for group in exactly)
                and all(len(true.intersection(group)) <= 1 for group in at_most)
                and all(any((abs(lit) in true) == (lit > 0) for lit in clause) for clause in clauses)
            )

        expected = {
            square
            for square in every_square
            for chosen in product(*([0, variable] for variable in extra))
            if holds({cell * order + symbol + 1 for cell, symbol in enumerate(square)} | set(chosen))
        }
        lists = map(Lists.of, (exactly, at_most, clauses))
        assert squares_found(BooleanModel(fixed, triples, None, auxiliaries, *lists)) == expected
        sizes.add(len(expected))
    assert 0 in sizes and len(sizes) > 10


def test_misuse_of_the_tree_is_an_error_not_a_crash():
    tree = Embedded(product(range(3), repeat=3), 3, 1, Strength.LINES).tree
    with pytest.raises(RuntimeError):
        tree.backtrack()
    tree.decide(0, 0, 0, 0)
    with pytest.raises(RuntimeError):
        tree.decide(0, 0, 1, 0)
