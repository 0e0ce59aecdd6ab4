"""Heavy tails: many runs on one instance (Figures 3 and 4), and then the same with restarts."""

from typing import TYPE_CHECKING

import numpy as np

from qcpmodel.model.instance import Instance
from qcpmodel.tasks.experiments.presentation import Table, figure_text
from qcpmodel.tasks.experiments.runs import Parameters, Record, Run, derived_seed, grouped, sample_of
from qcpmodel.tasks.experiments.statistics import Sample, best_cutoff, hill_estimate, survival

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The others restart, or not, by rules of their own, and are measured in seconds.
BACKTRACKING = ("csp", "hybrid")
TAIL_SHARE = 0.1


def plan(parameters: Parameters, instance: Instance, records: list[Record]) -> list[Run]:
    settings = {**parameters["settings"], "solver": parameters["solver"]}

    def runs(restart_at: int, **changes: int) -> list[Run]:
        keys = [{"restart_at": restart_at, "number": number} for number in range(parameters["runs"])]
        return [
            Run(key, instance, {**settings, **changes, "seed": derived_seed(parameters["seed"], key)})
            for key in keys
        ]

    plain = grouped(records, "restart_at").get((0,), [])
    if len(plain) < parameters["runs"] or parameters["solver"] not in BACKTRACKING:
        return runs(0)
    if not (best := best_cutoff(sample_of(plain, "backtracks"))):
        return []
    # With the same budget of backtracks in all as a plain run.
    return runs(best[0], cutoff=best[0], cutoff_step=0, max_restarts=settings["cutoff"] // best[0] - 1)


def _samples(records: list[Record]) -> tuple[str, dict[str, Sample]]:
    cost = "backtracks" if records[0]["parameters"]["solver"] in BACKTRACKING else "seconds"
    return cost, {
        f"restarts at {cutoff}" if cutoff else "no restarts": sample_of(group, cost)
        for (cutoff,), group in grouped(records, "restart_at").items()
    }


def _index_text(sample: Sample) -> str:
    estimate = hill_estimate(sample, TAIL_SHARE)
    return f"{estimate[0]:.2f} ± {estimate[1]:.2f}" if estimate else "too few runs"


def table(records: list[Record]) -> Table:
    cost, samples = _samples(records)
    rows = [["Search", "Runs", "Cut off", f"Median {cost}", "Mean", "Most", "Index of stability"]]
    for name, sample in samples.items():
        at_least = "> " if sample.cut_off.any() else ""
        mean = at_least + figure_text(float(sample.costs.mean()))
        most = at_least + figure_text(float(sample.costs.max()))
        counts = map(str, (len(sample.costs), sample.cut_off.sum()))
        rows.append([name, *counts, figure_text(sample.median), mean, most, _index_text(sample)])
    return rows


def plot(records: list[Record], figure: "Figure") -> None:
    cost, samples = _samples(records)
    means, tails = figure.subplots(1, 2)
    for name, sample in samples.items():
        runs = np.arange(1, len(sample.costs) + 1)
        means.plot(runs, np.cumsum(sample.costs) / runs, label=f"{name}: index {_index_text(sample)}")
        costs, shares = survival(sample)
        drawable = (costs > 0) & (shares > 0)
        tails.step(costs[drawable], shares[drawable], where="post")
    means.set(xlabel="runs", ylabel=f"mean {cost} so far")
    tails.set(xlabel=cost, ylabel="share of runs that take more", xscale="log", yscale="log")
    figure.legend(loc="outside upper center", ncols=2)
