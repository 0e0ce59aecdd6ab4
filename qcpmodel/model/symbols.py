"""Works out the symbols of a grid that does not name them, and finds those that look like slips."""

import re
import string
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.base.limits import checked_order
from qcpmodel.base.numerals import Numeral, readings, value_of
from qcpmodel.model.labels import HOLE_MARKS, Label, LabelRows, listed
from qcpmodel.model.shape import table_advice

SHEET_ERROR = re.compile(r"#[^\s#]{2,20}[!?]|#GETTING_DATA|#{3,}|Err:[0-9]{3}")
CLOSE_SPELLING = 0.8

CellNamer = Callable[[int, int], str]


class Inference(NamedTuple):
    """Where 0 is not among the `symbols`, it marks a hole. Each doubt is a sentence that names a cell."""

    symbols: tuple[Label, ...]
    doubts: tuple[str, ...]


def infer_symbols(
    rows: LabelRows,
    headings: Sequence[Label] = (),
    name: CellNamer = lambda row, column: f"({row + 1}, {column + 1})",
    is_table: bool = False,
) -> Inference:
    """`headings` are labels that the rows and the columns share, as those of a Cayley table do."""
    order = _order(rows) if is_table else checked_order(_order(rows))
    present = Counter(label for row in rows for label in row)
    used = {label: times for label, times in present.items() if label is not None and label not in HOLE_MARKS}
    if not present.keys() & HOLE_MARKS and not is_table and not _zero_is_a_symbol(rows):
        used.pop(0, None)

    def holding(label: Label) -> str:
        row = next(index for index, labels in enumerate(rows) if label in labels)
        return f"cell {name(row, rows[row].index(label))} holds {quoted(label)}"

    for label in used:
        if isinstance(label, str) and SHEET_ERROR.fullmatch(label):
            raise InputError(
                f"{holding(label)}, a spreadsheet's error: mend it, or make it a hole ({option('hole')})"
            )
    if is_table and not used:
        raise InputError(f"the table holds no symbol, so name them ({option('symbols')})")
    if is_table:
        symbols: tuple[Label, ...] | None = tuple(sorted(used, key=_numbers_first))
    else:
        symbols = _alphabet(used, order, len(rows) * len(rows[0]) // order, headings, from_zero=-1 in present)
    slips = [] if symbols == tuple(headings) else _slips(used, rows)
    doubts = [f"{holding(label)}, {cause}" for label, cause in slips if label not in headings]
    if symbols is None:
        seen = ", ".join(quoted(label, 16) for label in sorted(used, key=str)[:12])
        has_repeats = any(
            times > 1 and label in used for line in _lines(rows) for label, times in Counter(line).items()
        )
        raise InputError(
            f"cannot tell the {order} symbols from the {len(used)} that appear "
            f"({seen}{', ...' if len(used) > 12 else ''}){''.join(f'; {doubt}' for doubt in doubts[:1])}: "
            f"name the symbols ({option('symbols')}), or the mark for a hole ({option('hole')})"
            + (table_advice() if has_repeats else "")
        )
    doubts = [f"{doubt}: correct it, or name the symbols ({option('symbols')})" for doubt in doubts[:3]]
    if _minus_one_may_be_a_level(rows, present):
        levels = [-1, 1] if used.keys() == {1} and order == 2 else list(range(-1, order - 1))
        doubts.append(
            f"{holding(-1)}, which was read as a hole but may be a level: "
            f"name the symbols ({option('symbols', levels)}), or the mark for a hole ({option('hole', -1)})"
        )
    return Inference(symbols, tuple(doubts))


def _order(rows: LabelRows) -> int:
    return max(len(rows), len(rows[0]))


def _numberings(order: int) -> list[Sequence[Label]]:
    cases = string.ascii_uppercase, string.ascii_lowercase
    letters = [each[:order] for each in cases if order <= len(each)]
    digits: list[Label] = [*range(10), *string.ascii_uppercase]
    mixed = [digits[1 : order + 1], digits[:order]] if 10 <= order < len(digits) else []
    return [range(1, order + 1), range(order), *letters, *mixed]


def _alphabet(
    used: dict[Label, int], order: int, copies: int, headings: Sequence[Label], from_zero: bool
) -> tuple[Label, ...] | None:
    words = [label for label in used if isinstance(label, str) and not isinstance(label, Numeral)]
    # A word among numbers is more likely a slip than a symbol, and 0 beside n more likely a hole.
    stray_word = len(words) < len(used) and any(len(word) > 1 and used[word] != copies for word in words)
    if len(used) == order and not stray_word and not {0, order} <= used.keys() <= set(range(order + 1)):
        return tuple(sorted(used, key=_numbers_first))
    # Numbers that head both rows and columns are usually just an index.
    alphabets = [headings if words else (), range(order) if from_zero else (), *_numberings(order), headings]
    return next((tuple(each) for each in alphabets if each and used.keys() <= set(each)), None)


def _numbers_first(label: Label) -> tuple[bool, Any]:
    if isinstance(label, Numeral) and (values := readings(label)):
        return False, max(values.values(), key=abs) if value_of(label) is None else value_of(label)
    return isinstance(label, str), label


def _slips(used: dict[Label, int], rows: LabelRows) -> Iterator[tuple[Label, str]]:
    """Rare symbols that do not fit in with the others."""
    order = _order(rows)
    if len(used) < 3:
        return
    usual = sorted(used.values())[len(used) // 2]
    nearest = max(_numberings(order), key=lambda alphabet: len(used.keys() & set(alphabet)))
    outside = used.keys() - set(nearest)
    spellings = Counter(str(label).casefold() for label in used)
    for label, times in sorted(used.items(), key=lambda counted: counted[1]):
        if times >= order:
            return
        rare = times == 1 or 2 * times < usual
        if (other := _near_duplicate(label, used, rare)) and len(used) - len(spellings) <= max(1, order // 5):
            if (times, label not in outside) <= (used[other], other not in outside):
                yield label, f"which looks like a slip for {quoted(other)}"
        elif rare and label in outside and len(outside) <= max(1, len(used) // 4):
            yield label, f"which looks like a slip, as the others are among {listed(nearest)}"
        elif times == 1 and isinstance(label, str) and _is_note(label, rows):
            yield label, "which is alone in its row and column, and may be a note"


def _near_duplicate(label: Label, used: dict[Label, int], rare: bool) -> str | None:
    """The one other word that is spelt almost alike. Several would be a series, such as "Dose A"."""
    if not isinstance(label, str):
        return None
    others = {other.casefold(): other for other in used if isinstance(other, str) and other != label}
    if label.casefold() in others or not rare or not 3 < len(label) < 50:
        return others.get(label.casefold())
    from difflib import get_close_matches

    close = get_close_matches(label.casefold(), others, n=2, cutoff=CLOSE_SPELLING)
    if len(close) != 1 or re.findall("[0-9]+", close[0]) != re.findall("[0-9]+", label):
        return None
    return others[close[0]]


def _is_note(label: str, rows: LabelRows) -> bool:
    """In a corner, with nothing else along its two edges."""
    edges = ([*rows[i], *(row[j] for row in rows)] for i in (0, -1) for j in (0, -1) if rows[i][j] == label)
    return any(set(edge) == {label, ""} for edge in edges)


def _lines(rows: LabelRows) -> list[Sequence[Label | None]]:
    return [*rows, *zip(*rows, strict=True)]


def _zero_is_a_symbol(rows: LabelRows) -> bool:
    """True for a full square with one 0 in every line, unless it is on 1..n."""
    order = _order(rows)
    return all((len(line) == order) <= line.count(0) <= 1 and order not in line for line in _lines(rows))


def _minus_one_may_be_a_level(rows: LabelRows, present: Counter[Label | None]) -> bool:
    order, marks = _order(rows), present.keys() & HOLE_MARKS
    levels = {*range(order - 1), 1}
    return (
        -1 in present
        and order > 1
        and (present[-1] == order or len(marks) > 1)
        and present.keys() - marks <= levels
        and all(line.count(-1) <= 1 for line in _lines(rows))
    )
