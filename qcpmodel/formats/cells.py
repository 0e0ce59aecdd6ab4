"""From the text of one cell to a label."""

import json
import re
from functools import lru_cache

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Label

# Spreadsheets write 3 as 3.0 or 3,0, and NumPy as 3.000e+00.
NUMBER = re.compile(r"[+-]?\d{1,18}(?:[.,]0+|(?:[.,]\d{1,30})?[eE][+-]\d\d)?")
DECIMAL = re.compile(r"-?[0-9]{1,15}\.[0-9]{1,20}")
# Groups repeat atomically, never possessively: Python before 3.11.5 gets that wrong.
STRING = r'"(?>(?:[^"\\\n]++|\\.)*)"'
SPACED_CELL = re.compile(rf"{STRING}|\S+")
PUNCTUATED_CELL = re.compile(rf'{STRING}|[^\s,;"]+')


@lru_cache(maxsize=1024)
def bare_label(text: str) -> Label:
    if not NUMBER.fullmatch(text):
        # Text such as 1.10 would not be written back alike as a number.
        return float(text) if DECIMAL.fullmatch(text) and str(float(text)) == text else text
    if "e" not in text.lower():
        return int(re.split("[.,]", text)[0])
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else number


def label_of(text: str) -> Label:
    """Quoted text stays text, with the escapes of JSON."""
    if not text.startswith('"'):
        return bare_label(text)
    try:
        label: str = json.loads(text, strict=False)
        label.encode()
    except ValueError:
        raise InputError(f"{quoted(text)} is badly quoted; write a backslash twice") from None
    return label


def labels_in(row: str, cell: re.Pattern[str] = SPACED_CELL) -> list[Label]:
    return list(map(label_of, cell.findall(row)))
