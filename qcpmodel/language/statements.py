"""`require`, `prefer`, `minimize`, `let` and `for`, as constraints."""

import hashlib
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from lark import Token

from qcpmodel.base.parsing import branches, tokens, uncommented
from qcpmodel.language.cases import Cases
from qcpmodel.language.checking import Expressions, Syntax
from qcpmodel.language.extraction import patterns_in
from qcpmodel.language.grounding import Grounder
from qcpmodel.language.invariance import treats_elements_alike, treats_symbols_alike
from qcpmodel.language.keywords import USAGE
from qcpmodel.language.kinds import WHOLE, Collection
from qcpmodel.language.nodes import Node, Spot, Variable, Wording, variables_in
from qcpmodel.language.patterned import Patterned
from qcpmodel.language.size import Meter
from qcpmodel.model.labels import Labels
from qcpmodel.model.patterns import Pattern
from qcpmodel.model.rule import Expandable, Remark, Rule, Symmetry, names_in, set_origin
from qcpmodel.model.sketch import Sketch
from qcpmodel.terms.pairs import keeps_apart
from qcpmodel.terms.terms import Term

BLOCK = Collection(None)


class Passage(NamedTuple):
    """A statement's own lines, with the comments directly above."""

    lines: tuple[str, ...]
    first: int  # the number of the first
    source: str | None  # if it is not in a spec
    lets: Mapping[str, object]  # all those above and below it

    def spot(self, tree: Syntax | Token) -> Spot:
        start = tree if isinstance(tree, Token) else tree.meta
        text = self.lines[(start.line or 0) - self.first]
        return Spot(self.source, None if self.source else start.line, start.column or 1, text)

    def text(self, first: int, last: int) -> str:
        """Of those lines, as one."""
        own = self.lines[first - self.first : last + 1 - self.first]
        return " ".join(filter(None, map(uncommented, own)))

    def comment(self, line: int) -> str:
        """The one that ends that line, or else those above it."""
        own = self.lines[line - self.first].strip()
        ending = own.removeprefix(uncommented(own))
        comments = [ending] if ending else self.lines[: line - self.first]
        return " ".join(each.strip().lstrip("#").strip() for each in comments).strip()


class Checked(NamedTuple):
    node: Node
    spent: int  # of the ground size, on constants
    doubts: list[str]
    patterns: tuple[Pattern, ...]


@dataclass(frozen=True, repr=False)
class RuleStatement(Expandable):
    text: str
    digest: str = field(repr=False)  # of its text, and of all the `let`s that it rests on
    tree: Syntax = field(compare=False, repr=False)
    passage: Passage = field(compare=False, repr=False)
    lets: tuple["RuleStatement", ...] = field(compare=False, repr=False)

    @property
    def name(self) -> str | None:
        return str(tokens(self.tree)[1]) if self.tree.data == "let" else None

    def statement(self) -> str:
        return self.text

    def source(self, labels: Labels) -> str:
        return "\n".join(line.rstrip() for line in self.passage.lines)

    def measure(self, labels: Labels, before: int) -> int:
        node, spent, _, patterns = self.checked(labels, before)
        meter = Meter(before + spent)
        if not patterns:
            meter.add(node)
        return meter.total

    def checked(self, labels: Labels, before: int = 0) -> Checked:
        """The last one is kept, as each statement below a `let` may ask for it."""
        key, last = names_in(labels), vars(self).get("_last_checked")
        if not last or last[0] != key:
            names = {str(let.name): let.checked(labels).node for let in self.lets}
            checker = _Statements(labels, names, self.passage, before)
            node = checker.value_of_let(self.tree) if self.name else checker.statement(self.tree)
            spent = checker.meter.total - before
            may_be_patterns = labels.is_square and len(labels.layers) == 1 and not self.name
            patterns = patterns_in(node, labels.order) if may_be_patterns else ()
            last = vars(self)["_last_checked"] = key, Checked(node, spent, list(checker.doubts), patterns)
        checked: Checked = last[1]
        return checked

    def rule(self, labels: Labels) -> Rule:
        node, _, doubts, patterns = self.checked(labels)
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=1)
        if self.name:
            return Remark(self, symmetry=~Symmetry.NONE, sketch=Sketch(captions=()))
        comment = self.passage.comment(self.tree.meta.line)
        captions = (comment,) if comment else (*(let.text for let in self.lets), self.text)
        symmetry = Symmetry.SYMBOLS if treats_symbols_alike(node) else Symmetry.NONE
        if labels.is_square and treats_elements_alike(node, labels.order):
            symmetry |= Symmetry.ELEMENTS
        write_out = partial(self._written_out, labels, node, captions, symmetry)
        if not patterns:
            return write_out()
        sketch = Sketch(captions=captions)
        return Patterned(self, node, write_out, patterns=patterns, symmetry=symmetry, sketch=sketch)

    def _written_out(self, labels: Labels, node: Node, captions: tuple[str, ...], symmetry: Symmetry) -> Rule:
        if self.checked(labels).patterns:
            Meter().add(node)
        grounder = Grounder(labels)
        cases = grounder.all_cases(node)
        for doubt in grounder.doubts:
            warnings.warn(doubt, stacklevel=1)
        reads = {"positions": grounder.positions, "layers_read": node.reads - {0}}
        rule = Cases.of(
            self, cases, captions=captions, is_loop=self.tree.data == "for", symmetry=symmetry, **reads
        )
        if not (pairs := _orthogonal_pairs(rule, labels)):
            return rule
        rule = replace(rule, orthogonal=pairs)
        is_all = len(pairs) == len(rule.conditions) and not rule.cost_terms
        return replace(rule, symmetry=~Symmetry.NONE) if is_all else rule


