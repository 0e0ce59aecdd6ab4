"""The phase transition: feasibility and cost against the share of givens (Figure 2) or holes (Figure 6)."""

from itertools import product
from typing import TYPE_CHECKING

from qcpmodel.tasks.experiments.presentation import Table, figure_text, finite, percent
from qcpmodel.tasks.experiments.runs import Parameters, Record, Run, along, derived_seed, grouped, sample_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HOLE_EXPONENT = 1.55


def hole_counts(parameters: Parameters, order: int) -> list[int]:
    """Points are shares of givens for QCP, and holes over order^1.55 for QWH."""
    is_qcp = parameters["kind"] == "qcp"
    points = parameters["points"]
    holes = (order**2 * (1 - point) if is_qcp else order**HOLE_EXPONENT * point for point in points)
    return sorted({min(max(round(count), 0), order**2) for count in holes})


def plan(parameters: Parameters, _problem: None, _records: list[Record]) -> list[Run]:
    runs = []
    for number, order in product(range(parameters["runs"]), parameters["orders"]):
        for holes in hole_counts(parameters, order):
            # Every solver meets the same instances.
            place = {"order": order, "holes": holes, "number": number}
            instance = {"order": order, "holes": holes}
            instance |= {key: parameters[key] for key in ("kind", "balanced")}
            instance["seed"] = derived_seed(parameters["seed"], "instance", place)
            settings = {**parameters["settings"], "seed": derived_seed(parameters["seed"], "solver", place)}
            for name in parameters["solvers"]:
                runs.append(Run({**place, "solver": name}, instance, {**settings, "solver": name}))
    return runs


def _share(records: list[Record], status: str) -> float:
    return sum(record["status"] == status for record in records) / len(records)


def table(records: list[Record]) -> Table:
    header = ["Solver", "Order", "Holes", "Givens", "Runs", "Infeasible", "Undecided"]
    rows = [[*header, "Median backtracks", "Median seconds"]]
    for (solver, order, holes), group in grouped(records, "solver", "order", "holes").items():
        point = [solver, str(order), str(holes), percent(1 - holes / order**2), str(len(group))]
        shares = [percent(_share(group, status)) for status in ("unsat", "unknown")]
        medians = [figure_text(sample_of(group, cost).median) for cost in ("backtracks", "seconds")]
        rows.append(point + shares + medians)
    return rows


def plot(records: list[Record], figure: "Figure") -> None:
    is_qcp = records[0]["parameters"]["kind"] == "qcp"
    panels = figure.subplots(1, 3)
    curves = grouped(records, "solver", "order").items()
    orders = sorted({order for (_, order), _ in curves})
    solvers = sorted({solver for (solver, _), _ in curves})
    for (solver, order), curve in curves:
        holes, groups = along(curve, "holes")
        backtracks = [finite(sample_of(group, "backtracks").median) for group in groups]
        seconds = [finite(sample_of(group, "seconds").median) for group in groups]
        givens = [1 - count / order**2 for count in holes]
        scaled = [count / order**HOLE_EXPONENT for count in holes]
        # A logarithmic axis has no 0, and some solvers count no backtracks at all.
        backtracks = [max(median, 1) if any(backtracks) else float("nan") for median in backtracks]
        if is_qcp:
            refuted = [_share(group, "unsat") for group in groups]
            series = [(givens, refuted), (givens, backtracks), (givens, seconds)]
        else:
            series = [(holes, backtracks), (holes, seconds), (scaled, seconds)]
        dashes = ["-", "--", ":", "-."][solvers.index(solver) % 4]
        style = {"color": f"C{orders.index(order)}", "linestyle": dashes}
        for panel, (x, y) in zip(panels, series, strict=True):
            panel.plot(x, y, marker=".", label=f"{solver}, order {order}", **style)

    across = ["share of givens"] * 3 if is_qcp else ["holes", "holes", f"holes / order^{HOLE_EXPONENT}"]
    costs = ["median backtracks", "median seconds"]
    up = ["share proved infeasible", *costs] if is_qcp else [*costs, "median seconds"]
    for panel, xlabel, ylabel in zip(panels, across, up, strict=True):
        panel.set(xlabel=xlabel, ylabel=ylabel, yscale="log" if ylabel.startswith("median") else "linear")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
