from typing import Any

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit, report
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Stated, reading_options
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import wants_json, write_line
from qcpmodel.cli.terminal import aligned
from qcpmodel.formats.writers.output import open_output
from qcpmodel.model.instance import Instance
from qcpmodel.model.result import Status
from qcpmodel.model.rule import line_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import Interrupted
from qcpmodel.tasks.explain.minimal import Explanation, find_explanation


@subcommand("explain", "rota.qcp")
@options.file
@options.seed
@options.threads
@options.time_limit
@options.as_json
@options.output
@reading_options
def command(file: str, as_json: bool, output: str | None, **flags: Any) -> Exit:
    """Show a minimal set of givens and rules that cannot hold together."""
    as_json = wants_json(as_json, output)

    def explain_one(stated: Stated, settings: Settings) -> Exit:
        try:
            with ProgressLine(stated.name):
                explanation = find_explanation(stated.instance, settings)
            is_done = explanation.minimal or (explanation.reason and settings.time_limit is None)
            code = Exit.DONE if is_done or explanation.status is Status.SAT else Exit.UNDECIDED
        except Interrupted as interruption:
            explanation, code = interruption.so_far, report(interruption)
        keys = {"file": stated.name} if stated.piece.number else {}
        if as_json:
            write_line(out, keys | explanation.to_dict())
        else:
            write_line(out, ": ".join([*keys.values(), _text(stated.instance, explanation)]))
        if explanation.status is Status.UNSAT:
            stated.recall_guesses()
        return code

    def unread(name: str) -> None:
        if as_json:
            write_line(out, Explanation(Status.UNKNOWN).to_dict())

    with open_output(output) as out:
        return for_each_instance([file], Settings(**flags), explain_one, unread=unread)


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
    lines.append("These cannot hold together. The search was cut short, so fewer of them may be enough.")
    return "\n".join(lines)
