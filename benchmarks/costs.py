"""The cheapest square under random costs 0..99 on every triple: our search beside CP-SAT and HiGHS."""

import argparse

import numpy as np

import qcpmodel
from qcpmodel import Problem, constraints

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--orders", type=int, nargs="+", default=[15, 30, 50])
parser.add_argument("--seeds", type=int, default=3, help="of our search; the peers run once")
parser.add_argument("--peer-seconds", type=float, default=60)
options = parser.parse_args()

print("| Order | Bound | auto, 5 s, one thread | CP-SAT | HiGHS |\n|---|---|---|---|---|")
for order in options.orders:
    table = np.random.default_rng(1000 + order).integers(0, 100, (order,) * 3)
    problem = Problem.empty(order, constraints=[constraints.Costs(table)])
    ours = [qcpmodel.solve(problem, seed=seed, threads=1, time_limit=5) for seed in range(options.seeds)]
    peers = [
        qcpmodel.solve(problem, solver=name, threads=2, time_limit=options.peer_seconds)
        for name in ("cpsat", "mip")
    ]
    cells = [order, ours[0].bound, ", ".join(str(each.cost) for each in ours), *(each.cost for each in peers)]
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
