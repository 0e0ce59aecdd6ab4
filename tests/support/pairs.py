"""Problems with every pair of statements, built around squares that have structure."""

import math
from contextlib import suppress
from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np
from meanings import TooMany, count_mates, every_grid, exact, meets, number_of_mates, squares_of
from mixes import random_term

from qcpmodel import InputError, Problem, constraints as c

KINDS = [name for name in c.__all__ if name != "Constraint"]
PAIRS = list(combinations_with_replacement(KINDS, 2))
NEED_A_SQUARE = {"Diagonal", "Symmetric", "Idempotent", "Identity"}
IDENTITIES = ["(a*b)*a = b", "a*(a*b) = b", "(a*b)*c = a*(b*c)", "(a*b)*(b*a) = a", "((b*a)*b)*b = a"]
MOST_SQUARES_WITH_MATES = 60


@cache
def structured(order):
    """The squares a * row + b * column, modulo the order and in its field, and Williams's square."""
    rows, columns = np.indices((order, order))
    units = [each for each in range(1, order) if math.gcd(each, order) == 1]
    squares = [(a * rows + b * columns) % order for a, b in product(units, repeat=2)]
    if modulus := {4: 0b111, 8: 0b1011}.get(order):
        multiples = [np.arange(order)]
        while len(multiples) < order - 1:
            multiples.append(
                np.where(2 * multiples[-1] < order, 2 * multiples[-1], 2 * multiples[-1] ^ modulus)
            )
        squares += [a[rows] ^ b[columns] for a, b in product(multiples, repeat=2)]
    zigzag = np.array([(step + 1) // 2 if step % 2 else -step // 2 for step in range(order)])
    return np.array([*squares, (zigzag[rows] + zigzag[columns]) % order], dtype=np.int8)


def random_symbols(random, order):
    return random.choice(
        [
            list(range(1, order + 1)),
            list(range(-2, order - 2)),
            # Sums of these differ in their last digit only.
            [round(each / 3, 6) if each % 3 else each // 3 for each in range(1, order + 1)],
            [each * 10**6 + random.randrange(10) for each in range(order)],
            [10**8 + each for each in range(order)],
        ]
    )


def random_amount(random, style):
    return [
        random.randrange(100),
        random.choice([-2.5, 0, 0, 0.25, 7]),
        10**9 - random.randrange(5),
        random.randrange(4) * 10**8 + random.randrange(4),
        round(random.randrange(3) * 1000 + random.randrange(3) / 10**6, 6),
    ][style]


def constraints_of(kind, random, planted, symbols, style):
    """Most hold in the planted square, or miss it narrowly."""
    order, (height, width) = len(symbols), planted.shape
    cells = list(product(range(1, height + 1), range(1, width + 1)))
    some = random.sample(cells, random.randint(1, min(5, len(cells))))
    held = [symbols[planted[row - 1, column - 1]] for row, column in some]
    relation = random.choice(["<=", "=", "=", ">="])
    others = random.sample(symbols, random.randrange(order))
    match kind:
        case "CellIn":
            return [c.CellIn(some[0], [held[0], *others])]
        case "CellNotIn":
            return [
                c.CellNotIn(
                    random.choice([some[0], (1, "1..2"), ("*", 1)])[:2] if width > 1 else some[0], others[:2]
                )
            ]
        case "Compare":
            return [
                c.Compare(cell, random.choice(["<", ">", "=", "!="]), random.choice(cells))
                for cell in some[:2]
            ]
        case "Distinct":
            return [c.Distinct(some)]
        case "Count":
            return [c.Count(some, others, relation, sum(each in others for each in held))]
        case "Sum":
            last_digit = exact(1e-6 if isinstance(symbols[0], float) else 1)
            return [c.Sum(some, relation, sum(map(exact, held)) + random.choice([-1, 0, 0, 1]) * last_digit)]
        case "Product":
            return [c.Product(some[:2], math.prod(map(exact, held[:2])))]
        case "Allowed":
            return [c.Allowed(some, [held, *(random.choices(symbols, k=len(some)) for _ in range(20))])]
        case "Boxes":
            side = random.choice([each for each in range(1, order + 1) if order % each == 0])
            return [c.Boxes(side, order // side)]
        case "Regions":
            # Each symbol's cells go to different regions.
            names = np.zeros_like(planted)
            for symbol in range(order):
                names[planted == symbol] = random.sample(range(min(height, width)), min(height, width))
            return [c.Regions(names)]
        case "OrthogonalTo":
            mates = structured(order)[:, :height, :width]
            fitting = mates[meets(c.OrthogonalTo(planted), mates, symbols)]
            mate = random.choice(fitting if len(fitting) and random.random() < 0.7 else mates)
            if random.random() < 0.2:
                mate = mate[random.sample(range(height), height)]
            return [c.OrthogonalTo(np.array(random.sample(range(order), order))[mate])]
        case "Identity":
            constants = [each for each in symbols if isinstance(each, int)][:1]
            sides = (random_term(random, random.randint(0, most), constants) for most in (3, 2))
            return [
                c.Identity(random.choice([*IDENTITIES, random.choice([" = ", " = ", " != "]).join(sides)]))
            ]
        case "Mates" | "MateSymbols":
            named = [c.MateSymbols("stuvwxyz"[:order])] if kind == "MateSymbols" else []
            return [c.Mates(random.choice([1, 1, 2])), *named]
        case "Cost":
            return [c.Cost(some, symbol, random_amount(random, style)) for symbol in symbols[:3]]
        case "Costs":
            return [
                c.Costs(
                    [(*cell, symbol, random_amount(random, style)) for cell in cells for symbol in symbols]
                )
            ]
        case "Height" | "Width":
            return [c.Height(height) if kind == "Height" else c.Width(width)]
    return [getattr(c, kind)()]


def random_case(random, pair):
    """A problem, its squares, and its number of completions."""
    while True:
        try:
            return _attempt(random, [*pair, *random.sample(KINDS, random.choice([0, 0, 1]))])
        except (InputError, TooMany):
            continue


def _attempt(random, kinds):
    larger = [6, 7, 7, 8] if {"Mates", "MateSymbols"}.isdisjoint(kinds) else []
    order = random.choice([3, 4, 4, 4, 5, 5, 5, 5, *larger])
    shape = {"Height": order, "Width": order}
    if NEED_A_SQUARE.isdisjoint(kinds) and {"Youden", *shape} & set(kinds):
        side = random.choice([kind for kind in kinds if kind in shape] or list(shape))
        shape[side], kinds = random.randrange(1, order), [side, *kinds]
    height, width = shape.values()
    symbols, candidates = random_symbols(random, order), structured(order)[:, :height, :width]
    if order <= 4 and random.random() < 0.5:
        candidates = every_grid(height, width)
    constraints, planted, style = [], random.choice(candidates), random.randrange(5)
    for kind in kinds:
        for constraint in constraints_of(kind, random, planted, symbols, style):
            if isinstance(constraint, c.Mates | c.MateSymbols) and type(constraint) in map(type, constraints):
                continue
            constraints.append(constraint)
            fitting = candidates[meets(constraint, candidates, symbols)]
            if len(fitting):
                candidates = fitting
                planted = planted if (fitting == planted).all(axis=(1, 2)).any() else random.choice(fitting)
    random.shuffle(constraints)
    return _with_enough_givens(random, planted, symbols, constraints)


def _with_enough_givens(random, planted, symbols, constraints):
    order, places = len(symbols), list(np.ndindex(planted.shape))
    random.shuffle(places)
    if random.random() < 0.3:
        places.sort(key=lambda place: place[0] > 0)
    shown = random.choice([0, 0, 1, 3, order]) if order <= 5 else round(len(places) * (order - 4.5) / 10)
    for count in [*range(shown, len(places), order // 2), len(places)]:
        grid = np.full(planted.shape, None)
        for place in places[:count]:
            grid[place] = symbols[planted[place]]
        problem = Problem(grid, symbols=symbols, constraints=constraints)
        with suppress(TooMany):
            return problem, *oracle(problem)
    raise TooMany


def oracle(problem):
    """Returns the first squares of its completions, and the number of completions."""
    squares = squares_of(problem)
    if not (mates := number_of_mates(problem)):
        return squares, len(squares)
    if len(squares) > MOST_SQUARES_WITH_MATES * (10 if problem.order <= 4 and mates == 1 else 1):
        raise TooMany
    counts = np.array([count_mates(square, mates) for square in squares], dtype=object)
    return squares[counts > 0], sum(counts)
