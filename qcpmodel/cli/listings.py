"""The ways in which `solve` prints many completions. Each returns its last result."""

from qcpmodel.base.errors import counted
from qcpmodel.cli.exits import say
from qcpmodel.cli.inputs import Stated
from qcpmodel.cli.progress import ProgressLine
from qcpmodel.cli.results import Printer, summary
from qcpmodel.model.result import Result, Status, squares_of
from qcpmodel.model.settings import Settings

FAIRNESS = {
    "exact": "exactly uniform",
    "approximate": "approximately uniform, as far as the method's diagnostics can tell",
}


def print_listing(
    printer: Printer, stated: Stated, settings: Settings, limit: int | None, up_to: str | None
) -> Result:
    from qcpmodel.tasks.completions import list_completions

    if stated.instance.objective:
        say(f"{stated.name}: a listing ignores costs; without -n or --all, solve finds the cheapest")
    found = 0
    with ProgressLine(stated.name):
        for result in list_completions(stated.instance, settings, limit, up_to):
            found += result.status is Status.SAT
            printer.result(stated, result, completion=found)
            printer.out.flush()
    text = counted(found, "completion") + (f" up to {up_to.replace('-', ' ')}" if up_to else "")
    if result.status is Status.UNKNOWN:
        text += ", then time ran out"
    elif found != limit:
        text += ", and no others"
    say(f"{stated.name}: {text if found else summary(result)}")
    return result


def print_draws(printer: Printer, stated: Stated, settings: Settings, limit: int, is_book: bool) -> Result:
    from qcpmodel.tasks.draws import draw_completions

    if stated.instance.objective:
        say(f"{stated.name}: a uniform draw ignores costs and wishes")
    drawn, how = 0, ""
    with ProgressLine(stated.name):
        for result in draw_completions(stated.instance, settings, limit):
            if result.uniform:
                drawn, how = drawn + 1, f"{FAIRNESS[result.uniform]} ({result.solver}, seed {result.seed})"
            if is_book and result.square:
                printer.replicate(stated, squares_of(result), drawn)
            else:
                printer.result(stated, result, **({"completion": drawn} if limit > 1 else {}))
            printer.out.flush()
    if drawn:
        say(f"{stated.name}: {counted(drawn, 'draw')}, {how}{', then time ran out' if drawn < limit else ''}")
    elif result.status is Status.UNSAT:
        say(f"{stated.name}: {summary(result)}")
    else:
        say(
            f"{stated.name}: no draw, as in {result.seconds:.0f} s no count ended and no approximate method "
            "passed its diagnostics; a longer --time-limit may help"
        )
    return result
