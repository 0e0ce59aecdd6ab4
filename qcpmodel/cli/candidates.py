from typing import Any

import click

from qcpmodel.base.errors import InputError, counted
from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, reading_options
from qcpmodel.cli.progress import watching
from qcpmodel.cli.results import VERDICTS, chosen_display, write_line
from qcpmodel.display.picture import svg_of_candidates
from qcpmodel.formats.writers.output import open_output
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import spelt
from qcpmodel.model.result import Status
from qcpmodel.model.settings import Settings
from qcpmodel.tasks.candidates import Candidates, find_candidates

FORMS = ("text", "json", "svg")


@subcommand("candidates", "puzzle.txt", "start.csv -o marks.svg")
@options.files
@options.seed
@options.threads
@options.time_limit
@click.option("--to", type=click.Choice(FORMS, case_sensitive=False), help="[default: by -o's extension]")
@options.as_json
@options.output
@reading_options
def command(files: tuple[str, ...], to: str | None, as_json: bool, output: str | None, **flags: Any) -> Exit:
    """Show the symbols that each cell has in some completion, and a puzzle's level.

    At --time-limit or Ctrl-C, the symbols that are still undecided stand in brackets.
    """
    form = chosen_display(to, as_json, output, FORMS)
    if form == "svg" and len(files) > 1:
        raise click.UsageError("svg holds the candidates of one file")

    def show_one(stated: Stated, settings: Settings) -> Exit:
        if form == "svg" and stated.is_among_others:
            raise InputError("svg holds one square: choose it with --pick, or write another form")
        with watching(stated.name, lambda so_far: show(stated, so_far)):
            found = find_candidates(stated.instance, settings)
        return show(stated, found)

    def show(stated: Stated, found: Candidates) -> Exit:
        is_refuted = found.exact and not found.candidates[0][0]
        if form == "json":
            write_line(out, {"file": stated.name, **found.to_dict()})
        elif form == "svg" and not is_refuted:
            out.write(svg_of_candidates(stated.instance, found.candidates, found.undecided).encode())
        elif not is_refuted:
            title = f"# {stated.name}\n" if len(files) > 1 or stated.is_among_others else ""
            level = f"\n# level: {found.level}" if found.level else ""
            write_line(out, title + _grid(stated.instance, found).rstrip("\n") + level)
        if is_refuted:
            say(f"{stated.name}: {VERDICTS[Status.UNSAT]}")
            stated.recall_guesses()
            say(f"to see why: {stated.command('explain')}")
            return Exit.NO
        return _conclude(stated, found)

    def unread(name: str) -> None:
        if form == "json":
            unknown = dict.fromkeys(("candidates", "undecided", "level"))
            write_line(out, {"file": name, **unknown, "exact": False, "seconds": flags["time_limit"]})

    with open_output(output) as out:
        return for_each_instance(files, Settings(**flags), show_one, unread)


def _conclude(stated: Stated, found: Candidates) -> Exit:
    if not found.exact:
        left = sum(len(cell) for row in found.undecided for cell in row)
        say(f"{stated.name}: time ran out, with {counted(left, 'candidate')} undecided")
        return Exit.UNDECIDED
    if unsettled := sum(len(cell) > 1 for row in found.candidates for cell in row):
        say(f"{stated.name}: several completions, which differ in {counted(unsettled, 'cell')}")
    elif found.level:
        say(f"{stated.name}: one completion, level {found.level}")
    elif not stated.instance.further:
        say(f"{stated.name}: one completion, but time ran out before its level was known")
        return Exit.UNDECIDED
    return Exit.DONE


def _grid(instance: Instance, found: Candidates) -> str:
    from qcpmodel.cli.terminal import aligned

    names = {symbol: spelt(symbol) for symbol in instance.symbols}
    joint = "" if all(len(name) == 1 for name in names.values()) else ","

    def cell(row: int, column: int, _: str) -> str:
        known, undecided = (
            joint.join(map(names.__getitem__, each[row][column]))
            for each in (found.candidates, found.undecided)
        )
        return f"{known}({undecided})" if undecided else known or "-"

    return aligned(instance, instance.grid, cell)
