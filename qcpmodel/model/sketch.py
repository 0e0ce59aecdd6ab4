"""How a picture shows a rule."""

from dataclasses import dataclass, field
from typing import NamedTuple

from qcpmodel.model.labels import Label, Place


class Cage(NamedTuple):
    places: list[Place]
    operator: str  # the sign of a sum, a difference or a product
    relation: str
    total: float


@dataclass(frozen=True)
class Sketch:
    outlines: dict[str, list[Place]] = field(default_factory=dict)
    marks: dict[Place, Label] = field(default_factory=dict)  # one in the corner of each cell
    sign: tuple[Place, str, Place] | None = None
    diagonals: bool = False
    cages: list[Cage] = field(default_factory=list)
    distinct: list[list[Place]] = field(default_factory=list)  # it shows only where these are cages
    chains: list[list[Place]] = field(default_factory=list)  # along which the symbols rise
    captions: tuple[str, ...] | None = None  # in place of the statement
    needs_caption: bool = False  # even if all is drawn
