"""What a class of problem is made of.

Each file in classes/ has `cases()`, and may have:

- `PEERS`, which maps a name to a `Peer`;
- `public(folders)`, for cases from other people's files;
- `RESTS_ON`, the switches of the plan whose worth it shows;
- `NEEDS`, a statement that older versions lack, so that `quick` leaves the class out beside them.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

Paths = Mapping[str, Path]  # of outside programs and data, by the names given to --path
Text = Callable[[int], str]  # of a problem's file, for each seed


@dataclass(frozen=True)
class Case:
    """One row of a table. `task` names a function in worker.py, which gets the `options`."""

    label: str
    text: str | Text = ""
    task: str = "solve"
    options: Mapping[str, Any] = field(default_factory=dict)
    threads: int = 1
    seeds: int = 3
    limit: float = 10.0  # seconds
    is_quick: bool = True  # otherwise it is only run for the tables
    for_peers: Any = None  # what they need to state the same problem

    def text_for(self, seed: int) -> str:
        return self.text if isinstance(self.text, str) else self.text(seed)


class Run(NamedTuple):
    seconds: float
    verdict: Any  # all who decide must agree on it; None after a time-out
    figure: float | None = None  # a cost, if the table is to show that in place of the seconds
    switches: tuple[str, ...] = ()  # those that the plan asked for


Cases = Iterator[Case]
# One of our own `--solver` names, or a function of the case, the seed and the paths.
# The function returns None if it lacks its program, or does not take the case.
Peer = str | Callable[[Case, int, Paths], Run | None]


def class_names() -> list[str]:
    return sorted(path.stem for path in Path(__file__).with_name("classes").glob("*.py"))


def problem_class(name: str) -> ModuleType:
    return import_module(f"classes.{name}")


def spec(grid: np.ndarray, *statements: object) -> str:
    """Returns the spec of a grid whose symbols count from 1, with 0 for a hole."""
    rows = "\n".join(" ".join(str(cell or ".") for cell in row) for row in grid.tolist())
    return "\n".join([f"order {len(grid)}", "grid", rows, "end", *map(str, statements), ""])


def empty(order: int, *statements: str) -> str:
    return "\n".join([f"order {order}", *statements, ""])
