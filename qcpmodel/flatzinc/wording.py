"""Writes a term in the rule language."""

from collections.abc import Iterable

from qcpmodel.model.labels import Label, spelt
from qcpmodel.terms.terms import CONDITIONS, Term, addends_of

LISTED_WITHIN = 1_000  # a lookup whose keys span more becomes a sum
Alphabets = tuple[tuple[str, tuple[Label, ...]], ...]  # each layer's name, if it has one, and its symbols


class TooLong(Exception):
    pass


class Wording:
    """A shared part is written out wherever it is used, so it gives up after `most` parts."""

    def __init__(self, alphabets: Alphabets, most: int) -> None:
        self.alphabets, self.left = alphabets, most

    def condition(self, term: Term) -> str:
        return self._logic(term) if term.op in CONDITIONS else f"{self.number(term)} = 1"

    def number(self, term: Term) -> str:
        self.left -= 1
        if self.left < 0:
            raise TooLong
        if term.op in CONDITIONS:
            return f"(1 if {self._logic(term)} else 0)"
        first, last = term.parts[:1], term.parts[-1:]
        match term.op:
            case "constant":
                return str(term.low)
            case "line":
                return self._line(term)
            case "sum":
                return self._sum(term.data[0], zip(term.data[1], map(self._operand, term.parts), strict=True))
            case "*" | "//" | "%":
                right = self._operand(*last)
                if term.op != "*" and last[0].low <= 0 <= last[0].high:
                    right = f"({right} + ({right} = 0))"
                return f"{self._operand(*first)} {term.op} {right}"
            case "lookup":
                return self._lookup(term)
            case "pick":
                return f"[{self._list(term.parts[1:])}][{self._index(*first)}]"
        return f"{term.op}({self._members(term)})"

    def _logic(self, term: Term) -> str:
        self.left -= 1
        match term.op:
            case "in":
                return self._among(term.parts[0], term.data)
            case "table":
                rows = ", ".join(f"({', '.join(map(str, row))})" for row in sorted(term.data))
                return f"({self._list(term.parts)}) in {{{rows}}}"
            case "not":
                [part] = term.parts
                if part.op == "in" and len(part.data) == 1:
                    return self._comparison(part.parts[0], "!=", min(part.data))
                return f"not ({self.condition(part)})"
            case "distinct":
                return f"distinct({self._members(term)})"
        parts = (
            f"({self.condition(each)})" if each.op == "any" else self.condition(each) for each in term.parts
        )
        return (" and " if term.op == "all" else " or ").join(parts)

    def _among(self, term: Term, values: range | frozenset[int]) -> str:
        if len(values) == 1:
            return self._comparison(term, "=", min(values))
        if isinstance(values, frozenset):
            return f"{self.number(term)} in {{{', '.join(map(str, sorted(values)))}}}"
        if values[0] == term.low:
            return self._comparison(term, "<=", values[-1])
        if values[-1] == term.high:
            return self._comparison(term, ">=", values[0])
        return f"{values[0]} <= {self.number(term)} <= {values[-1]}"

    def _comparison(self, term: Term, relation: str, number: int) -> str:
        """What is taken away goes to the other side."""
        constant, addends = addends_of(term)
        left, right = (
            [(abs(by), self._operand(part)) for by, part in addends if sign * by > 0] for sign in (1, -1)
        )
        if right and (relation, number - constant) in (("<=", -1), (">=", 1)):
            relation, number = relation[0], constant
        return f"{self._sum(0, left)} {relation} {self._sum(number - constant, right)}"

    def _line(self, term: Term) -> str:
        layer, row, column, symbol = term.data
        place = ", ".join("k" if each is None else str(each + 1) for each in (row, column))
        name, symbols = self.alphabets[layer]
        cell = f"mate({layer}, {place})" if layer and not name else f"{name or 'cell'}({place})"
        rank = cell if symbols == tuple(range(1, len(symbols) + 1)) else f"rank({cell})"
        if symbol is None:
            return rank
        if layer or not isinstance(symbols[symbol], int):
            return f"sum(k for k in 1..{term.high} if {rank} = {symbol + 1})"
        name, at = ("column_of", row) if column is None else ("row_of", column)
        return f"{name}({at + 1}, {spelt(symbols[symbol])})"

    def _lookup(self, term: Term) -> str:
        [key], table = term.parts, dict(zip(*term.data, strict=True))
        first = term.data[1][0]
        if key.high - key.low < LISTED_WITHIN:
            return f"{[table.get(each, first) for each in range(key.low, key.high + 1)]}[{self._index(key)}]"
        steps = ((value - first, f"({self.number(key)} = {each})") for each, value in table.items())
        return f"({self._sum(first, steps)})"

    def _members(self, term: Term) -> str:
        if term.op in ("distinct", "different") and term.data is not None:
            return f"v for v in [{self._list(term.parts)}] if v != {term.data}"
        return self._list(term.parts)

    def _list(self, terms: Iterable[Term]) -> str:
        return ", ".join(map(self.number, terms))

    def _index(self, term: Term) -> str:
        return self._sum(1 - term.low, [(1, self.number(term))])

    def _operand(self, term: Term) -> str:
        return f"({self.number(term)})" if term.op in ("sum", "*", "//", "%") else self.number(term)

    @staticmethod
    def _sum(constant: int, addends: Iterable[tuple[int, str]]) -> str:
        signed = [(by, text if abs(by) == 1 else f"{abs(by)} * {text}") for by, text in addends]
        signed += [(constant, str(abs(constant)))] if constant or not signed else []
        text = " ".join(f"{'-' if by < 0 else '+'} {text}" for by, text in signed)
        return text[2:] if text[0] == "+" else "-" + text[2:]
