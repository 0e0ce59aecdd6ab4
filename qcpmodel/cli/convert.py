import click

from qcpmodel.cli import options
from qcpmodel.cli.inputs import read_instance, reading_options
from qcpmodel.formats.names import format_for
from qcpmodel.formats.reading import blaming
from qcpmodel.formats.writing import CONVERSIONS
from qcpmodel.tasks.convert import convert


@click.command("convert")
@click.argument("file")
@click.option(
    "--to", type=click.Choice(CONVERSIONS, case_sensitive=False), help="[default: by -o's extension]"
)
@options.output
@reading_options
def command(file: str, to: str | None, output: str | None) -> None:
    """Rewrite a square in another format."""
    to = to or format_for(output, None, CONVERSIONS)
    if not to:
        raise click.UsageError(f"say which format to write: --to {'|'.join(CONVERSIONS)}")
    options.refuse_overwriting(output, [file])
    with blaming(file):
        convert(read_instance(file), to, output or "-")
