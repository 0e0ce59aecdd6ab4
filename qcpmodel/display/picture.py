"""A square as an SVG picture: givens bold on grey, and each constraint drawn or stated below it."""

import math
from html import escape
from itertools import combinations, pairwise, product
from textwrap import wrap
from typing import NamedTuple

from qcpmodel.base.errors import visible
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Label, LabelRows, Place, SymbolLists, listed
from qcpmodel.model.sketch import Cage, Sketch

HEIGHT, LETTER_WIDTH, PADDING, MARGIN, CAPTION_HEIGHT = 32, 9, 14, 4, 18
# Cages need room for their totals, within a line that is set in from the cells' edges.
CAGED_HEIGHT, CAGE_INSET = 44, 3.5
GIVEN_FILL, FOUND_INK, LABEL_INK, RULE_INK, GLASS = "#dcdcdc", "#1a56b0", "#555555", "#b45309", "#c6c6c6"
SLOT_HEIGHT, FAINT_INK = 11, "#999999"
MOST_CAPTIONS, LONGEST_CAPTION = 40, 100
FONT = 'font-family="sans-serif" font-size="14" text-anchor="middle"'
BORDER = 'fill="none" stroke="black" stroke-width="2.5" stroke-linecap="square"'
SMALL = f'font-size="9" text-anchor="start" fill="{RULE_INK}"'
DASHED = f'class="cage" fill="none" stroke="{RULE_INK}" stroke-dasharray="3 2"'
TUBE = f'class="thermometer" fill="none" stroke="{GLASS}" stroke-width="9" stroke-linecap="round"'
RELATIONS = {"!=": "\u2260", "<=": "\u2264", ">=": "\u2265"}

Pencilled = dict[Place, dict[Label, str]]  # the small symbols in a cell, with their ink


def svg(instance: Instance, squares: list[LabelRows]) -> str:
    """The first of `squares` is the problem's own, and further layers share its cells."""
    if len(squares) == 1 and any(layer.holes < layer.givens.size for layer in instance.further):
        grids = [*squares, *(layer.grid for layer in instance.further)]
        squares = [[["." if label is None else label for label in row] for row in grid] for grid in grids]
    return _drawn(instance, squares, {})


def svg_of_candidates(instance: Instance, known: SymbolLists, undecided: SymbolLists) -> str:
    """A cell that is not settled shows each candidate in a place of its own, and undecided ones faintly."""
    square, pencilled = instance.grid, Pencilled()
    for i, j in instance.all_places:
        if len(known[i][j]) == 1 and not undecided[i][j]:
            square[i][j] = known[i][j][0]
        elif square[i][j] is None:
            pencilled[i, j] = dict.fromkeys(known[i][j], FOUND_INK)
            pencilled[i, j] |= dict.fromkeys(undecided[i][j], FAINT_INK)
    return _drawn(instance, [square], pencilled)


def _drawn(instance: Instance, squares: list[LabelRows], pencilled: Pencilled) -> str:
    sketches = {rule: rule.sketched(instance) for rule in instance.distinct_rules}
    cages = [cage for sketch in sketches.values() for cage in sketch.cages]
    picture = _Picture(instance, squares, cages, pencilled)
    for rule, sketch in sketches.items():
        if not picture.draw(sketch) or sketch.needs_caption:
            picture.captions += [rule.constraint.statement()] if sketch.captions is None else sketch.captions
    return picture.finished()


class _Slots(NamedTuple):
    """Of a cell, with one for each symbol."""

    down: int
    across: int
    width: int

    @classmethod
    def of(cls, symbols: tuple[Label, ...]) -> "_Slots":
        across = math.ceil(math.sqrt(len(symbols)))
        return cls(
            math.ceil(len(symbols) / across), across, 5 + 6 * max(len(_text(each)) for each in symbols)
        )


