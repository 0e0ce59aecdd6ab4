"""The two ways in which a call can fail: the input's fault, or ours."""


class InputError(ValueError):
    """Input that cannot be used, with the cause and, where known, the file and line."""

    def __init__(
        self, cause: str, *, source: str | None = None, line: int | None = None, row: int | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.source = source
        self.line = line
        # The grid row at fault, from 0, which a reader turns into a line.
        self.row = row

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.source, f"line {self.line}" if self.line else None]))
        return f"{place}: {self.cause}" if place else self.cause


class SolverError(RuntimeError):
    """A solver broke down, or gave an answer that the verifier rejects."""


def quoted(value: object, limit: int = 40) -> str:
    """Someone's text for a message: short, and with control characters spelt out."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."
