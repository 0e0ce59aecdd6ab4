#!/bin/sh
# Makes every instance in this folder. Names are kind, order and number of holes.
set -e
cd "$(dirname "$0")"

qcpmodel generate qwh --order 4 --holes 9 --seed 1 -o qwh-4-9.pls
qcpmodel generate qwh --order 9 --holes 50 --seed 1 -o qwh-9-50.pls
qcpmodel generate qwh --order 20 --holes 176 --seed 1 -o qwh-20-176.pls
qcpmodel generate qwh --order 30 --holes 320 --seed 1 -o qwh-30-320.pls
qcpmodel generate qwh --order 35 --holes 405 --seed 1 -o qwh-35-405.pls
qcpmodel generate qwh --order 40 --holes 540 --seed 1 -o qwh-40-540.pls
qcpmodel generate qwh --order 50 --holes 825 --balanced --seed 1 -o qwh-50-825-balanced.pls

# The hardest kind: few holes, evenly spread.
qcpmodel generate qwh --order 50 --holes 750 --balanced --seed 1 -o qwh-50-750-balanced.pls

# Random givens: the first can be completed, the second cannot.
qcpmodel generate qcp --order 15 --holes 130 --seed 1 -o qcp-15-130.pls
qcpmodel generate qcp --order 10 --holes 40 --seed 1 -o qcp-10-40.pls

# Easy, yet some runs of forward checking take for ever: see docs/experiments.md.
qcpmodel generate qcp --order 15 --holes 155 --seed 5 -o qcp-15-155.pls

# Infeasible, and only real search can tell.
PYTHONPATH=../benchmarks python -c '
import generators, qcpmodel
for seed in 100, 104, 105, 107, 112, 115:
    problem = qcpmodel.Problem(generators.spoiled(38, 460, seed) - 1, symbols=range(38))
    qcpmodel.convert(problem, "pls", f"infeasible/infeasible-38-460-{seed}.pls")'
