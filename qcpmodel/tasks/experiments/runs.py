"""One run of an experiment, and the record that it leaves."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qcpmodel.model.instance import Instance
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.results import run_solver
from qcpmodel.tasks.experiments.statistics import Sample
from qcpmodel.tasks.generate.instances import generate

Record = dict[str, Any]
Parameters = dict[str, Any]


@dataclass(frozen=True)
class Run:
    key: dict[str, Any]  # what sets it apart within its experiment
    instance: Instance | dict[str, Any]  # or the arguments that generate one
    settings: dict[str, Any]


def identity(value: object) -> str:
    return json.dumps(value, sort_keys=True)


def derived_seed(*parts: object) -> int:
    """The same on every machine, and small enough for any program that reads JSON."""
    return int.from_bytes(hashlib.sha256(identity(parts).encode()).digest()[:6])


def instance_hash(instance: Instance) -> str:
    """Of the givens and side constraints, whatever the file's format. Stored records depend on it."""
    constraints = [rule.constraint for rule in instance.rules]
    rules = sorted(
        identity([each.statement(), getattr(each, "grid", getattr(each, "entries", None))])
        for each in constraints
    )
    return hashlib.sha256(identity([instance.givens.tolist(), rules]).encode()).hexdigest()[:16]


def perform(run: Run) -> Record:
    instance = run.instance if isinstance(run.instance, Instance) else instance_of(generate(**run.instance))
    # One thread, so that the seed decides everything but the time.
    result = run_solver(instance, Settings(threads=1, **run.settings))
    stats = dict(result.stats)
    seconds = stats.pop("solver_ms") / 1000 if "solver_ms" in stats else result.seconds
    return {
        "run": run.key,
        "seed": result.seed,
        "instance": instance_hash(instance),
        "status": result.status.value,
        "seconds": round(seconds, 6),
        "stats": stats,
    }


def grouped(records: Iterable[Record], *names: str) -> dict[tuple[Any, ...], list[Record]]:
    """In the order of the keys, and within each of the runs' numbers, whatever order they finished in."""
    groups = defaultdict(list)
    for record in sorted(records, key=lambda record: record["run"]["number"]):
        groups[tuple(record["run"][name] for name in names)].append(record)
    return dict(sorted(groups.items()))


def along(records: Iterable[Record], name: str) -> tuple[list[Any], list[list[Record]]]:
    """The points of a curve, and the records at each."""
    groups = grouped(records, name)
    return [point for (point,) in groups], list(groups.values())


def sample_of(records: Iterable[Record], cost: str) -> Sample:
    """`cost` is "seconds" or "backtracks"."""
    return Sample.of(
        (record["seconds"] if cost == "seconds" else record["stats"][cost], record["status"] == "unknown")
        for record in records
    )
