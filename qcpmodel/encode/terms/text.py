"""Terms as MiniZinc, over an array for each layer. It shares nothing with their lowering."""

from collections import Counter
from collections.abc import Iterable, Sequence

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.terms.terms import CONDITIONS, Term

# MiniZinc's own div and mod round towards 0.
FLOORED = """\
function var int: divisor(var int: b) = b + bool2int(b = 0);
function var int: floor_mod(var int: a, var int: b) = (a mod divisor(b) + divisor(b)) mod divisor(b);
function var int: floor_div(var int: a, var int: b) = (a - floor_mod(a, b)) div divisor(b);"""
COUNTS = """\
include "nvalue.mzn";
function var int: kept(array[int] of var int: a, int: ignored) = sum(i in index_set(a))(a[i] > ignored);
function var int: different(array[int] of var int: a, int: ignored) :: promise_total =
  let { var 0..length(a): n; constraint nvalue(n + 1, a ++ [ignored]) } in n;"""
# A lookup whose keys span more becomes a sum.
WIDEST_ARRAY = 1_000


class TermText:
    """`items` has the functions and variables that its texts need.

    Each number gets a variable, as MiniZinc 2.6 gets a sum of conditions wrong in an array's index.
    """

    def __init__(self, terms: Iterable[Term], mates: int) -> None:
        self.mates = mates
        self.items: dict[str, None] = {}
        self.names: dict[Term, str] = {}
        self.bounded = 0
        self.uses, waiting = Counter[Term](), list(terms)
        while waiting:
            self.uses[term := waiting.pop()] += 1
            if self.uses[term] == 1:
                # The text of these has each part several times.
                waiting += term.parts * (2 if term.op in ("table", "distinct") else 1)

    def constraint(self, term: Term) -> str:
        checkpoint()
        if term.op == "distinct" and term.data is None:
            return f"constraint all_different_int({self._array(term.parts)}) :: domain;"
        if term.op == "in" and isinstance(term.data, range) and term.parts[0].op == "sum":
            # MiniZinc 2.6 loses some of a chain of inequalities, but never a variable's bounds.
            text, self.bounded = self._arithmetic(term.parts[0]), self.bounded + 1
            if len(term.data) > 1:
                return f"var {term.data[0]}..{term.data[-1]}: bounded{self.bounded} = {text};"
            return f"constraint {text} = {term.data[0]};"
        if term.op == "table" and len(set(term.parts)) == len(term.parts):
            # Gecode 6.2 has its propagator only under the older name, and that takes no variable twice.
            self.items['include "table_int.mzn";'] = None
            rows = " | ".join(", ".join(map(str, each)) for each in sorted(term.data))
            return f"constraint table_int({self._array(term.parts)}, [| {rows} |]);"
        return f"constraint {self._condition(term)};"

    def number(self, term: Term) -> str:
        return f"bool2int({self._named(term)})" if term.op in CONDITIONS else self._named(term)

    def _condition(self, term: Term) -> str:
        return self._named(term) if term.op in CONDITIONS else f"({self._named(term)} = 1)"

    def _named(self, term: Term) -> str:
        if term in self.names:
            return self.names[term]
        text = self._logic(term) if term.op in CONDITIONS else self._arithmetic(term)
        is_simple = term.op == "constant" or (term.op == "line" and term.data[3] is None)
        if is_simple or (term.op in CONDITIONS and self.uses[term] == 1):
            return text
        self.names[term] = name = f"t{len(self.names) + 1}"
        domain = "bool" if term.op in CONDITIONS else f"{term.low}..{term.high}"
        self.items[f"var {domain}: {name} = {text};"] = None
        return name

    def _array(self, terms: Sequence[Term]) -> str:
        return f"[{', '.join(map(self.number, terms))}]"

    def _logic(self, term: Term) -> str:
        match term.op:
            case "in" if len(term.data) == 1:
                return f"({self._equation(term.parts[0], min(term.data))})"
            case "in":
                return f"({_within(term, self.number(term.parts[0]))})"
            case "table":
                rows = (" /\\ ".join(map(self._equation, term.parts, row)) for row in sorted(term.data))
                return f"exists([{', '.join(rows)}])"
            case "not":
                return f"(not {self._condition(term.parts[0])})"
            case "distinct":
                self.items[COUNTS] = None
                arguments = f"{self._array(term.parts)}, {_ignored(term)}"
                return f"(different({arguments}) = kept({arguments}))"
        conditions = ", ".join(map(self._condition, term.parts))
        return f"forall([{conditions}])" if term.op == "all" else f"exists([{conditions}])"

    def _equation(self, term: Term, value: int) -> str:
        """Gecode 6.2 gets a reified != wrong on a sum of conditions whose factors have a common divisor."""
        number = self.number(term)
        return (
            f"{number} <= {value} /\\ {number} >= {value}"
            if _adds_conditions(term)
            else f"{number} = {value}"
        )

    def _arithmetic(self, term: Term) -> str:
        parts = list(map(self.number, term.parts))
        match term.op:
            case "constant":
                return f"({term.low})" if term.low < 0 else str(term.low)
            case "line":
                return _line(term, self.mates)
            case "sum":
                pairs = zip(term.data[1], parts, strict=True)
                addends = [part if factor == 1 else f"{factor} * {part}" for factor, part in pairs]
                return f"sum([{', '.join([*addends, str(term.data[0])] if term.data[0] else addends)}])"
            case "*":
                return f"({parts[0]} * {parts[1]})"
            case "//" | "%":
                self.items[FLOORED] = None
                return f"floor_{'div' if term.op == '//' else 'mod'}({parts[0]}, {parts[1]})"
            case "abs":
                return f"abs({parts[0]})"
            case "lookup":
                return _lookup(term, parts[0])
            case "pick":
                return f"[{', '.join(parts[1:])}][{parts[0]} + {1 - term.parts[0].low}]"
            case "different":
                self.items[COUNTS] = None
                return f"different([{', '.join(parts)}], {_ignored(term)})"
        return f"{term.op}([{', '.join(parts)}])"


