"""`generate puzzle`: one or many, and their answers."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import click

from qcpmodel.cli.exits import Exit, report
from qcpmodel.cli.inputs import read_one, stated_hints
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import chosen_display
from qcpmodel.formats.reading import empty_piece
from qcpmodel.formats.syntax.line import ALPHABET
from qcpmodel.formats.writers import forms
from qcpmodel.formats.writers.output import is_stream
from qcpmodel.model.errors import InputError
from qcpmodel.model.instance import Instance
from qcpmodel.model.limits import MAX_SEED
from qcpmodel.model.settings import Settings
from qcpmodel.tasks.generate.puzzles import NoPuzzle, make_puzzle


def write_puzzles(
    source: str | int,
    seed: int,
    form: str | None,
    output: str | None,
    many: int | None,
    answer: str | None,
    symmetry: str | None,
    time_limit: float | None,
) -> Exit:
    """From a spec's path or an order. Each further puzzle has the next seed. Those that are made are kept."""
    stated = read_one(source) if isinstance(source, str) else empty_piece(source, stated_hints()).read()
    rules = stated.instance
    many, first = many or 1, Settings(seed=seed).seed
    form = form or _usual_form(rules, many)
    if not forms.holds_all_rules(rules, form):
        raise InputError(f"{form} cannot hold these rules, but a spec can: say -o puzzle.qcp, without --to")
    if answer and os.path.realpath(answer) == os.path.realpath(output or "-"):
        raise click.UsageError("--answer needs a file of its own")
    with ExitStack() as stack:
        puzzles = _Shelf(stack, output, form, many)
        key_form = chosen_display(None, False, answer) or ("line" if form == "line" else "grid")
        answers = _Shelf(stack, answer, key_form, many) if answer else None
        for number in range(1, many + 1):
            settings = Settings(seed=(first + number - 1) % (MAX_SEED + 1), time_limit=time_limit)
            try:
                with ProgressLine(f"puzzle {number}") as progress:
                    puzzle, square = make_puzzle(rules, symmetry or "none", settings, progress)
            except (NoPuzzle, TimeoutError, KeyboardInterrupt) as error:
                code = report(error)
                return {NoPuzzle: Exit.NO, TimeoutError: Exit.UNDECIDED}.get(type(error), code)
            if answers:
                answers.put(number, [forms.displayed(puzzle, [square], key_form)])
            puzzles.put(number, forms.problem_pieces(puzzle, form))
    return Exit.DONE


def _usual_form(rules: Instance, many: int) -> str:
    if many == 1:
        return "spec"
    return "line" if rules.order <= len(ALPHABET) and forms.holds_all_rules(rules, "line") else "grid"


class _Shelf:
    """Where a form holds one square only, several go to files with numbers."""

    def __init__(self, stack: ExitStack, path: str | None, form: str, many: int) -> None:
        self.path, self.form, self.many = Path(path or "-"), form, many
        self.out: BinaryIO | None = None
        if many == 1 or form not in forms.ONE_A_FILE:
            self.out = stack.enter_context(forms.open_form(path, form))
        elif is_stream(path or "-"):
            example = f"-o puzzle.{'qcp' if form == 'spec' else form}"
            raise click.UsageError(f"{form} holds one square, so several need a name, as in {example}")

    def put(self, number: int, texts: Iterable[str]) -> None:
        if self.out:
            if self.many > 1:
                title = forms.heading(f"puzzle {number}", self.form, is_first=number == 1, is_problem=True)
                self.out.write(title.encode())
            self.out.write("".join(texts).encode())
            self.out.flush()
            return
        stem, dot, suffixes = self.path.name.partition(".")
        name = f"{stem}-{number:0{len(str(self.many))}}{dot}{suffixes}"
        with forms.open_form(self.path.with_name(name), self.form) as out:
            out.write("".join(texts).encode())
