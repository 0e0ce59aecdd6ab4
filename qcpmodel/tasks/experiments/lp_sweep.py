"""Success rate and cost of the hybrid search against %LP and cutoff (Tables 1 to 3)."""

from itertools import product
from typing import TYPE_CHECKING, Any

from qcpmodel.model.instance import Instance
from qcpmodel.tasks.experiments.presentation import Table, figure_text, percent
from qcpmodel.tasks.experiments.runs import Parameters, Record, Run, along, derived_seed, grouped, sample_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COSTS = ("backtracks", "seconds")


def plan(parameters: Parameters, instance: Instance, _records: list[Record]) -> list[Run]:
    cells: list[dict[str, Any]] = [
        {"solver": "hybrid", "cutoff": cutoff, "lp_percent": lp_percent}
        for cutoff, lp_percent in product(parameters["cutoffs"], parameters["lp_percents"])
    ]
    cells += [{"solver": solver} for solver in parameters["baselines"]]
    runs = []
    for number, cell in product(range(parameters["runs"]), cells):
        key = {"cutoff": 0, "lp_percent": 0, **cell, "number": number}
        seed = derived_seed(parameters["seed"], key)
        runs.append(Run(key, instance, {**parameters["settings"], **cell, "seed": seed}))
    return runs


def _success(records: list[Record]) -> float:
    return sum(record["status"] != "unknown" for record in records) / len(records)


def table(records: list[Record]) -> Table:
    medians = [f"Median {cost}, {runs}" for runs in ("successes", "all runs") for cost in COSTS]
    rows = [["Solver", "%LP", "Cutoff", "Runs", "Success", *medians]]
    for (solver, cutoff, lp_percent), group in grouped(records, "solver", "cutoff", "lp_percent").items():
        samples = [sample_of(group, cost) for cost in COSTS]
        setting = [f"{lp_percent:g}", f"{cutoff:,}"] if cutoff else ["-", "-"]
        figures = [sample.median_of_finished for sample in samples] + [sample.median for sample in samples]
        rows.append([solver, *setting, str(len(group)), percent(_success(group)), *map(figure_text, figures)])
    return rows


def plot(records: list[Record], figure: "Figure") -> None:
    panels = figure.subplots(1, 3, sharex=True)
    for (cutoff,), curve in grouped(records, "cutoff").items():
        if not cutoff:
            continue
        lp_percents, groups = along(curve, "lp_percent")
        panels[0].plot(lp_percents, list(map(_success, groups)), marker=".", label=f"cutoff {cutoff:,}")
        for panel, cost in zip(panels[1:], COSTS, strict=True):
            medians = [sample_of(group, cost).median_of_finished for group in groups]
            panel.plot(lp_percents, medians, marker=".")
    ylabels = ["success rate", *(f"median {cost} of successes" for cost in COSTS)]
    for panel, ylabel in zip(panels, ylabels, strict=True):
        panel.set(xlabel="%LP", ylabel=ylabel, ylim=(0, None))
    figure.legend(loc="outside right upper")
