"""The form for `design`. Its fields have the names of the command's flags."""

from collections.abc import Iterator
from typing import Any

from qcpmodel.base.errors import InputError, option
from qcpmodel.base.system import shell_command
from qcpmodel.formats.tables.label_lists import number_or_labels
from qcpmodel.formats.writers.forms import form_bytes
from qcpmodel.tasks.design import plans, writing
from qcpmodel.web.board import refuse_large, text_of
from qcpmodel.web.files import download
from qcpmodel.web.work import Message, Work

MOST_PLOTS = 20_000
LISTS = ("treatments", "second", "teams")
NUMBERS = ("rows", "periods", "seed")
SWITCHES = ("best_effort", "double")


def design(work: Work, kind: str, fields: dict[str, str]) -> Iterator[Message]:
    given = {name: fields[name].strip() for name in (*LISTS, *NUMBERS) if fields.get(name, "").strip()}
    wishes: dict[str, Any] = dict.fromkeys((*LISTS, *NUMBERS)) | {name: name in fields for name in SWITCHES}
    for name, text in given.items():
        wishes[name] = value = number_or_labels(text)
        if name in LISTS:
            refuse_large(value if isinstance(value, int) else len(value))
        elif not isinstance(value, int):
            raise InputError(f"{option(name)} must be a whole number")
    _refuse_many(wishes["rows"] or 0)
    treatments, seed = wishes.pop("treatments"), wishes.pop("seed")
    try:
        plan = plans.make_design(kind, treatments, wishes, seed, None, work.seconds)
    except TimeoutError as error:
        yield work.undecided(str(error))
        return
    _refuse_many(len(plan.square) * len(plan.square[0]))
    flags = [option(name, text) for name, text in (given | {"seed": str(plan.seed)}).items()]
    flags += [option(name) for name in SWITCHES if wishes[name]]
    flags += [] if work.seconds is plans.DEFAULT_SECONDS else [option("time_limit", f"{work.seconds:g}")]
    command = " ".join([shell_command(["qcpmodel", "design", kind]), *flags])
    files = []
    for form in ("xlsx", "csv", "svg"):
        text, sheets = writing.plan_text(plan, form, is_book=form != "svg")
        files.append(download(f"plan.{form}", form_bytes(text, form, *sheets), f"{command} -o plan.{form}"))
    table = [list(map(text_of, line)) for line in writing.wide_book(plan)]
    status = ". ".join(line[0].upper() + line[1:] for line in writing.summary(plan)) + "."
    yield {"state": "done", "status": status, "table": table, "command": command, "files": files}


def _refuse_many(plots: int) -> None:
    if plots > MOST_PLOTS:
        raise InputError(f"the page takes designs of up to {MOST_PLOTS:,} plots; the command takes more")
