"""What an engine leaves behind, once it has counted or has passed its diagnostics."""

from collections.abc import Iterator
from typing import NamedTuple

from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import GOAL_REACHED, Answer, Job, once


class Sampler(NamedTuple):
    name: str
    is_exact: bool
    draws: Iterator[Square]  # without end; what it gives after the job's stop is no draw


@once
def samplers(job: Job) -> list[Sampler]:
    return []


def prepared(job: Job, sampler: Sampler) -> Answer:
    if not job.stop.requested:
        samplers(job).append(sampler)
    return GOAL_REACHED
