"""A repr that stays short at any order."""

import dataclasses
import reprlib
from enum import Enum
from typing import Any

SHORT = reprlib.Repr()
SHORT.maxlist = SHORT.maxtuple = 4
SHORT.maxlevel, SHORT.maxstring, SHORT.maxother = 2, 100, 120


def brief(value: Any) -> str:
    fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value) if each.repr}
    plain = {name: each.value if isinstance(each, Enum) else each for name, each in fields.items()}
    shown = (f"{name}={SHORT.repr(each)}" for name, each in plain.items())
    return f"{type(value).__name__}({', '.join(shown)})"
