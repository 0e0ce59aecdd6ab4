import click

from qcpmodel.cli import options
from qcpmodel.cli.batch import for_each_instance
from qcpmodel.cli.exits import Exit
from qcpmodel.cli.help import subcommand
from qcpmodel.cli.inputs import Claims, Stated, reading_options
from qcpmodel.cli.results import wish_lines, write_line
from qcpmodel.formats.writers.output import open_output
from qcpmodel.model.settings import Settings
from qcpmodel.tasks.verify import verification

VIOLATIONS_SHOWN = 20


@subcommand("verify", "puzzle.txt answer.txt")
@options.file
@click.argument("square", type=options.INPUT)
@options.as_json
@reading_options
def command(file: str, square: str, as_json: bool) -> Exit:
    """Check that SQUARE is a completion of FILE, and name the cells at fault."""
    claims = Claims(square)

    def verify_one(stated: Stated, _: Settings) -> Exit:
        instance, squares = stated.instance, claims.squares_for(stated)
        found = verification(instance, squares)
        violations = found.faults
        costs = {} if found.cost is None else {"cost": found.cost, "broken": found.broken}
        keys = {"file": stated.name} if stated.piece.number else {}
        if violations:
            hidden = len(violations) - VIOLATIONS_SHOWN
            lines = ["not a completion:", *violations[:VIOLATIONS_SHOWN]]
            if hidden > 0:
                lines.append(f"and {hidden} more")
        elif found.cost is None:
            lines = ["a valid completion"]
        else:
            lines = [f"a valid completion, of cost {found.cost}", *wish_lines(found.broken)]
        fields = {**keys, "valid": not violations, "faults": violations, **costs}
        with open_output(None) as out:
            write_line(out, fields if as_json else ": ".join([*keys.values(), "\n  ".join(lines)]))
        return Exit.NO if violations else Exit.DONE

    return for_each_instance([file], Settings(), verify_one)
