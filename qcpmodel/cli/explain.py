import json
from typing import Any

import click

from qcpmodel.cli import options
from qcpmodel.cli.exits import Exit, printable, report
from qcpmodel.cli.inputs import read_instance, reading_options, recall_inferred_symbols
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import wants_json
from qcpmodel.cli.terminal import aligned
from qcpmodel.formats.output import open_output
from qcpmodel.formats.reading import blaming
from qcpmodel.formats.source import source_name
from qcpmodel.model.instance import Instance
from qcpmodel.model.rule import line_of
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.solvers.supervise import Interrupted
from qcpmodel.tasks.explain.minimal import Explanation, find_explanation


@click.command("explain")
@click.argument("file")
@options.seed
@options.threads
@options.time_limit
@options.as_json
@options.output
@reading_options
def command(file: str, as_json: bool, output: str | None, **flags: Any) -> Exit:
    """Show a minimal set of givens and rules that cannot hold together."""
    options.refuse_overwriting(output, [file])
    settings, instance = Settings(**flags), read_instance(file)
    as_json = wants_json(as_json, output)
    try:
        with blaming(file), ProgressLine(source_name(file)) as progress:
            explanation = find_explanation(instance, settings, progress)
        is_done = explanation.minimal or (explanation.reason and settings.time_limit is None)
        code = Exit.DONE if is_done or explanation.status is Status.SAT else Exit.UNDECIDED
    except Interrupted as interruption:
        explanation, code = interruption.so_far, report(interruption)
    text = json.dumps(explanation.to_dict()) if as_json else printable(_text(instance, explanation))
    with open_output(output) as out:
        out.write(text.encode() + b"\n")
    if explanation.status is Status.UNSAT:
        recall_inferred_symbols(file, instance)
    return code


def _text(instance: Instance, explanation: Explanation) -> str:
    if explanation.status is Status.SAT:
        return "The square can be completed, so there is nothing to explain."
    if explanation.status is Status.UNKNOWN:
        return "The search was cut short before it was known whether the square can be completed."
    marked = {(row - 1, column - 1) for row, column, _ in explanation.givens}
    lines = [f"No completion exists{f': {explanation.reason}' if explanation.reason else ''}.", ""]
    if marked:
        grid = aligned(
            instance, instance.grid, lambda i, j, text: f"[{text}]" if (i, j) in marked else f" {text} "
        )
        lines += [f"Givens at fault ({len(marked)}), in brackets:", *map(str.rstrip, grid.split("\n"))]
    if explanation.rules:
        stated = [
            f"line {line_of(rule)}: {rule}" if line_of(rule) else str(rule) for rule in explanation.rules
        ]
        lines += ["Rules at fault:", *(f"  {line}" for line in stated), ""]
    if explanation.minimal:
        return "\n".join([*lines, "These cannot hold together, but without any one of them the others can."])
    return "\n".join(
        [*lines, "These cannot hold together. The search was cut short, so fewer of them may be enough."]
    )
