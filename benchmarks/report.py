"""Words the figures, and writes them between the marks of a page."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from statistics import median

from cases import Case, Run
from timing import typical_seconds

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
# The words of the first mark say what the table holds.
MARKED = re.compile(r"^<!-- table: (.+?) -->\n.*?^<!-- end -->$", re.M | re.S)
OURS = "qcpmodel"
HEADER = ["Problem", "Threads", "Ours", "Peers"]


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(map(line, [header, ["---"] * len(header), *rows]))


def line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):,g}"


def row(case: Case, runs: Mapping[str, list[Run]]) -> list[str]:
    ours = runs[OURS]
    peers = [f"{name} {_cell(own)}{_ratio(own, ours)}" for name, own in runs.items() if name != OURS]
    return [case.label, str(case.threads), _cell(ours), "; ".join(peers)]


def _cell(runs: list[Run]) -> str:
    if figures := [run.figure for run in runs if run.figure is not None]:
        return f"{round(median(figures), 1):,g}"
    late = sum(run.verdict is None for run in runs)
    note = f", {late} of {len(runs)} late" if 0 < late < len(runs) else ""
    return f"{'> ' if late else ''}{rounded(typical_seconds(runs))} s{note}"


def _ratio(theirs: list[Run], ours: list[Run]) -> str:
    if ours[0].figure is not None:
        return ""
    return f" ({rounded(typical_seconds(theirs) / typical_seconds(ours))}x)"


def rewrite(page: Path, table_for: Callable[[list[str]], str | None]) -> None:
    """Saves each table as soon as it is made. Where `table_for` returns None, the old one stays."""
    for words in MARKED.findall(page.read_text()):
        if (made := table_for(words.split())) is not None:
            text = page.read_text()
            start, end = next(each for each in MARKED.finditer(text) if each[1] == words).span()
            page.write_text(f"{text[:start]}<!-- table: {words} -->\n{made}\n<!-- end -->{text[end:]}")
