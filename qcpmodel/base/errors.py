"""The two ways in which a call can fail: the input's fault, or ours."""

import json
from collections.abc import Iterable
from contextvars import ContextVar

from qcpmodel.base.system import shell_word

ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
WIDEST_EXCERPT = 100
IN_A_LIST = "constraints"  # the source of statements that a Problem is given


class InputError(ValueError):
    """Input that cannot be used, with the cause and, where known, the file and line."""

    def __init__(
        self,
        cause: str,
        *,
        source: str | None = None,
        line: int | None = None,
        row: int | None = None,
        label: object = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.source = source
        self.line = line
        # What a reader turns into a place in its file: the grid row at fault, from 0, or the label.
        self.row, self.label = row, label
        # The line itself, over a caret.
        self.excerpt = ""
        self.column: int | None = None
        # The constraint at fault, and the index that it has in a list from Python.
        self.constraint: object = None
        self.index: int | None = None

    def __str__(self) -> str:
        numbers = [f"{name} {at}" for name, at in (("line", self.line), ("column", self.column)) if at]
        sources = [self.source]
        if self.index is not None:
            sources = [f"{IN_A_LIST}[{self.index}]", None if self.source == IN_A_LIST else self.source]
        place = ", ".join(filter(None, [*sources, *numbers]))
        return (f"{place}: {self.cause}" if place else self.cause) + self.excerpt


class PastLimit(InputError):
    """Too large to be read in any way, so no other reading is tried."""


class BadGivens(InputError):
    """One that is no symbol, or two that repeat one. Their `places` count from 0."""

    def __init__(self, cause: str, *places: tuple[int, int], label: object = None) -> None:
        super().__init__(cause, row=places[-1][0] if places else None, label=label)
        self.places = places


class SolverError(RuntimeError):
    """A solver broke down, or gave an answer that the verifier rejects."""


def missing_extra(what: str, extra: str) -> InputError:
    return InputError(f"{what} needs {extra_advice(extra)}")


def extra_advice(extra: str) -> str:
    return f"the {extra} extra: `pip install {shell_word(f'.[{extra}]')}` in the source folder"


def quoted(value: object, limit: int = 40) -> str:
    """Someone's text for a message: short, and with control characters spelt out."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def visible(text: str) -> str:
    """Spells out control characters, which could otherwise steer a terminal or break a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def excerpt(line: str, column: int) -> str:
    """To end a message with: the line over a caret. Its column counts from 0."""
    start = max(0, column - WIDEST_EXCERPT // 2) if len(line) > WIDEST_EXCERPT else 0
    before, shown = (visible(line[start:end].replace("\t", " ")) for end in (column, start + WIDEST_EXCERPT))
    return f"\n    {shown}\n    {' ' * len(before)}^"


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def in_words(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def suggestion(word: object, known: Iterable[object]) -> str:
    """A clause to end a message with, if something known is close to the word."""
    from difflib import get_close_matches

    by_folded = {str(each).casefold()[:100]: each for each in known}
    close = get_close_matches(str(word).casefold()[:100], by_folded, n=1)
    return f"; did you mean {quoted(by_folded[close[0]])}?" if close else ""


def _in_a_list(name: object) -> str:
    needs_quotes = any(sign in str(name) for sign in ',;"\t\n')
    return json.dumps(name, ensure_ascii=False) if needs_quotes else str(name)


def option(name: str, value: object = None) -> str:
    """For a message: the flag on the command line, and the keyword in Python."""
    if not ON_COMMAND_LINE.get():
        return name + ("" if value is None else f"={value!r}")
    if value is False:
        return f"--no-{name}"
    text = shell_word(",".join(map(_in_a_list, value)) if isinstance(value, list) else str(value))
    flag = "--" + {"rules": "rule"}.get(name, name).replace("_", "-")
    return flag if value is None else f"{flag}{'=' if text[0] == '-' else ' '}{text}"
