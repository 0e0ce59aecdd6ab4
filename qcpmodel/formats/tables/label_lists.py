"""Labels as they are typed on one line, after a flag or on the page."""

import re
from collections.abc import Sequence

from qcpmodel.formats.tables.cells import PUNCTUATED_CELL, as_symbol, bare_label, label_of, labels_in
from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import Label, spelt
from qcpmodel.model.limits import MAX_ORDER
from qcpmodel.model.numerals import readings, whole

# As in "0,5 1,5" or "500,1,000".
COMMA_IN_A_NUMBER = re.compile(r"^[0-9]++,[0-9]++(?= ++[0-9])|(?<=[0-9] )[0-9]++,[0-9]++$|\b[0-9]{1,3},000\b")


def label_list(text: str) -> list[Label]:
    """Between semicolons, a comma belongs to its label."""
    if span := re.fullmatch(r"(-?[0-9]{1,9})\.\.(-?[0-9]{1,9})", text):
        return list(range(int(span[1]), int(span[2]) + 1)[: MAX_ORDER + 1])
    if '"' in text or not re.search("[,;]", text):
        labels = labels_in(text, PUNCTUATED_CELL)
    elif ";" in text and ("," not in text or all(map(readings, re.findall(r"[^;]*,[^;]*", text)))):
        labels = [bare_label(part.strip(), decimal_commas=True) for part in text.split(";")]
    elif ";" not in text and (found := COMMA_IN_A_NUMBER.search(text)):
        raise InputError(f"{found[0].strip()} may be one number or two labels: put ; between the labels")
    else:
        labels = [label_of(part.strip()) for part in text.split(",")]
    return list(map(as_symbol, labels))


def number_or_labels(text: str) -> int | list[Label]:
    labels = label_list(text)
    return number if len(labels) == 1 and isinstance(number := whole(labels[0]), int) else labels


def label_list_text(labels: Sequence[Label]) -> str:
    """`label_list` reads it back."""
    first = labels[0]
    if type(first) is int and abs(first) < MAX_ORDER and list(labels) == [*range(first, first + len(labels))]:
        return f"{first}..{labels[-1]}"
    return ", ".join(map(spelt, labels))