def suffix(layer: int) -> str:
    """Returns the ending of the names that belong to a layer."""
    return f"_{layer}" if layer else ""


def _adds_conditions(term: Term) -> bool:
    """Whether its text does."""
    if term.op == "sum":
        return any(part.op in CONDITIONS or _adds_conditions(part) for part in term.parts)
    return (term.op == "line" and term.data[3] is not None) or (term.op == "lookup" and _is_wide(term))


def _is_wide(lookup: Term) -> bool:
    return lookup.parts[0].high - lookup.parts[0].low >= WIDEST_ARRAY


def _within(term: Term, number: str) -> str:
    if not isinstance(term.data, range):
        return f"{number} in {{{', '.join(map(str, sorted(term.data)))}}}"
    [part], first, last = term.parts, term.data[0], term.data[-1]
    if first == part.low or last == part.high:
        return f"{number} <= {last}" if first == part.low else f"{number} >= {first}"
    return f"{number} in {first}..{last}"


def _ignored(term: Term) -> int:
    return min(part.low for part in term.parts) - 1 if term.data is None else int(term.data)


def _line(term: Term, mates: int) -> str:
    layer, *coordinates = term.data
    row, column, symbol = ("k" if each is None else each + 1 for each in coordinates)
    cell = f"mate[{layer}, {row}, {column}]" if 0 < layer <= mates else f"x{suffix(layer)}[{row}, {column}]"
    return cell if symbol == "k" else f"sum(k in 1..{term.high})(k * bool2int({cell} = {symbol}))"


def _lookup(term: Term, key: str) -> str:
    table, [part] = dict(zip(*term.data, strict=True)), term.parts
    first = term.data[1][0]
    if not _is_wide(term):
        values = [table.get(each, first) for each in range(part.low, part.high + 1)]
        return f"{values}[{key} + {1 - part.low}]"
    steps = ", ".join(f"{value - first} * bool2int({key} = {each})" for each, value in table.items())
    return f"sum([{first}, {steps}])"
