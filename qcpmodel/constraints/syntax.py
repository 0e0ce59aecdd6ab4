"""Ties a rule of grammar/spec.lark to the function that makes its constraint."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from qcpmodel.model.rule import Constraint

Maker = TypeVar("Maker", bound=Callable[..., Constraint])

ALONE = r"[^\S\n]*+(?:#|$)"
NUMBER_FOLLOWS, CELL_FOLLOWS = r"[ \t]++[0-9]", r"[^\S\n]*+\("
# For a statement that is just as likely to be the title of a grid.
LIKE_A_TITLE = "(?!)"
CELLS_FOLLOW = r"[^\S\n]*+\([^\n]*,[^\n]*\)"


class Statement(NamedTuple):
    keyword: str
    usage: str
    look: str
    make: Callable[..., Constraint]


STATEMENTS: dict[str, Statement] = {}


def statement(usage: str, look: str = ALONE, name: str | None = None) -> Callable[[Maker], Maker]:
    """The decorated gets what follows the keyword; formats/spec.py says in which form.

    `usage` is an example for error messages, and starts with the keyword. `look` matches what follows the
    keyword in a spec, but not in a title. `name` is that of the grammar's rule, if it is not the keyword.
    """

    def register(make: Maker) -> Maker:
        keyword = usage.split()[0].rstrip(",")
        STATEMENTS[name or keyword.replace("-", "_")] = Statement(keyword, usage, look, make)
        return make

    return register
