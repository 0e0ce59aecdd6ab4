"""Counts of classes beside Mace4 with isofilter, and the time of a canonical form beside BLISS."""

import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from pathlib import Path
from statistics import median

import click
import igraph
import numpy as np
from measure import QCPMODEL, measure

import qcpmodel

KINDS = ("isomorphism", "isotopy", "main-class")
CANCELLATION = "x * y = x * z -> y = z. y * x = z * x -> y = z."
DIVISIONS = r"x * (x \ y) = y. x \ (x * y) = y. (x / y) * y = x. (x * y) / y = x."
UNIT = "0 * x = x. x * 0 = x."
STEINER = "x * x = x. x * y = y * x. x * (x * y) = y."
# Without such invariants of elements, isofilter tries nearly all permutations of a group.
DISCRIMINATORS = """
x * y = y * x.  x * (x * x) = x.  (x * x) * (x * x) = x.  x * ((x * x) * (x * x)) = x.
x * x = y * y.  x * (x * y) = y.  (x * y) * x = y.
"""
# Our rules, the kind of class, the orders, and the ways to say it to Mace4, of which the quickest counts.
COUNTS = [
    ("", "isotopy", [7], []),
    ("", "main-class", [7], []),
    ("", "isomorphism", [5, 6], [CANCELLATION, DIVISIONS]),
    ("reduced", "isomorphism", [6, 7], [f"{UNIT} {CANCELLATION}", f"{UNIT} {DIVISIONS}"]),
    (
        "identity (a*b)*c = a*(b*c)",
        "isomorphism",
        [8, 12, 16],
        [f"{UNIT} x * x' = 0. x' * x = 0. (x * y) * z = x * (y * z)."],
    ),
    ("idempotent\nsymmetric\nidentity a*(a*b) = b", "isomorphism", [13, 15], [STEINER]),
]


def by_mace4(
    programs: Path, axioms: str, order: int, isofilter: str, limit: float
) -> tuple[float, int | None]:
    pipeline = (
        f"{programs}/mace4 -n {order} -N {order} -m -1 -b 4000 | {programs}/get_interps | "
        f"{programs}/{isofilter} check '*' output '*'"
    )
    started, text = time.perf_counter(), f"formulas(assumptions). {axioms} end_of_list."
    ran = subprocess.run(
        ["timeout", str(limit), "sh", "-c", pipeline], input=text, capture_output=True, text=True
    )
    kept = re.search(r"kept=(\d+)", ran.stdout)
    return (time.perf_counter() - started, int(kept[1])) if kept else (limit, None)


@cache
def groups(order: int) -> list[np.ndarray]:
    """Below order 60, each is a cyclic extension of prime degree of a smaller one. Element 0 is the unit."""
    if order == 1:
        return [np.zeros((1, 1), dtype=int)]
    primes = [p for p in range(2, order + 1) if order % p == 0 and all(p % q for q in range(2, p))]
    tables = [table for p in primes for normal in groups(order // p) for table in extensions(normal, p)]
    found = qcpmodel.classify(tables, "isomorphism", time_limit=0)
    return list({each.number: table for each, table in zip(found, tables, strict=True)}.values())


def extensions(normal: np.ndarray, degree: int) -> Iterator[np.ndarray]:
    size = len(normal)
    for image in automorphisms(normal):
        powers = [np.arange(size)]
        for _ in range(degree):
            powers.append(image[powers[-1]])
        for last in range(size):
            if image[last] == last and (normal[powers[-1], last] == normal[last]).all():
                blocks = [[normal[:, powers[i]] for _ in range(degree)] for i in range(degree)]
                for i, j in product(range(degree), repeat=2):
                    wrapped = normal[blocks[i][j], last] if i + j >= degree else blocks[i][j]
                    blocks[i][j] = wrapped + size * ((i + j) % degree)
                yield np.block(blocks)


def automorphisms(group: np.ndarray) -> Iterator[np.ndarray]:
    generators, words = [], {0: []}
    while len(words) < len(group):
        generators.append(min(set(range(len(group))) - set(words)))
        for element in (reached := list(words)):
            for number, generator in enumerate(generators):
                if (following := int(group[element, generator])) not in words:
                    words[following] = [*words[element], number]
                    reached.append(following)
    for images in product(range(1, len(group)), repeat=len(generators)):
        image = np.zeros(len(group), dtype=int)
        for element, word in words.items():
            for number in word:
                image[element] = group[image[element], images[number]]
        if len(set(image)) == len(group) and (image[group] == group[np.ix_(image, image)]).all():
            yield image


def seconds_of(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def ours(square: np.ndarray, kind: str) -> float:
    return seconds_of(
        lambda problem: qcpmodel.classify([problem], kind, time_limit=0), qcpmodel.Problem(square)
    )


def bliss(square: np.ndarray) -> float:
    """For isotopy, on the plain graph."""
    order = len(square)
    cells = enumerate(np.ndenumerate(square), 3 * order)
    edges = [(at, point) for at, ((r, c), s) in cells for point in (r, order + c, 2 * order + s)]
    colours = [min(at // order, 3) for at in range(3 * order + order**2)]
    return seconds_of(lambda: igraph.Graph(edges).canonical_permutation(color=colours))


def canonical_forms() -> None:
    for order in (20, 50, 100, 256):
        squares = [qcpmodel.generate("square", order, seed=seed).givens for seed in range(5)]
        times = [f"{kind} {median(ours(each, kind) for each in squares):.4f}" for kind in KINDS]
        if order == 20:
            times.append(f"BLISS {median(map(bliss, squares)):.3f}")
        print("random", order, *times)
    tables, random = [table for order in range(1, 33) for table in groups(order)], np.random.default_rng(0)
    shuffles = [random.permutation(len(table)) for table in tables]
    tables = [
        np.argsort(names)[table[np.ix_(names, names)]] for table, names in zip(tables, shuffles, strict=True)
    ]
    slowest = (f"{kind} {max(ours(each, kind) for each in tables):.3f}" for kind in KINDS)
    print(len(tables), "groups, the slowest:", *slowest, f"BLISS {max(map(bliss, tables)):.3f}")


@click.command()
@click.option(
    "--ladr", type=click.Path(exists=True, path_type=Path), help="The folder of mace4 and isofilter."
)
@click.option("--time-limit", default=30.0, show_default=True)
@click.option("--order-8", is_flag=True, help="Also count its isotopy classes, which takes minutes.")
def main(ladr: Path | None, time_limit: float, order_8: bool) -> None:
    canonical_forms()
    with tempfile.TemporaryDirectory() as folder:
        (discriminators := Path(folder, "discriminators")).write_text(DISCRIMINATORS)
        for rules, kind, orders, wordings in [*COUNTS, ("", "isotopy", [8] if order_8 else [], [])]:
            for order in orders:
                (spec := Path(folder, "a.qcp")).write_text(f"order {order}\n{rules}\n")
                runs = [
                    measure(QCPMODEL, "count", spec, "--up-to", kind)
                    for _ in range(1 if order == 8 and not rules else 3)
                ]
                line = f"{runs[0].output.strip()} in {median(each.seconds for each in runs):.2f} s"
                if ladr and wordings:
                    ways = product(wordings, (f"isofilter discrim {discriminators}", "isofilter2"))
                    seconds, kept = min(
                        (by_mace4(ladr, axioms, order, each, time_limit) for axioms, each in ways),
                        key=lambda run: run[0],
                    )
                    line += f"; Mace4: {kept} in {seconds:.2f} s"
                print(repr(rules), kind, order, line, flush=True)


if __name__ == "__main__":
    main()
