from typing import Any

import click
from click.core import ParameterSource

from qcpmodel.cli import options
from qcpmodel.cli.exits import Exit, report, say
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import SHEETS, chosen_display, chosen_plan_display
from qcpmodel.formats.tables.label_lists import number_or_labels
from qcpmodel.formats.writers.forms import FORMS, open_form
from qcpmodel.runtime.supervise import Interrupted
from qcpmodel.tasks.design import plans
from qcpmodel.tasks.design.request import NoSuchDesign
from qcpmodel.tasks.design.writing import plan_text, summary


@subcommand(
    "design",
    "williams --treatments A,B,C,D --rows 12 -o plan.csv",
    "williams --treatments 8 --periods 4 --rows 23 --best-effort",
    "round-robin --teams 6 --double",
)
@click.argument("kind", type=click.Choice(plans.KINDS), metavar="KIND")
@click.option("--treatments", type=number_or_labels, metavar="N|LIST", help="How many, or A,B,C.")
@click.option("--rows", type=int, metavar="K", help="Rows of the whole design, such as participants.")
@click.option(
    "--second", type=number_or_labels, metavar="LIST", help="For graeco: the names of the second set."
)
@click.option("--periods", type=int, metavar="K", help="For williams: the treatments that each row gets.")
@click.option(
    "--best-effort", is_flag=True, help="For williams and youden: any rows, and the best balance found."
)
@click.option(
    "--after", type=options.INPUT, metavar="FILE", help="For williams: add --rows to these, which were run."
)
@click.option("--teams", type=number_or_labels, metavar="N|LIST", help="For round-robin: how many, or A,B,C.")
@click.option("--double", is_flag=True, help="For round-robin: add the return games.")
@click.option("--seed", type=int, metavar="N", help="Seed.  [default: a new one, which is reported]")
@options.threads
@options.flag(
    "--time-limit",
    float(plans.DEFAULT_SECONDS),
    "SECONDS",
    "For a search. If it is not given, spatial takes 10, and a best effort about 1.",
)
@click.option(
    "--to",
    type=click.Choice(FORMS, case_sensitive=False),
    metavar="FORM",
    help="As for solve, but csv, tsv and xlsx are a field book; with grid, such a file holds the bare plan.  "
    "[default: by -o's extension]",
)
@click.option("--wide", is_flag=True, help="Write csv, tsv or xlsx with a line for each row, not each plot.")
@options.as_json
@options.output
def command(
    kind: str,
    treatments: plans.Treatments | None,
    seed: int | None,
    threads: int | None,
    time_limit: float,
    to: str | None,
    wide: bool,
    as_json: bool,
    output: str | None,
    **wishes: Any,
) -> Exit:
    """Make a randomized plan for an experiment. KIND is one of:

    \b
    latin        each treatment once in each row and column
    graeco       two sets of treatments, with each pair once
    williams     each treatment directly follows each other equally often
    youden       fewer rows than treatments, with all pairs balanced
    spatial      all pairs of treatments about equally far apart
    round-robin  each team meets each other, at home and away in turn
    """
    form, is_book = chosen_plan_display(to, as_json, output)
    if wide and (form := chosen_display(to, as_json, output) or "csv") not in SHEETS:
        raise click.UsageError("--wide goes with csv, tsv and xlsx")
    if click.get_current_context().get_parameter_source("time_limit") is ParameterSource.DEFAULT:
        time_limit = plans.DEFAULT_SECONDS

    def show(plan: plans.Design) -> None:
        text, sheets = plan_text(plan, form, is_book, wide)
        with open_form(output, form, *sheets) as out:
            out.write(text.encode())
        say("\n".join(summary(plan)))

    try:
        with ProgressLine(f"design {kind}"):
            plan = plans.make_design(kind, treatments, wishes, seed, threads, time_limit)
    except (NoSuchDesign, TimeoutError) as error:
        report(error)
        return Exit.NO if isinstance(error, NoSuchDesign) else Exit.UNDECIDED
    except Interrupted as interruption:
        if isinstance(interruption.so_far, plans.Design):
            show(interruption.so_far)
        raise
    show(plan)
    return Exit.DONE
