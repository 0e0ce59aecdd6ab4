"""Random problems with random side constraints, and their completions by brute force."""

from contextlib import suppress
from functools import cache
from itertools import product
from math import prod

import numpy as np
from meanings import mates_of, number_of_mates, squares_of
from oracles import completions, random_partial

from qcpmodel import InputError, Problem, constraints as c


@cache
def all_squares(order):
    return list(completions([[-1] * order] * order))


def random_term(random, products, constants=(0,)):
    if not products:
        return str(random.choice([*"aaabbbcc", *constants]))
    left = random.randrange(products)
    operator = random.choice("****\\/")
    parts = (random_term(random, own, constants) for own in (left, products - 1 - left))
    return f"({operator.join(parts)})"


def random_constraint(random, order):
    cells = list(product(range(1, order + 1), repeat=2))
    symbols = random.sample(range(order), random.randint(1, order))
    some = random.sample(cells, random.randint(1, min(4, order**2)))
    names = [index % order for index in random.sample(range(order**2), order**2)]
    height = random.choice([size for size in range(1, order + 1) if order % size == 0])
    known = [
        "(a*b)*a = b",
        "a*(a*b) = b",
        "(a*b)*c = a*(b*c)",
        "(a*b)*(b*a) = a",
        "((a*b)*b)*(a*a) = a*(a*a)",
    ]
    return random.choice(
        [
            c.CellIn(random.choice(cells), symbols),
            c.CellNotIn(random.choice(cells), symbols[1:]),
            *(
                c.Compare(random.choice(cells), relation, random.choice(cells))
                for relation in ["<", ">", "=", "!="]
            ),
            c.Distinct(random.sample(cells, random.randint(1, min(order + 1, order**2)))),
            c.Count(some, symbols[:2], random.choice(["<=", "=", ">="]), random.randint(0, len(some))),
            c.Count((f"1..{random.randint(1, order)}", "*"), symbols[0], ">=", random.randint(0, order)),
            c.Sum(some, random.choice(["<=", "=", ">="]), sum(random.choices(symbols, k=len(some)))),
            c.Product(some, prod(random.choices(symbols, k=len(some)))),
            c.Allowed(
                some, [random.choices(range(order), k=len(some)) for _ in range(random.randint(0, 12))]
            ),
            c.Boxes(height, order // height),
            c.Regions([names[start : start + order] for start in range(0, order**2, order)]),
            c.OrthogonalTo(random.choice(all_squares(order))),
            c.Identity(
                f"{random_term(random, random.randint(0, 3))} = {random_term(random, random.randint(0, 2))}"
            ),
            c.Identity(random.choice(known)),
            *(
                kind()
                for kind in [
                    c.Diagonal,
                    c.Symmetric,
                    c.Idempotent,
                    c.Reduced,
                    c.RowComplete,
                    c.ColumnComplete,
                ]
            ),
        ]
    )


def random_problem(random):
    order = random.choice([1, 2, 3, 3, 4, 4, 4, 4, 4])
    constraints = [random_constraint(random, order) for _ in range(random.choice([1, 1, 1, 2, 2, 3]))]
    if order <= 3 and random.random() < 0.4:
        constraints.append(c.Mates(random.choice([1, 1, 2])))
    grid = random_partial(random, order, random.choice([0, 0, 1, 2, 4]))
    return Problem(grid, symbols=range(order), constraints=constraints)


def random_rectangle(random):
    order = random.choice([2, 3, 4, 4, 4])
    side = random.choice([c.Height, c.Width])(random.randrange(1, order))
    shape = Problem.empty(order, constraints=[side]).givens.shape
    rules = [
        c.Youden(),
        c.RowComplete(),
        c.ColumnComplete(),
        c.Reduced(),
        c.OrthogonalTo(random.choice(all_grids(*shape))),
    ]
    rules = [side, *random.sample(rules, random.choice([0, 1, 1, 2]))]
    rules += [c.Mates(1)] * (prod(shape) <= 6 and random.random() < 0.5)
    grid = [row[: shape[1]] for row in random_partial(random, order, random.choice([0, 0, 2, 5]))[: shape[0]]]
    for _ in range(random.randrange(4)):
        with suppress(InputError):
            rules = Problem(
                grid, symbols=range(order), constraints=[*rules, random_constraint(random, order)]
            ).constraints
    return Problem(grid, symbols=range(order), constraints=rules)


def random_shape(random):
    return (random_rectangle if random.random() < 0.35 else random_problem)(random)


@cache
def all_grids(height, width):
    grids = {
        tuple(tuple(row[:width]) for row in square[:height]) for square in all_squares(max(height, width))
    }
    return [list(map(list, grid)) for grid in sorted(grids)]


def brute_force(problem):
    """Sorted lists of a square and its mates."""
    layers = (
        [square, *mates]
        for square in squares_of(problem)
        for mates in mates_of([square], number_of_mates(problem))
    )
    return sorted(np.array(problem.symbols, dtype=object)[np.array(each)].tolist() for each in layers)
