"""`generate puzzle`: one or many, and their answers."""

import os
from contextlib import ExitStack, closing

import click

from qcpmodel.base.errors import InputError
from qcpmodel.base.watching import tell
from qcpmodel.cli.exits import Exit, report
from qcpmodel.cli.inputs import read_one, stated_hints
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import chosen_display
from qcpmodel.cli.shelf import Shelf
from qcpmodel.formats.reading import empty_piece
from qcpmodel.formats.syntax.line import ALPHABET
from qcpmodel.formats.writers import forms
from qcpmodel.model.instance import Instance
from qcpmodel.model.settings import Settings
from qcpmodel.tasks.generate.puzzles import NoPuzzle
from qcpmodel.tasks.generate.series import many_puzzles


def write_puzzles(
    source: str | int,
    seed: int,
    form: str | None,
    output: str | None,
    many: int | None,
    answer: str | None,
    symmetry: str | None,
    level: str | None,
    time_limit: float | None,
    threads: int | None,
) -> Exit:
    """From a spec's path or an order. Each further puzzle has the next seed. Those that are made are kept."""
    stated = read_one(source) if isinstance(source, str) else empty_piece(source, stated_hints()).read()
    rules = stated.instance
    many, first = many or 1, Settings(seed=seed, time_limit=time_limit, threads=threads)
    form = form or _usual_form(rules, many)
    if not forms.holds_all_rules(rules, form):
        raise InputError(f"{form} cannot hold these rules, but a spec can: say -o puzzle.qcp, without --to")
    if answer and os.path.realpath(answer) == os.path.realpath(output or "-"):
        raise click.UsageError("--answer needs a file of its own")
    with ExitStack() as stack:
        puzzles = Shelf(stack, output, form, many, "puzzle")
        key_form = chosen_display(None, False, answer) or ("line" if form == "line" else "grid")
        answers = Shelf(stack, answer, key_form, many, "puzzle") if answer else None
        stack.enter_context(ProgressLine("puzzles" if many > 1 else "the puzzle"))
        made = many_puzzles(rules, symmetry or "none", level, first, many)
        try:
            for number, (puzzle, square) in enumerate(stack.enter_context(closing(made)), 1):
                if answers:
                    answers.put(number, [forms.displayed(puzzle, [square], key_form)])
                puzzles.put(number, forms.problem_pieces(puzzle, form))
                tell({"made": number})
        except (NoPuzzle, TimeoutError, KeyboardInterrupt) as error:
            code = report(error)
            return {NoPuzzle: Exit.NO, TimeoutError: Exit.UNDECIDED}.get(type(error), code)
    return Exit.DONE


def _usual_form(rules: Instance, many: int) -> str:
    if many == 1:
        return "spec"
    return "line" if rules.order <= len(ALPHABET) and forms.holds_all_rules(rules, "line") else "grid"