class _Picture:
    def __init__(
        self, instance: Instance, squares: list[LabelRows], cages: list[Cage], pencilled: Pencilled
    ) -> None:
        self.instance, self.cages = instance, _drawable(cages)
        self.height = CAGED_HEIGHT if self.cages else HEIGHT
        texts = {(i, j): " ".join(_text(each[i][j]) for each in squares) for i, j in instance.all_places}
        labelled = instance.is_labelled
        rows = list(map(_text, instance.rows)) if labelled else []
        columns = list(map(_text, instance.columns)) if labelled else []
        self.width = max(self.height, _room([*columns, *texts.values()]))
        self.slots = _Slots.of(instance.symbols)
        if pencilled:
            # Beside the slots there is room for a cage's line and its total.
            self.height = max(self.height, SLOT_HEIGHT * self.slots.down + (24 if self.cages else 6))
            self.width = max(self.width, self.height, self.slots.width * self.slots.across + 10)
        self.left, self.top = MARGIN + (_room(rows) if rows else 0), MARGIN + (HEIGHT if columns else 0)
        self.cells: list[str] = []
        self.marks: list[str] = []
        self.captions: list[str] = []
        self.area_of: dict[Place, object] = dict.fromkeys(texts, 0)
        self.outlined = self.named = False
        for i, name in enumerate(rows):
            self._write(self.left / 2, self._at(i + 0.5, 0)[1], name, f'fill="{LABEL_INK}"')
        for j, name in enumerate(columns):
            self._write(self._at(0, j + 0.5)[0], self.top / 2, name, f'fill="{LABEL_INK}"')
        for (i, j), text in texts.items():
            (x, y), given = self._at(i, j), instance.givens[i, j] != HOLE
            self.cells.append(
                f'<rect x="{x:g}" y="{y:g}" width="{self.width}" height="{self.height}" '
                f'fill="{GIVEN_FILL if given else "white"}" stroke="#aaaaaa"/>'
            )
            style = 'font-weight="bold"' if given else f'fill="{FOUND_INK}"'
            self._write(*self._at(i + 0.5, j + 0.5), text, style)
        self._pencil(pencilled)
        self.distinct_cages = self._draw_cages()

    def draw(self, sketch: Sketch) -> bool:
        """False if the picture alone would not tell the rule."""
        order = self.instance.order
        if sketch.sign:
            return self._sign(*sketch.sign)
        if sketch.cages or sketch.distinct or sketch.chains:
            are_drawn = [*map(self._chain, sketch.chains), *(cage in self.cages for cage in sketch.cages)]
            return all(are_drawn) and set(map(frozenset, sketch.distinct)) <= self.distinct_cages
        for ends in (((0, 0), (order, order)), ((0, order), (order, 0))) if sketch.diagonals else ():
            path = "M{:g} {:g}L{:g} {:g}".format(*self._at(*ends[0]), *self._at(*ends[1]))
            self.cells.append(f'<path d="{path}" stroke="{RULE_INK}" opacity="0.35" stroke-width="2"/>')
        if sketch.outlines and not self.outlined:
            self.outlined = True
            self.area_of = {place: name for name, places in sketch.outlines.items() for place in places}
            if all(map(_is_connected, sketch.outlines.values())):
                return True
        if sketch.marks and not self.named:
            self.named = True
            for (i, j), mark in sketch.marks.items():
                self._write(*self._at(i + 0.16, j + 0.08), _text(mark), SMALL)
            self.captions.append("cells with the same small mark hold every symbol")
            return True
        return sketch.diagonals

    def finished(self) -> str:
        captions = [visible(text) for text in dict.fromkeys(self.captions)]
        if len(captions) > MOST_CAPTIONS:
            hidden = len(captions) - MOST_CAPTIONS
            captions[MOST_CAPTIONS:] = [f"and {hidden} more rules, which are not shown"]
        captions = [line for text in captions for line in wrap(text, LONGEST_CAPTION, max_lines=5)]
        right, bottom = self._at(*self.instance.shape)
        for number, text in enumerate(captions, 1):
            self._write(MARGIN, bottom + CAPTION_HEIGHT * number, text, 'font-size="12" text-anchor="start"')
        width = max(right, 0.8 * _room(["", *captions])) + MARGIN
        height = bottom + CAPTION_HEIGHT * (len(captions) + 0.5 if captions else 0) + MARGIN
        size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}"'
        start = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {FONT}>'
        paper = '<rect width="100%" height="100%" fill="white"/>'
        borders = f'<path d="{self._borders()}" {BORDER}/>'
        return "\n".join([start, paper, *self.cells, borders, *self.marks, "</svg>\n"])

    def _pencil(self, pencilled: Pencilled) -> None:
        down, across, width = self.slots
        ranks = {symbol: rank for rank, symbol in enumerate(self.instance.symbols)}
        for (i, j), inks in pencilled.items():
            x, y = self._at(i + 0.5, j + 0.5)
            left, top = x - width * (across - 1) / 2, y - SLOT_HEIGHT * (down - 1) / 2
            top += 2 if self.cages else -2
            for symbol, ink in inks.items():
                row, column = divmod(ranks[symbol], across)
                style = f'font-size="9" fill="{ink}"'
                self._write(left + width * column, top + SLOT_HEIGHT * row, _text(symbol), style)
        if any(FAINT_INK in inks.values() for inks in pencilled.values()):
            self.captions.append("the grey symbols are undecided")

    def _draw_cages(self) -> set[frozenset[Place]]:
        """Returns their cells, if a caption says that no symbol repeats in any of them."""
        only_sums = all(cage.operator == "+" for cage in self.cages)
        for places, operator, relation, total in self.cages:
            self.cells.append(f'<path d="{self._outline(places)}" {DASHED}/>')
            x, y = self._at(*min(places))
            text = f"{RELATIONS.get(relation, '')}{total}{'' if only_sums or len(places) == 1 else operator}"
            patch = f'x="{x + 2:g}" y="{y + 2:g}" width="{2 + 5.5 * len(text):g}" height="10"'
            fill = "white" if self.instance.givens[min(places)] == HOLE else GIVEN_FILL
            self.marks.append(f'<rect {patch} fill="{fill}"/>')
            self._write(x + 3, y + 5.5, text, SMALL)
        if not self.cages:
            return set()
        cages = {frozenset(cage.places) for cage in self.cages}
        areas = {frozenset(area) for rule in self.instance.rules for area in rule.areas.values()}
        are_distinct = bool(cages & areas) and all(_never_repeats(cage, areas) for cage in cages)
        caption = f"a cage's cells {'add up' if only_sums else 'come'} to the number in its corner"
        self.captions.append(caption + (", and no symbol repeats in a cage" if are_distinct else ""))
        return cages if are_distinct else set()

    def _outline(self, places: list[Place]) -> str:
        """Each side of a cell that faces outwards, with its ends where the neighbouring sides meet it."""
        inside, path = set(places), []
        for (i, j), (down, across) in product(places, [(-1, 0), (1, 0), (0, -1), (0, 1)]):
            if (i + down, j + across) in inside:
                continue
            ends = []
            for k, m in ((across, down), (-across, -down)):
                x, y = self._at(i + (1 + down + k) / 2, j + (1 + across + m) / 2)
                # It stops short of an outer corner, and reaches round an inner one.
                reach = int((i + k + down, j + m + across) in inside) if (i + k, j + m) in inside else -1
                ends += [x + CAGE_INSET * (reach * m - across), y + CAGE_INSET * (reach * k - down)]
            path.append("M{:g} {:g}L{:g} {:g}".format(*ends))
        return "".join(path)

    def _chain(self, places: list[Place]) -> bool:
        """A sign between two cells side by side, or else a thermometer."""
        if len(places) == 2 and self._sign(places[0], "<", places[1]):
            return True
        if any(max(abs(i - k), abs(j - m)) > 1 for (i, j), (k, m) in pairwise(places)):
            return False
        centres = [self._at(i + 0.5, j + 0.5) for i, j in places]
        path = "M" + "L".join(f"{x:g} {y:g}" for x, y in centres)
        self.cells.append(f'<path d="{path}" {TUBE} stroke-linejoin="round"/>')
        self.cells.append(f'<circle cx="{centres[0][0]:g}" cy="{centres[0][1]:g}" r="12" fill="{GLASS}"/>')
        self.captions.append("the symbols rise along a thermometer, from its bulb")
        self._state_order()
        return True

    def _state_order(self) -> None:
        symbols = self.instance.symbols
        if list(symbols) != sorted(symbols, key=lambda s: (isinstance(s, str), s)):
            self.captions.append(f"from least to greatest: {listed(symbols)}")

    def _sign(self, left: Place, relation: str, right: Place) -> bool:
        """On the edge between two neighbours, turned so that it reads from the first to the second."""
        (i, j), (k, m) = left, right
        if relation in "<>":
            self._state_order()
        turn = {(0, 1): 0, (1, 0): 90, (0, -1): 180, (-1, 0): 270}.get((k - i, m - j))
        if turn is None:
            return False
        x, y = self._at((i + k + 1) / 2, (j + m + 1) / 2)
        self.marks.append(f'<circle cx="{x:g}" cy="{y:g}" r="6" fill="white"/>')
        style = f'fill="{RULE_INK}" transform="rotate({turn} {x:g} {y:g})"'
        self._write(x, y, RELATIONS.get(relation, relation), style)
        return True

    def _borders(self) -> str:
        """Wherever two areas meet or the square ends."""
        return "".join(
            "M{:g} {:g}".format(*self._at(i, j)) + step
            for i, j in product(*(range(length + 1) for length in self.instance.frame))
            for step, neighbour in ((f"h{self.width}", (i - 1, j)), (f"v{self.height}", (i, j - 1)))
            if self.area_of.get((i, j)) != self.area_of.get(neighbour)
        )

    def _at(self, row: float, column: float) -> tuple[float, float]:
        return self.left + self.width * column, self.top + self.height * row

    def _write(self, x: float, y: float, content: str, style: str) -> None:
        self.marks.append(f'<text x="{x:g}" y="{y + 5:g}" {style}>{escape(content)}</text>')


def _text(label: Label | None) -> str:
    return "" if label is None else visible(str(label))


def _room(texts: list[str]) -> int:
    return PADDING + LETTER_WIDTH * max(map(len, texts))


def _drawable(cages: list[Cage]) -> list[Cage]:
    """Those that are in one piece, and share no cell with an earlier one."""
    taken, drawn = set[Place](), []
    for cage in cages:
        if cage.places and taken.isdisjoint(cage.places) and _is_connected(cage.places):
            taken.update(cage.places)
            drawn.append(cage)
    return drawn


def _never_repeats(places: frozenset[Place], areas: set[frozenset[Place]]) -> bool:
    apart = ({(i, j), (k, m)} for (i, j), (k, m) in combinations(places, 2) if i != k and j != m)
    return places in areas or all(any(pair <= area for area in areas) for pair in apart)


def _is_connected(places: list[Place]) -> bool:
    left, reached = set(places[1:]), places[:1]
    for i, j in reached:
        beside = left & {(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)}
        left -= beside
        reached += beside
    return not left
