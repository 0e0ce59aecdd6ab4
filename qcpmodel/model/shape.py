"""Which shapes a grid may have. It is a square, unless a statement makes it a rectangle or a table."""

from collections.abc import Iterable
from dataclasses import dataclass

from qcpmodel.base.errors import InputError, option
from qcpmodel.base.limits import MAX_SIDE, check_table_size, checked_integer, checked_order
from qcpmodel.model.labels import Labels, rows_of
from qcpmodel.model.rule import Constraint, Remark, Rule, Symmetry


@dataclass(frozen=True, repr=False)
class Side(Constraint):
    """A statement about the shape, which readers must know before any other."""

    length: int

    def __post_init__(self) -> None:
        vars(self)["length"] = checked_integer(f"the {self.keyword}", self.length, 1, MAX_SIDE)

    def statement(self) -> str:
        return f"{self.keyword} {self.length}"

    def rule(self, labels: Labels) -> Rule:
        kind, names = ("rows", labels.rows) if self.keyword == "height" else ("columns", labels.columns)
        if len(names) != self.length:
            raise InputError(f"the {self.keyword} is {self.length}, but the grid has {len(names)} {kind}")
        return Remark(self, symmetry=~Symmetry.NONE)


def sides_of(constraints: Iterable[object]) -> dict[str, int]:
    """The "height" and the "width", as far as they are stated, and whether it is a "table"."""
    return {each.keyword: each.length for each in constraints if isinstance(each, Side)}


def shape_of(order: int, sides: dict[str, int]) -> tuple[int, int]:
    shape = sides.get("height", order), sides.get("width", order)
    if "table" in sides:
        if missing := {"height", "width"} - sides.keys() if len(sides) == 2 else None:
            raise lacks_side(*missing)
        check_table_size(*shape, order)
    elif max(shape) != checked_order(order):
        cause = (
            f"the longer side of a Latin rectangle is its order, {order}, unlike in {shape[0]} by {shape[1]}"
        )
        raise InputError(cause + table_advice())
    return shape


def lacks_side(side: str) -> InputError:
    return InputError(
        f"a table needs its `{side}`, or its `{'rows' if side == 'height' else 'columns'}` by name"
    )


def table_advice() -> str:
    return f"; if symbols may repeat or be missing in a line, add `table` ({option('rules', 'table')})"


class NotASquare(InputError):
    """`sides` would make it a rectangle, unless it is a single line."""

    sides: dict[str, int]


def short_side(height: int, width: int) -> dict[str, int]:
    if height == width:
        return {}
    return {"height": height} if height < width else {"width": width}


def not_a_square(height: int, width: int, hint: str = "") -> InputError:
    sides = short_side(height, width) if min(height, width) > 1 else {}
    for side, length in sides.items():
        hint += "; for a table of any shape, add `table`"
        hint += f"; for a Latin rectangle, state `{side} {length}` ({option('rules', f'{side} {length}')})"
    error = NotASquare(f"not a square: {rows_of(height, width)}{hint}")
    error.sides = sides
    return error
