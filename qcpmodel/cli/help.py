"""Help pages: flags in sections, and an example at the end."""

from collections.abc import Callable
from typing import Any

import click

READING, TUNING = "Reading the file", "Tuning"


class SectionOption(click.Option):
    def __init__(self, *arguments: Any, section: str, **details: Any) -> None:
        super().__init__(*arguments, **details)
        self.section = section


def option_in(*names: str, section: str = "Options", **details: Any) -> Callable[[Any], Any]:
    return click.option(*names, cls=SectionOption, section=section, **details)


class Command(click.Command):
    """Its `epilog` has the examples, one a line, without the program's name."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        flags = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        for section in ("Options", READING, TUNING):
            own = (each for each in flags if getattr(each, "section", "Options") == section)
            if records := [record for each in own if (record := each.get_help_record(ctx))]:
                with formatter.section(section):
                    formatter.write_dl(records)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(self.epilog or "", formatter)


def write_examples(examples: str, formatter: click.HelpFormatter) -> None:
    with formatter.section("Examples" if "\n" in examples else "Example"):
        formatter.write("".join(f"  qcpmodel {line}\n" for line in examples.split("\n")))


def subcommand(name: str, *examples: str) -> Callable[[Callable[..., Any]], click.Command]:
    return click.command(name, cls=Command, epilog="\n".join(f"{name} {each}".strip() for each in examples))