def _orthogonal_pairs(rule: Rule, labels: Labels) -> dict[tuple[int, int], Term | None]:
    """Returns the Latin layers that one of its conditions makes orthogonal. Mates are so already."""
    pairs: dict[tuple[int, int], Term | None] = {}
    for term in (term for term in rule.conditions if rule.layers_read and term.op == "distinct"):
        cells = [sorted(part.lines or (), key=lambda line: line.data[0]) for part in term.parts]
        lines = {tuple(line.data for line in pair) for pair in cells}
        match [line.data[0] for line in cells[0]]:
            case [a, b] if a < b and labels.layers[b].name:
                every = {((a, *at, None), (b, *at, None)) for at in labels.all_places}
                is_whole = len(lines) == len(cells) and lines == every
                are_latin = not (labels.layers[a].is_table or labels.layers[b].is_table)
                if is_whole and are_latin and keeps_apart(term, cells, max(labels.shape)):
                    pairs[a, b] = term
    return pairs


def statement_of(
    tree: Syntax, lines: Sequence[str], lets: Mapping[str, RuleStatement], source: str | None
) -> RuleStatement:
    """`lines` are all those of the text that was parsed."""
    first = tree.meta.line
    while first > 1 and lines[first - 2].lstrip().startswith("#"):
        first -= 1
    passage = Passage(tuple(lines[first - 1 : tree.meta.end_line]), first, source, lets)
    names = (str(each.children[0]) for each in tree.iter_subtrees() if each.data in ("name", "call"))
    used = tuple(lets[name] for name in dict.fromkeys(names) if name in lets)
    text = _in_one_line(tree, passage)
    meaning = " ".join([*(let.digest for let in used), text])
    digest = hashlib.sha256(meaning.encode(errors="replace")).hexdigest()
    statement = RuleStatement(text, digest, tree, passage, used)
    set_origin(statement, 0 if source else tree.meta.line, text)
    return statement


def _in_one_line(tree: Syntax, passage: Passage) -> str:
    """Semicolons part the lines of a block."""
    lines = range(tree.meta.line, tree.meta.end_line + 1)
    ends = {each.meta.end_line for each in tree.iter_subtrees() if each.data in USAGE}
    pieces = (passage.text(line, line) + (";" if line in ends else "") for line in lines)
    return " ".join(filter(None, pieces)).removesuffix(";")


class _Statements(Expressions):
    def __init__(self, labels: Labels, names: Mapping[str, Node], passage: Passage, size: int) -> None:
        super().__init__(labels, names, passage.spot)
        self.passage, self.meter, self.elsewhere = passage, Meter(size), passage.lets

    def statement(self, tree: Syntax) -> Node:
        return self._placed(self._block([tree], self.spot_of(tree)), (), [])

    def value_of_let(self, tree: Syntax) -> Node:
        self.new_name(tokens(tree)[1])
        return self.typed(branches(tree)[0])

    def _block(self, trees: list[Syntax], spot: Spot) -> Node:
        nodes = []
        for tree in trees:
            if tree.data == "let":
                self.names[str(tokens(tree)[1])] = self.value_of_let(tree)
            else:
                with self.nested(tree):
                    nodes.append(self._loop(tree) if tree.data == "for" else self._single(tree))
        return nodes[0] if len(nodes) == 1 else Node("list", BLOCK, spot, *nodes)

    def _loop(self, tree: Syntax) -> Node:
        header, *body = branches(tree)
        return self.loops(branches(header), lambda: self._block(body, self.spot_of(tree)))

    def _single(self, tree: Syntax) -> Node:
        spot, (first, *weights) = self.spot_of(tree), map(self.typed, branches(tree))
        parts = [self.number(first) if tree.data == "minimize" else self.condition(first)]
        if tree.data == "prefer":
            parts.append(self.number(weights[0]) if weights else Node("constant", WHOLE, spot, data=1))
            if parts[1].reads:
                raise parts[1].spot.error("a weight cannot depend on cells; `minimize` takes such costs")
        text = self.passage.text(tree.meta.line, tree.meta.end_line)
        return Node(tree.data, BLOCK, spot, *parts, data=text)

    def _placed(self, node: Node, variables: tuple[Variable, ...], guards: list[Node]) -> Node:
        """Tells each statement the variables around it, and gives it the `if`s that depend on cells."""
        if node.op == "list":
            parts = (self._placed(part, variables, guards) for part in node.parts)
            return Node("list", BLOCK, node.spot, *parts)
        first, *rest = node.parts
        if node.op == "filter" and first.reads:
            return self._placed(rest[0], variables, [*guards, first])
        if node.op == "for" and first.reads:
            raise first.spot.error("what a `for` statement runs over cannot depend on cells")
        if node.op in ("for", "filter"):
            own = variables_in(node.data) if node.op == "for" else ()
            body = self._placed(rest[0], (*variables, *own), guards)
            return Node(node.op, BLOCK, node.spot, first, body, data=node.data)
        if guards:
            otherwise = Node("constant", first.kind, node.spot, data=int(node.op != "minimize"))
            guard = self.junction("all", node.spot, guards)
            first = Node("if", first.kind, node.spot, guard, first, otherwise)
        return Node(node.op, BLOCK, node.spot, first, *rest, data=Wording(node.data, variables))
