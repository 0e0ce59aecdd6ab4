"""Makes the runs that an experiment still lacks."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.watching import tell
from qcpmodel.model.instance import Instance
from qcpmodel.runtime.workers import Workers
from qcpmodel.tasks.experiments.records import RecordFile
from qcpmodel.tasks.experiments.runs import Run, identity, perform

# Each module has plan(parameters, problem, records), table(records) and plot(records, figure).
EXPERIMENTS = {"phase": "phase", "tails": "tails", "lp-sweep": "lp_sweep"}


def experiment_module(name: str) -> ModuleType:
    if name not in EXPERIMENTS:
        raise InputError(f"no experiment is called {quoted(name)}")
    return import_module(f"qcpmodel.tasks.experiments.{EXPERIMENTS[name]}")


def complete(file: RecordFile, instance: Instance | None, workers: Workers) -> None:
    """A plan may grow with its results, so it is drawn up again until nothing is missing."""
    plan: Callable[..., list[Run]] = experiment_module(file.stamp["experiment"]).plan
    while True:
        done = {identity(record["run"]) for record in file.records}
        runs = plan(file.stamp["parameters"], instance, file.records)
        missing = [run for run in runs if identity(run.key) not in done]
        if not missing:
            return
        for finished, outcome in enumerate(workers.results(perform, missing), 1):
            file.append(outcome)
            tell({"runs_done": len(file.records), "to_go": len(missing) - finished})
