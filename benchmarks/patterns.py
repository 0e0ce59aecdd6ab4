"""Costs with a pattern: how far our search gets from a random square's cost towards the bound."""

import math

import click
import numpy as np

import qcpmodel
from qcpmodel import Problem, constraints

# The cost of symbol s in row r and column c at order n, all from 0.
PATTERNS = {
    "distances": lambda r, c, s, n: abs(r + c - 2 * s),
    "squares": lambda r, c, s, n: (r - s) ** 2 * (c + 1) // n,
    "products": lambda r, c, s, n: r * c * s // n,
    "residues": lambda r, c, s, n: (r * c + s) % n,
    "blocks": lambda r, c, s, n: 5 * ((4 * r // n + 4 * c // n) % 4 != 4 * s // n) + (r + s) % 2 * (c % 3),
}


def lower_bound(table: np.ndarray) -> float:
    """By Sinkhorn scaling, ever colder. It takes amounts off whole lines, which every square pays once."""
    rest, paid = table.astype(float), 0.0
    for temperature in np.geomspace(table.std(), 0.01, 600):
        for axis in range(3):
            least = rest.min(axis, keepdims=True)
            amounts = least - temperature * np.log(
                np.exp((least - rest) / temperature).sum(axis, keepdims=True)
            )
            rest, paid = rest - amounts, paid + amounts.sum()
    return float(paid + rest.min(axis=2).sum())


@click.command()
@click.argument("orders", type=int, nargs=-1)
@click.option("--seeds", default=3, show_default=True)
@click.option("--time-limit", default=10.0, show_default=True)
def main(orders: tuple[int, ...], seeds: int, time_limit: float) -> None:
    """The share is the dearest run's, of the way to the proved bound, which no square can beat."""
    print("| Costs | Order | Random | Bound | auto | Share |\n|---|---|---|---|---|---|")
    for name, pattern in PATTERNS.items():
        for order in orders or (20, 40, 60):
            table = pattern(*np.indices((order,) * 3), order)
            problem = Problem.empty(order, constraints=[constraints.Costs(table)])
            runs = [
                qcpmodel.solve(problem, seed=seed, threads=2, time_limit=time_limit) for seed in range(seeds)
            ]
            costs = sorted(each.cost or 0 for each in runs)
            bound = max(math.ceil(lower_bound(table) - 1e-3), *(each.bound or 0 for each in runs))
            mean = table.sum() / order
            share = (mean - costs[-1]) / (mean - bound)
            print(
                f"| {name} | {order} | {mean:,.0f} | {bound:,} | {costs[-1]:,} | {share:.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
