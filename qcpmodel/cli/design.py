import json
from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.exits import Exit, report, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import label_list
from qcpmodel.cli.results import SHEETS, chosen_plan_display
from qcpmodel.formats.writers.field_book import field_book_text
from qcpmodel.formats.writers.forms import FORMS, displayed, open_form
from qcpmodel.model.errors import InputError
from qcpmodel.model.numerals import whole
from qcpmodel.tasks.design import plans
from qcpmodel.tasks.design.balance import balance_text
from qcpmodel.tasks.design.layouts import NoSuchDesign


def _treatments(text: str) -> plans.Treatments:
    names = label_list(text)
    return number if len(names) == 1 and isinstance(number := whole(names[0]), int) else names


@subcommand("design", "williams --treatments A,B,C,D --rows 12 -o plan.csv")
@click.argument("kind", type=click.Choice(plans.KINDS))
@click.option("--treatments", type=_treatments, required=True, metavar="N|LIST", help="How many, or A,B,C.")
@click.option("--second", type=_treatments, metavar="LIST", help="For graeco: the names of the second set.")
@click.option("--rows", type=int, metavar="K", help="Rows of the whole design, such as participants.")
@click.option("--seed", type=int, metavar="N", help="Seed.  [default: a new one, which is reported]")
@options.flag("--time-limit", plans.DEFAULT_SECONDS, "SECONDS", "For a search.")
@click.option(
    "--to",
    type=click.Choice(FORMS, case_sensitive=False),
    metavar="FORM",
    help="As for solve, but csv, tsv and xlsx are a field book; with grid, such a file is wide.  "
    "[default: by -o's extension]",
)
@options.as_json
@options.output
def command(to: str | None, as_json: bool, output: str | None, **wishes: Any) -> Exit:
    """Make a randomized plan for an experiment.

    \b
    latin     each treatment once in each row and column
    graeco    two sets of treatments, with each pair once
    williams  each treatment directly follows each other equally often
    youden    fewer rows than treatments, with all pairs balanced
    """
    form, is_book = chosen_plan_display(to, as_json, output)
    try:
        plan = plans.design(**wishes)
    except (NoSuchDesign, TimeoutError) as error:
        report(error)
        return Exit.NO if isinstance(error, NoSuchDesign) else Exit.UNDECIDED
    with open_form(output, form) as out:
        out.write(_written(plan, form, is_book))
    size = f"{len(plan.square)} rows of {len(plan.square[0])}"
    say(f"{size}, seed {plan.seed}; checked: {balance_text(plan.balance)}")
    return Exit.DONE


def _written(plan: plans.Design, form: str | None, is_book: bool) -> bytes:
    if form == "json":
        return json.dumps(plan.to_dict()).encode() + b"\n"
    if is_book:
        return field_book_text(plans.field_book(plan), form).encode()
    labels = plans.labels_of(plan)
    if form not in (None, "grid", "markdown", "latex", "svg", *SHEETS) and not labels.is_square:
        raise InputError(f"{form} holds one square, and this design is none; write csv, xlsx or a grid")
    return displayed(labels, [plan.square, *plan.mates], form or "grid").encode()
