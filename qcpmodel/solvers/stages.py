"""A plan as data: engines, and the ways to share time among them. execute.py runs it."""

from textwrap import indent
from typing import NamedTuple


class Stage(NamedTuple):
    """A stage that stands twice in a plan is one search, which goes on where it paused."""

    kind: str  # for an engine, its "module:function" in this package
    parts: tuple["Stage", ...] = ()
    numbers: tuple[float, ...] = ()
    lane: int = 0  # each has a seed of its own

    def on(self, lanes: int) -> list["Stage"]:
        return [Stage(self.kind, lane=lane) for lane in range(lanes)]

    def __str__(self) -> str:
        words = [self.kind.rpartition(":")[2].replace("_", " "), *(f"{each:.3g}" for each in self.numbers)]
        if self.lane:
            words.append(f"(lane {self.lane})")
        return "\n".join([" ".join(words), *(indent(str(part), "  ") for part in self.parts)])


def in_turn(*parts: Stage) -> Stage:
    """Each starts when the one before has given up."""
    return Stage("in turn", parts)


def sharing(*members: tuple[float, Stage]) -> Stage:
    """They take turns on one thread, each in proportion to its share."""
    shares, parts = zip(*members, strict=True)
    return Stage("sharing", parts, shares)


def race(*parts: Stage) -> Stage:
    """One thread each. The first to decide stops the others, and the plan."""
    return Stage("race", parts)


def within(seconds: float, part: Stage) -> Stage:
    """It pauses after so long, counted anew wherever it stands."""
    return Stage("within", (part,), (seconds,))


def until_found(part: Stage, completions: int = 1) -> Stage:
    """It runs only while fewer are known."""
    return Stage("until found", (part,), (completions,))


def until_stalled(seconds: float, part: Stage) -> Stage:
    """It gives up after so long without a new completion."""
    return Stage("until stalled", (part,), (seconds,))


def if_it_fits(part: Stage) -> Stage:
    """It gives up if its model is too large to be lowered, as others can do without that."""
    return Stage("if it fits", (part,))


def in_child(engine: Stage) -> Stage:
    """For an engine that only the end of its process can stop."""
    return Stage("in a child", (engine,))


def solving(repeats: int = 0) -> Stage:
    """The plan for one completion: once, or with new seeds until so many known ones have come again."""
    return Stage("solving", (), (repeats,) if repeats else ())


def asking() -> Stage:
    """The plan for one completion, with each undecided candidate as a given in turn."""
    return Stage("asking")
