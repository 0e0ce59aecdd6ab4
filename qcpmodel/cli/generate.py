import random
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import click

from qcpmodel.base.limits import MAX_SEED
from qcpmodel.cli import options
from qcpmodel.cli.exits import Exit, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import reading_options, stated_hints
from qcpmodel.cli.results import chosen_display, display_option
from qcpmodel.cli.shelf import Shelf, names_a_folder
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.writers.forms import problem_pieces
from qcpmodel.formats.writers.names import usual_suffix
from qcpmodel.formats.writers.output import is_stream, make_folder
from qcpmodel.model.problem import Problem, instance_of
from qcpmodel.model.settings import LEVELS
from qcpmodel.tasks.convert import convert
from qcpmodel.tasks.generate.instances import KINDS, generate, refuse_for


@subcommand(
    "generate",
    "qwh --order 30 --seed 1 -o square.pls",
    "qwh --order 20 --seed 1 -n 10 -o instances",
    'puzzle --order 9 --rule "boxes 3 x 3" --symmetry rotate -o sudoku.svg --answer key.svg',
    'puzzle --order 9 --rule "boxes 3 x 3" --level medium -n 5',
)
@click.argument("kind", type=click.Choice(KINDS))
@click.argument("spec", type=options.INPUT, required=False)
@click.option("--order", type=int, metavar="N", help="Number of rows, columns and symbols.")
@click.option("--holes", type=int, metavar="H", help="Empty cells.  [default: where instances are hard]")
@click.option("--balanced", is_flag=True, help="Spread the holes evenly over rows and columns.")
@click.option("--seed", type=int, metavar="N", help="Seed.  [default: a new one, which is reported]")
@click.option("--symmetry", metavar="KIND", help="Of a puzzle's givens: rotate, mirror or diagonal.")
@click.option("--level", type=click.Choice(LEVELS), help="Of a puzzle: the weakest reasoning that solves it.")
@click.option("-n", "many", type=click.IntRange(1), metavar="K", help="Make K, with one seed after another.")
@click.option("--answer", type=options.OUTPUT, metavar="FILE", help="Write a puzzle's answer to FILE.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For each puzzle.")
@click.option("--threads", type=int, metavar="N", help="For many puzzles; all cores if not given.")
@display_option
@options.output
@reading_options
def command(
    kind: str,
    spec: str | None,
    order: int | None,
    holes: int | None,
    balanced: bool,
    seed: int | None,
    many: int | None,
    to: str | None,
    output: str | None,
    **wishes: Any,
) -> Exit:
    """Make a random instance, or a puzzle.

    \b
    square  a uniformly random Latin square
    qwh     such a square with holes, so it can be completed
    qcp     random givens, perhaps with no completion
    puzzle  exactly one completion under --rule or a SPEC, and no given to spare
    """
    hints, chosen_seed = stated_hints(), random.getrandbits(32) if seed is None else seed
    if spec and (order is not None or kind != "puzzle"):
        raise click.UsageError("a spec goes with `generate puzzle`, and states the order itself")
    if not spec:
        if order is None and hints.symbols is None:
            raise click.UsageError("Missing option '--order'.")
        if hints != Hints(symbols=hints.symbols, rules=hints.rules):
            raise click.UsageError("without a file to read, only --rule and --symbols have a meaning")
        order = len(list(hints.symbols or ())) if order is None else order
    if kind == "puzzle":
        from qcpmodel.cli.puzzles import write_puzzles

        refuse_for(kind, holes=holes is not None, balanced=balanced)
        form = chosen_display(to, False, output)
        code = write_puzzles(spec or order or 0, chosen_seed, form, output, many, **wishes)
    else:
        if hints.rules or any(value is not None for value in wishes.values()):
            raise click.UsageError(
                "--rule, --symmetry, --level, --answer, --time-limit and --threads are for a puzzle"
            )
        make = partial(generate, kind, order or 0, holes=holes, balanced=balanced, symbols=hints.symbols)
        seeds = [chosen_seed, *((chosen_seed + step) % (MAX_SEED + 1) for step in range(1, many or 1))]
        folder = output if output and (names_a_folder(output) or (many and _is_bare_name(output))) else None
        form = chosen_display(to, False, None if folder else output) or ("grid" if hints.symbols else "pls")
        if folder:
            _fill_folder(make, seeds, form, folder, f"{kind}-{{}}-{{}}{'-balanced' if balanced else ''}-{{}}")
        else:
            _fill_file(make, seeds, form, output)
        code = Exit.DONE
    if seed is None:
        say(f"seed {chosen_seed}")
    return code


def _fill_folder(make: Callable[..., Problem], seeds: list[int], form: str, folder: str, name: str) -> None:
    """The name has a place for the order, the holes and the seed."""
    for seed in seeds:
        problem = make(seed=seed)
        stem = name.format(problem.order, problem.holes, seed)
        convert(problem, form, make_folder(folder) / f"{stem}.{usual_suffix(form)}")


def _fill_file(make: Callable[..., Problem], seeds: list[int], form: str, path: str | None) -> None:
    with ExitStack() as stack:
        shelf = Shelf(stack, path, form, len(seeds), "square")
        for number, seed in enumerate(seeds, 1):
            shelf.put(number, problem_pieces(instance_of(make(seed=seed)), form))


def _is_bare_name(path: str) -> bool:
    return not Path(path).suffix and not is_stream(path)
