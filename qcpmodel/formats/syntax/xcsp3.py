"""The Latin square subset of XCSP3: one array, alldifferent on every row and column, and instantiations."""

import re
from collections.abc import Iterator
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import MAX_EXPANSION, MAX_NESTING, MAX_ORDER, MAX_TOKENS, checked_order
from qcpmodel.base.numerals import whole
from qcpmodel.base.parsing import too_deep
from qcpmodel.formats.tables.cells import bare_label
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import Label, LabelRows

INDEX = r"\[(?:([0-9]{1,9})(?:\.\.([0-9]{1,9}))?)?\]"
REFERENCE = re.compile(rf"(\w+){INDEX}{INDEX}")
RANGE = re.compile(r"(-?[0-9]{1,9})\.\.(-?[0-9]{1,9})")
REPEATED = re.compile(r"(-?[0-9]{1,9})x([0-9]{1,5})")
# Any other attribute, such as reifiedBy, would change what an element means.
HARMLESS_ATTRIBUTES = {"format", "type", "id", "class", "note", "size"}
MOST_REFERENCES = MAX_EXPANSION // 100

Place = tuple[int, int]


def read_xcsp3(text: str) -> Table:
    root = _parse(text)
    variables, constraints = _children(root, "variables", "constraints")
    [array] = _children(variables, "array")
    if root.get("type", "CSP").upper() != "CSP" or len(array):
        raise InputError("only a CSP on one array with one domain can be read")
    size = re.fullmatch(r"\[([0-9]{1,9})\]\[\1\]", array.get("size", "").replace(" ", ""))
    if not size:
        raise InputError(f"the array's size is {quoted(array.get('size'))}, not that of a square")
    square = _Square(array.get("id", ""), checked_order(int(size[1])))
    for constraint in _flattened(constraints, depth=1):
        square.add(constraint)
    if len(square.different) < 2 * square.order and square.order > 1:
        raise InputError("not a Latin square: some row or column has no allDifferent")
    symbols = _values(array.text)
    for value in {cell for row in square.cells for cell in row} - {None, *symbols}:
        raise InputError(f"the value {quoted(value)} is outside the array's domain")
    return Table(square.cells, symbols=symbols)


def _parse(text: str) -> Element:
    if "<!DOCTYPE" in text.upper():
        raise InputError("it declares a DOCTYPE, and XML entities are never expanded")
    if text.count("<") > MAX_TOKENS:
        raise InputError(f"more than the limit of {MAX_TOKENS:,} tags")
    try:
        # The text is decoded already, so a declared encoding no longer applies.
        root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"broken XML: {str(error).partition(':')[0]}", line=error.position[0]) from None
    for element in root.iter():
        element.tag = element.tag.lower()
        for attribute in element.attrib.keys() - HARMLESS_ATTRIBUTES:
            raise _unread(f"{element.tag} {attribute}=")
        if (element.tail or "").strip():
            raise InputError(f"stray text after <{element.tag}>")
    return root


def _unread(tag: str, detail: str = "") -> InputError:
    return InputError(f"<{tag[:40]}>{detail} is not part of a plain Latin square, and cannot be left out")


def _children(element: Element, *tags: str) -> list[Element]:
    for child in element:
        if child.tag not in tags:
            raise _unread(child.tag)
    if [child.tag for child in element] != list(tags):
        raise InputError(f"<{element.tag[:40]}> must hold just <{'> and <'.join(tags)}>")
    return list(element)


def _leaf(element: Element) -> str:
    _children(element)
    return element.text or ""


def _flattened(parent: Element, depth: int) -> Iterator[Element]:
    if depth > MAX_NESTING:
        raise too_deep()
    for element in parent:
        if element.tag == "block":
            yield from _flattened(element, depth + 1)
        elif element.tag == "group":
            template, *uses = _children(element, "alldifferent", *["args"] * (len(element) - 1))
            if _leaf(template).strip() != "%...":
                raise _unread("group")
            for use in uses:
                use.tag = template.tag
                yield use
        else:
            yield element


def _values(text: str | None) -> list[Label]:
    values: list[Label] = []
    for word in (text or "").split():
        if span := RANGE.fullmatch(word):
            values += range(int(span[1]), int(span[2]) + 1)[: MAX_ORDER + 1]
        elif repeated := REPEATED.fullmatch(word):
            values += [int(repeated[1])] * int(repeated[2])
        else:
            values.append(whole(bare_label(word)))
        if len(values) > MAX_ORDER**2:
            raise InputError(f"more values than the largest order, {MAX_ORDER}, has cells")
    return values


class _Square:
    def __init__(self, name: str, order: int) -> None:
        self.name, self.order, self.references = name, order, 0
        self.cells: LabelRows = [[None] * order for _ in range(order)]
        self.different: set[tuple[str, int]] = set()

    def add(self, constraint: Element) -> None:
        if constraint.tag == "instantiation":
            places, values = map(_leaf, _children(constraint, "list", "values"))
            self._instantiate(self._places(places), _values(values))
        elif constraint.tag != "alldifferent":
            raise _unread(constraint.tag)
        elif len(constraint) and constraint[0].tag == "matrix":
            places = _leaf(_children(constraint, "matrix")[0])
            if self._places(places) != [divmod(cell, self.order) for cell in range(self.order**2)]:
                raise _unread("allDifferent", " on part of the matrix")
            self.different |= {(kind, index) for kind in ("row", "column") for index in range(self.order)}
        else:
            listed = _children(constraint, "list")[0] if len(constraint) else constraint
            self._add_line(self._places(_leaf(listed)))

    def _add_line(self, places: list[Place]) -> None:
        rows, columns = ({place[axis] for place in places} for axis in (0, 1))
        if len(places) != self.order or sorted([len(rows), len(columns)]) != [1, self.order]:
            raise _unread("allDifferent", " on other cells than a row or column")
        self.different.add(("row", min(rows)) if len(rows) == 1 else ("column", min(columns)))

    def _instantiate(self, places: list[Place], values: list[Label]) -> None:
        if len(places) != len(values):
            raise InputError(f"an instantiation lists {len(places)} cells and {len(values)} values")
        for (row, column), value in zip(places, values, strict=True):
            if self.cells[row][column] not in (None, value):
                raise InputError(f"{self.name}[{row}][{column}] is given two values")
            self.cells[row][column] = value

    def _places(self, text: str) -> list[Place]:
        places: list[Place] = []
        for word in re.findall(r"[^\s(),]+", text):
            found = REFERENCE.fullmatch(word)
            if not found or found[1] != self.name:
                raise InputError(f"{quoted(word)} names no cells of the array")
            rows, columns = self._span(found[2], found[3]), self._span(found[4], found[5])
            self.references += len(rows) * len(columns)
            if self.references > MOST_REFERENCES:
                raise InputError(
                    f"its index ranges expand to more than the limit of {MOST_REFERENCES:,} cells"
                )
            places += product(rows, columns)
        return places

    def _span(self, first: str | None, last: str | None) -> range:
        span = range(self.order) if first is None else range(int(first), int(last or first) + 1)
        if not span or span[-1] >= self.order:
            raise InputError(f"an index is outside 0..{self.order - 1}")
        return span
