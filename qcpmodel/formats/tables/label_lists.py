"""Lists of names, as they are typed after a flag, in a spec or on the page."""

import re
from collections.abc import Sequence

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_ORDER
from qcpmodel.base.numerals import whole
from qcpmodel.formats.tables.cells import STRING, as_symbol, bare_label, label_of, labels_in
from qcpmodel.model.labels import Label, spelt

# The first of these that stands outside quotes parts the names.
SEPARATORS = ("\t", ";", ",")
# A quote within a word, as in 6" pot, protects nothing.
PROTECTED = re.compile(rf'(?<![^\s,;"]){STRING}')
WORD = re.compile(rf"{STRING}|[^\s,;]++")
# As in "0,5 1,5", "500,1,000" or "0,5 kg, 1 kg".
COMMA_IN_A_NUMBER = re.compile(
    r"^[0-9]++,[0-9]++(?= ++[0-9])|(?<=[0-9] )[0-9]++,[0-9]++$|\b[0-9]{1,3},000\b"
    r"|\b[0-9]++,[0-9]++(?= [^\W\d]++, )|(?<=, )[0-9]++,[0-9]++(?= [^\W\d])"
)


def names_in(text: str) -> list[Label]:
    """Tabs and line breaks part the names first, then semicolons, then commas, and at last spaces."""
    text = text.strip()
    if span := re.fullmatch(r"(-?[0-9]{1,9})\.\.(-?[0-9]{1,9})", text):
        return list(range(int(span[1]), int(span[2]) + 1)[: MAX_ORDER + 1])
    outline = _outline(text)
    if not (separator := next((each for each in SEPARATORS if each in outline), None)):
        return labels_in(text, WORD)
    if separator == "," and (found := COMMA_IN_A_NUMBER.search(outline)):
        raise InputError(f"{found[0]} may be one number or two labels: put ; between the labels")
    ends = [found.start() for found in re.finditer(separator, outline.removesuffix(separator) + separator)]
    parts = (text[start + 1 : end].strip() for start, end in zip([-1, *ends], ends, strict=False))
    return [name for part in parts for name in _names_in_part(part, decimal_commas=separator == ";")]


def _outline(text: str) -> str:
    """Returns a text as long, with quoted names hidden and one tab for each gap that parts names."""
    hidden = PROTECTED.sub(lambda found: "_" * len(found[0]), text)

    def marked(gap: re.Match[str]) -> str:
        # After a comma or a semicolon, a line break only wraps the list.
        is_wrap = hidden[gap.start() - 1] in ",;" or hidden[gap.end()] in ",;"
        return ("\t" if gap[0].strip(" \xa0") and not is_wrap else " ").ljust(len(gap[0]))

    return re.sub(r"\s++", marked, hidden)


def _names_in_part(part: str, decimal_commas: bool) -> list[Label]:
    """A quoted name ends with its quote, so a space after it is enough."""
    quoted = [found.span() for found in PROTECTED.finditer(part)]
    if quoted and (quoted[0][0] == 0 or quoted[-1][1] == len(part)):
        return labels_in(part, WORD)
    return [label_of(part) if part.startswith('"') else bare_label(part, decimal_commas)]


def label_list(text: str) -> list[Label]:
    return list(map(as_symbol, names_in(text)))


def word_list(text: str) -> list[str]:
    """Returns the names as they were typed, numbers too."""
    return list(map(str, names_in(text)))


def number_or_labels(text: str) -> int | list[Label]:
    labels = label_list(text)
    return number if len(labels) == 1 and isinstance(number := whole(labels[0]), int) else labels


def label_list_text(labels: Sequence[Label]) -> str:
    """`label_list` reads it back."""
    first = labels[0]
    if type(first) is int and abs(first) < MAX_ORDER and list(labels) == [*range(first, first + len(labels))]:
        return f"{first}..{labels[-1]}"
    return ", ".join(map(spelt, labels))
