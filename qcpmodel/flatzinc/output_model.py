"""What MiniZinc keeps for its own output, in a .ozn file, and no longer writes into the FlatZinc.

From version 2.8, that is the name and the index sets of every array but a list from 1.
"""

import math
import re

from qcpmodel.flatzinc.flat_model import INTRODUCED, Array, FlatModel

NAME = r"\w++|'[^'\n]*+'"
INDEX_SET = re.compile(r"(-?[0-9]++)\.\.(-?[0-9]++),")
# As in `array [0..3,T] of int: x = array2d(0..3,1..4,X_INTRODUCED_16_);`.
ALIAS = re.compile(rf": ({NAME}) = (?:array[0-9]d\(([-0-9.,]++))?({INTRODUCED}\w++)\)?;$", re.M)
ENUM = re.compile(r"^array \[1\.\.[0-9]++\] of string: _enum_to_string_0_(\w++) = \[(.*)\];$", re.M)


def restore_names(model: FlatModel, output_model: str) -> None:
    for own, listed, introduced in ALIAS.findall(output_model):
        model.own_names.setdefault(introduced, own)
        index_sets = tuple(range(int(low), int(high) + 1) for low, high in INDEX_SET.findall(listed))
        array = model.arrays.get(introduced)
        if array and index_sets and math.prod(map(len, index_sets)) == len(array.entries):
            model.arrays[introduced] = Array(array.kind, array.entries, index_sets)


def enum_members(array: str, output_model: str) -> list[str]:
    """Returns the names for 1, 2 and so on, if the array holds the members of an enum."""
    for name, members in ENUM.findall(output_model):
        if f"_toString_{name}({array}[" in output_model:
            return re.findall(r'"([^"]*+)"', members)
    return []
