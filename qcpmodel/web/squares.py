"""Questions about the board. Each calls the task behind a command, and names that command."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qcpmodel.base.errors import InputError, counted, quoted
from qcpmodel.base.system import shell_command
from qcpmodel.constraints import CellNotIn
from qcpmodel.display.picture import svg
from qcpmodel.formats.writers.forms import displayed, form_bytes
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import listed, spelt, where_clause
from qcpmodel.model.problem import problem_of
from qcpmodel.model.result import Result, Status, squares_of
from qcpmodel.model.rule import Broken, line_of, rule_of
from qcpmodel.solvers.results import run_solver
from qcpmodel.tasks.candidates import find_candidates
from qcpmodel.tasks.count import count_completions
from qcpmodel.tasks.draws import draw_completions
from qcpmodel.tasks.explain.minimal import Explanation, find_explanation
from qcpmodel.tasks.export import export
from qcpmodel.web.board import Board, text_of
from qcpmodel.web.files import download
from qcpmodel.web.work import Message, Work

SPEC = "square.qcp"
NONE = {"state": "none", "status": "No completion."}
CUT_SHORT = "Undecided: the search was cut short."


def look(work: Work, board: dict[str, Any]) -> Iterator[Message]:
    """After each edit. The verdict goes first, as the candidates or the clash can take far longer."""
    instance = Board(**board).read()
    yield {"layout": _layout(instance), "command": _command("count", "--limit", "2")}
    count = count_completions(instance, work.settings(), 2)
    if not count.count:
        yield from _clash(work, instance) if count.exact else [work.undecided(CUT_SHORT)]
        return
    if count.count > 1:
        state, status = "many", "More than one completion."
    elif count.exact:
        state, status = "one", "Exactly one completion."
    else:
        state, status = "unknown", "At least one completion; the search for a second was cut short."
    yield {"state": state, "status": status, "command": _command("candidates")}
    found = find_candidates(instance, work.settings())
    status += f" Level: {found.level}." if found.level else ""
    status += "" if found.exact else " Candidates in brackets are undecided."
    candidates, undecided = (
        [[list(map(text_of, cell)) for cell in row] for row in each]
        for each in (found.candidates, found.undecided)
    )
    yield {"status": status, "candidates": candidates, "undecided": undecided}


def why(work: Work, board: dict[str, Any], row: int, column: int, symbol: int) -> Iterator[Message]:
    """All count from 0. What forces a symbol is what clashes with its denial."""
    instance = Board(**board).read()
    denial = CellNotIn((instance.rows[row], instance.columns[column]), [instance.symbols[symbol]])
    denied = replace(instance, rules=(*instance.rules, rule_of(denial, instance)))
    found = find_explanation(denied, work.settings())
    yield {"command": _command("explain", "--rule", str(denial))}
    cell, name = f"Cell {instance.cell_name(row, column)}", spelt(instance.symbols[symbol])
    if found.status is Status.UNSAT:
        status = f"{cell} must hold {name}." + (f" Otherwise, {found.reason}." if found.reason else "")
        yield {"state": "one", **_culprits(found, status, "What forces it")}
    else:
        is_free = found.status is Status.SAT
        yield (
            {"state": "many", "status": f"{cell} need not hold {name}."}
            if is_free
            else work.undecided(CUT_SHORT)
        )


def solve(work: Work, board: dict[str, Any]) -> Iterator[Message]:
    instance = Board(**board).read()
    limit = ["--time-limit", f"{work.seconds:g}"] if instance.objective else []
    yield {"command": _command("solve", *limit)}
    result = run_solver(instance, work.settings())
    status = "A verified completion."
    if result.cost is not None:
        status = f"The cheapest completion costs {result.cost}."
        if not result.optimal:
            status = (
                f"The cheapest completion that was found costs {result.cost}. None is below {result.bound}."
            )
        status += f" Broken wishes: {len(result.broken):,}." if result.broken else ""
    yield from _completion(work, instance, result, status, limit)


def draw(work: Work, board: dict[str, Any]) -> Iterator[Message]:
    instance, settings = Board(**board).read(), work.settings(seed=None)
    flags = ["--uniform", "--seed", str(settings.seed)]
    yield {"command": _command("solve", *flags)}
    result = next(draw_completions(instance, settings, 1))
    if result.status is Status.UNKNOWN:
        yield work.undecided("No draw: no method could vouch for one within the time limit.")
        return
    status = f"A fair draw: {result.uniform}ly uniform, with seed {result.seed}."
    status += " It ignores costs and wishes." if instance.objective else ""
    yield from _completion(work, instance, result, status, flags)


def problem_file(work: Work, board: dict[str, Any], form: str) -> Iterator[Message]:
    instance, name = Board(**board).read(), f"square.{form}"
    if form == "qcp":
        text, command = Board(**board).spec(instance), _command("solve")
    elif form == "svg":
        text, command = svg(instance, [instance.grid]), _command("convert", "-o", name)
    elif form in ("cnf", "mzn"):
        text, command = export(problem_of(instance), form), _command("export", "-o", name)
    else:
        raise InputError(f"the page writes no {quoted(form)}")
    yield {"file": download(name, text.encode(), command)}


def _command(name: str, *flags: str) -> str:
    return shell_command(["qcpmodel", name, SPEC, *flags])


def _layout(instance: Instance) -> Message:
    """The grid shows boxes and regions. Whatever else can be drawn needs the picture."""
    sketches = [rule.sketched(instance) for rule in instance.distinct_rules]
    is_drawn = any(each.cages or each.chains or each.sign or each.diagonals for each in sketches)
    return {
        "symbols": list(map(text_of, instance.symbols)),
        "symbols_text": listed(instance.symbols),
        "areas": next((list(each.outlines.values()) for each in sketches if each.outlines), []),
        "has_costs": bool(instance.objective),
        "picture": svg(instance, [instance.grid]) if is_drawn else None,
    }


def _clash(work: Work, instance: Instance) -> Iterator[Message]:
    yield NONE | {"command": _command("explain")}
    found = find_explanation(instance, work.settings())
    if found.status is Status.UNSAT:
        status = f"No completion: {found.reason}." if found.reason else NONE["status"]
        yield _culprits(found, status, "What clashes")


def _culprits(found: Explanation, status: str, subject: str) -> Message:
    remarks = [{"line": line_of(rule), "text": str(rule)} for rule in found.rules if line_of(rule)]
    numbers = (("given", len(found.givens)), ("rule", len(remarks)))
    if marked := " and ".join(counted(number, noun) for noun, number in numbers if number):
        status += f" {subject} ({marked}) is marked “!”."
    status += "" if found.minimal else " The search was cut short, so fewer may be enough."
    return {"status": status, "marked": [(i - 1, j - 1) for i, j, _ in found.givens], "remarks": remarks}


def _completion(
    work: Work, instance: Instance, result: Result, status: str, flags: list[str]
) -> Iterator[Message]:
    if result.square is None:
        yield from _clash(work, instance) if result.status is Status.UNSAT else [work.undecided(CUT_SHORT)]
        return
    squares, files = squares_of(result), []
    for form in ("xlsx", "csv", "svg"):
        # Left to itself, a draw's sheet is a field book.
        shape = ["--to", "grid"] if result.uniform and form != "svg" else []
        command = _command("solve", *flags, *shape, "-o", name := f"completion.{form}")
        files.append(download(name, form_bytes(displayed(instance, squares, form), form), command))
    remarks = [] if result.uniform else list(map(_broken_wish, result.broken))
    # A cell has a symbol for the square, and one for each further layer.
    rows = zip(*squares, strict=True)
    square = [[list(map(text_of, cell)) for cell in zip(*row, strict=True)] for row in rows]
    yield {"state": "done", "status": status, "square": square, "remarks": remarks, "files": files}


def _broken_wish(wish: Broken) -> Message:
    statement = wish["statement"] + where_clause(wish["where"])
    return {"line": wish["line"], "text": f"broken at a cost of {wish['cost']}: {statement}"}
