"""A FlatZinc model as it is written, with its parameters and arrays filled in."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qcpmodel.base.errors import InputError

Atom = int | str  # a number, or a variable's name; false and true are 0 and 1
Integers = range | frozenset[int]
INTRODUCED = "X_INTRODUCED"  # starts the names that the compiler makes up
ADVICE = "use a general solver, such as Gecode"

NAMELESS = "MiniZinc does not pass its name on; `qcpmodel solve` on the model shows it"


class Interval(NamedTuple):
    low: float
    high: float


class Variable(NamedTuple):
    kind: str  # "bool", "int", "float" or "set"
    domain: Integers | Interval | None
    line: int


class Array(NamedTuple):
    """Of variables."""

    kind: str
    entries: tuple[Any, ...]
    index_sets: tuple[range, ...]  # only those of the output have any


class Call(NamedTuple):
    """A constraint. An array among its arguments is a tuple."""

    name: str
    arguments: tuple[Any, ...]
    line: int
    defines: str | None = None


@dataclass
class FlatModel:
    variables: dict[str, Variable] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    calls: list[Call] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)  # variables and arrays
    sense: int = 0  # 1 to minimise, -1 to maximise
    objective: Atom = 0
    own_names: dict[str, str] = field(default_factory=dict)  # by the compiler's

    def own_name(self, name: str) -> str:
        return self.own_names.get(name, name)

    def refusal(self, variable: str, fault: str) -> "Refusal":
        line = self.variables[variable].line if variable in self.variables else None
        return Refusal(f"{self.name_of(variable)} {fault}", line)

    def name_of(self, variable: str) -> str:
        """As the modeller knows it, if the output tells."""
        for name in self.outputs:
            if name in self.arrays and variable in (array := self.arrays[name]).entries:
                rest, indices = array.entries.index(variable), []
                if self.own_name(name).startswith(INTRODUCED):
                    return f"entry {rest + 1} of an array of {len(array.entries)} ({NAMELESS})"
                for index_set in reversed(array.index_sets):
                    rest, index = divmod(rest, len(index_set))
                    indices.append(str(index_set[index]))
                return f"{self.own_name(name)}[{', '.join(reversed(indices))}]"
        return self.own_name(variable)


class Refusal(InputError):
    """The model may be sound, but it is not one that we can solve."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(f"{cause}; {ADVICE}", line=line)
