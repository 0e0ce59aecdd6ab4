"""A square as an SVG picture: givens bold on grey, and each constraint drawn or stated below it."""

from html import escape
from itertools import product
from textwrap import wrap

from qcpmodel.model.errors import visible
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Label, LabelRows, Place, listed
from qcpmodel.model.rule import Sketch

HEIGHT, LETTER_WIDTH, PADDING, MARGIN, CAPTION_HEIGHT = 32, 9, 14, 4, 18
GIVEN_FILL, FOUND_INK, LABEL_INK, RULE_INK = "#dcdcdc", "#1a56b0", "#555555", "#b45309"
MOST_CAPTIONS, LONGEST_CAPTION = 40, 100
FONT = 'font-family="sans-serif" font-size="14" text-anchor="middle"'
BORDER = 'fill="none" stroke="black" stroke-width="2.5" stroke-linecap="square"'
SMALL = f'font-size="9" text-anchor="start" fill="{RULE_INK}"'


def svg(instance: Instance, squares: list[LabelRows]) -> str:
    """The first of `squares` is the problem's own, and mates share its cells."""
    picture = _Picture(instance, squares)
    for rule in instance.distinct_rules:
        if not picture.draw(rule.sketch):
            picture.captions.append(rule.constraint.statement())
    return picture.finished()


class _Picture:
    def __init__(self, instance: Instance, squares: list[LabelRows]) -> None:
        self.instance = instance
        texts = {(i, j): " ".join(_text(each[i][j]) for each in squares) for i, j in instance.all_places}
        labelled = instance.is_labelled
        rows = list(map(_text, instance.rows)) if labelled else []
        columns = list(map(_text, instance.columns)) if labelled else []
        self.width = max(HEIGHT, _room([*columns, *texts.values()]))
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
                f'<rect x="{x:g}" y="{y:g}" width="{self.width}" height="{HEIGHT}" '
                f'fill="{GIVEN_FILL if given else "white"}" stroke="#aaaaaa"/>'
            )
            style = 'font-weight="bold"' if given else f'fill="{FOUND_INK}"'
            self._write(*self._at(i + 0.5, j + 0.5), text, style)

    def draw(self, sketch: Sketch) -> bool:
        """False if the picture alone would not tell the rule."""
        order = self.instance.order
        if sketch.sign:
            return self._sign(*sketch.sign)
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

    def _sign(self, left: Place, relation: str, right: Place) -> bool:
        """On the edge between two neighbours, turned so that it reads from the first to the second."""
        (i, j), (k, m) = left, right
        symbols = self.instance.symbols
        if relation in "<>" and list(symbols) != sorted(symbols, key=lambda s: (isinstance(s, str), s)):
            self.captions.append(f"from least to greatest: {listed(symbols)}")
        turn = {(0, 1): 0, (1, 0): 90, (0, -1): 180, (-1, 0): 270}.get((k - i, m - j))
        if turn is None:
            return False
        x, y = self._at((i + k + 1) / 2, (j + m + 1) / 2)
        self.marks.append(f'<circle cx="{x:g}" cy="{y:g}" r="6" fill="white"/>')
        style = f'fill="{RULE_INK}" transform="rotate({turn} {x:g} {y:g})"'
        self._write(x, y, relation.replace("!=", "\u2260"), style)
        return True

    def _borders(self) -> str:
        """Wherever two areas meet or the square ends."""
        return "".join(
            "M{:g} {:g}".format(*self._at(i, j)) + step
            for i, j in product(range(self.instance.order + 1), repeat=2)
            for step, neighbour in ((f"h{self.width}", (i - 1, j)), (f"v{HEIGHT}", (i, j - 1)))
            if self.area_of.get((i, j)) != self.area_of.get(neighbour)
        )

    def _at(self, row: float, column: float) -> tuple[float, float]:
        return self.left + self.width * column, self.top + HEIGHT * row

    def _write(self, x: float, y: float, content: str, style: str) -> None:
        self.marks.append(f'<text x="{x:g}" y="{y + 5:g}" {style}>{escape(content)}</text>')


def _text(label: Label | None) -> str:
    return "" if label is None else visible(str(label))


def _room(texts: list[str]) -> int:
    return PADDING + LETTER_WIDTH * max(map(len, texts))


def _is_connected(places: list[Place]) -> bool:
    left, reached = set(places[1:]), places[:1]
    for i, j in reached:
        beside = left & {(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)}
        left -= beside
        reached += beside
    return not left
