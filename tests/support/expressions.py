"""Random statements of the rule language. Each comes as text, and as Python that shares nothing with ours."""

import operator
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

RELATIONS = {"=": operator.eq, "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
RELATIONS |= {">": operator.gt, ">=": operator.ge}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}


class NoValue(Exception):
    pass


class Expression(NamedTuple):
    text: str
    # Takes the variables' values, and under "squares" the symbols of the square and its mates.
    value: object


def constant(value, text=None):
    return Expression(text or (f"({value})" if value < 0 else str(value)), lambda _: value)


def applied(form, function, *parts):
    def value(values):
        try:
            return function(*[part.value(values) for part in parts])
        except (ZeroDivisionError, ValueError):
            raise NoValue from None

    return Expression(form.format(*(part.text for part in parts)), value)


def tested(form, function, *parts):
    """A condition, which is false where a part has no value."""
    text, inner = applied(form, function, *parts)

    def value(values):
        try:
            return inner(values)
        except NoValue:
            return False

    return Expression(text, value)


def conditional(then, condition, otherwise):
    text = f"({then.text} if {condition.text} else {otherwise.text})"
    return Expression(text, lambda values: (then if condition.value(values) else otherwise).value(values))


def listed(parts, form="[{}]"):
    return applied(form.format(", ".join(["{}"] * len(parts))), lambda *values: values, *parts)


class Writer:
    """A symbol's value is its rank if the symbols are words, and else its own number."""

    def __init__(self, random, symbols, rows, columns, mates):
        self.random, self.symbols, self.lines, self.mates = random, symbols, (rows, columns), mates
        self.shape, self.are_words = (len(rows), len(columns)), isinstance(symbols[0], str)
        self.values = [*range(1, len(symbols) + 1)] if self.are_words else [Fraction(str(s)) for s in symbols]
        self.scope, self.names = [], (f"v{number}" for number in range(10**6))
        self.lets = []

    def one_of(self, *makers):
        return self.random.choice(makers)()

    def variable(self, kind):
        names = [name for name, own in self.scope if own == kind]
        name = self.random.choice(names) if names and self.random.random() < 0.8 else None
        return name and Expression(name, lambda values: values[name])

    def position(self, axis, depth):
        size, chance = self.shape[axis], self.random.random()
        if depth > 0 and chance < 0.1:
            return applied("{}", self.rank, self.cell(depth - 1))
        if depth > 0 and chance < 0.2:
            return applied(
                "({} + {})", operator.add, self.whole(depth - 1), constant(self.random.randint(-1, 1))
            )
        if chance < 0.3 and (other := self.variable("whole")):
            return applied(f"({{}} % {size} + 1)", lambda number: number % size + 1, other)
        at = self.random.randint(1, size)
        return self.variable(axis) or constant(
            at, self.random.choice([str(at), str(self.lines[axis][at - 1])])
        )

    def rank(self, symbol):
        return self.values.index(symbol) + 1

    def cell(self, depth):
        layer = self.random.randint(0, self.mates)

        def held(squares, row, column):
            if not (1 <= row <= self.shape[0] and 1 <= column <= self.shape[1]):
                raise NoValue
            return self.values[squares[layer][row - 1][column - 1]]

        start, squares = (
            f"mate({layer}, " if layer else "cell(",
            Expression("", lambda values: values["squares"]),
        )
        if place := self.variable("place"):
            return applied(start + "{}{})", lambda squares, at: held(squares, *at), squares, place)
        return applied(start + "{}{}, {})", held, squares, self.position(0, depth), self.position(1, depth))

    def line_of(self, depth):
        axis = self.random.randrange(2)

        def found(squares, at, symbol):
            if not 1 <= at <= self.shape[axis]:
                raise NoValue
            line = list(zip(*squares[0], strict=True))[at - 1] if axis else squares[0][at - 1]
            return line.index(self.rank(symbol) - 1) + 1

        parts = (
            Expression("", lambda values: values["squares"]),
            self.position(axis, depth),
            self.symbol(depth - 1),
        )
        return applied(("row_of" if axis else "column_of") + "({}{}, {})", found, *parts)

    def literal(self):
        at = self.random.randrange(len(self.symbols))
        text = str(self.symbols[at])
        return constant(self.values[at], f'"{text}"' if self.random.random() < 0.2 else text)

    def symbol(self, depth):
        if depth > 0 and self.random.random() < 0.2:
            return self.one_of(
                lambda: conditional(self.cell(depth - 1), self.condition(depth - 1), self.cell(depth - 1)),
                lambda: self.extreme(lambda: self.cell(depth - 1), depth),
            )
        return self.one_of(lambda: self.cell(depth), lambda: self.variable("symbol") or self.literal())

    def whole(self, depth):
        """It depends on cells."""
        if depth <= 0:
            return self.one_of(lambda: self.line_of(0), lambda: applied("rank({})", self.rank, self.cell(0)))
        return self.one_of(
            lambda: self.line_of(depth),
            lambda: applied("rank({})", self.rank, self.cell(depth)),
            lambda: applied("count({})", sum, self.members(lambda: self.comparison(depth - 1), depth)),
            lambda: applied("count({})", len, self.members(lambda: self.cell(0), depth)),
            lambda: applied("different({})", lambda each: len(set(each)), self.keys(depth)),
        )

    def number(self, depth):
        if depth <= 0:
            return self.one_of(
                lambda: self.whole(0) if self.are_words else self.cell(0),
                lambda: self.whole(0) if self.are_words else self.cell(0),
                lambda: self.variable(self.random.choice([0, 1, "whole"])) or self.amount(),
            )
        sign, inner = self.random.choice(list(ARITHMETIC)), lambda: self.number(self.random.randrange(depth))

        def divisor():
            return self.one_of(
                lambda: constant(self.random.choice([-3, 2, 3])),
                lambda: applied("({} - 2)", lambda number: number - 2, self.whole(depth - 1)),
            )

        def member(each, at):
            if not 1 <= at <= len(each):
                raise NoValue
            return each[at - 1]

        return self.one_of(
            lambda: applied(f"({{}} {sign} {{}})", ARITHMETIC[sign], inner(), inner()),
            lambda: applied("({} + {} - 2 * {})", lambda a, b, c: a + b - 2 * c, inner(), inner(), inner()),
            lambda: applied("({} // {})", operator.floordiv, inner(), divisor()),
            lambda: applied("({} % {})", operator.mod, inner(), divisor()),
            lambda: applied("abs({} - {})", lambda a, b: abs(a - b), inner(), inner()),
            lambda: applied("(-{})", operator.neg, inner()),
            lambda: applied("sum({})", sum, self.members(inner, depth)),
            lambda: applied("sum({})", sum, self.members(inner, depth)),
            lambda: applied("{}[{}]", member, listed([inner(), inner(), inner()]), self.whole(depth - 1)),
            lambda: applied("({} + 0)", int, self.condition(depth - 1)),
            lambda: applied("({} + 0)", lambda number: number, self.extreme(inner, depth)),
            lambda: conditional(inner(), self.condition(depth - 1), inner()),
            lambda: self.named(inner),
            lambda: self.whole(depth),
        )

    def amount(self):
        text = self.random.choice(["0", "1", "2", "3", "5", "-2", "0.5", "-1.25"])
        return constant(Fraction(text), f"({text})")

    def named(self, make):
        """Through a `let`, which stands outside all loops."""
        scope, self.scope = self.scope, []
        (text, value), name, self.scope = make(), next(self.names), scope
        self.lets.append(f"let {name} = {text}")
        return Expression(name, value)

    def extreme(self, make, depth):
        function = self.random.choice([min, max])
        return applied(function.__name__ + "({})", function, self.members(make, depth))

    def keys(self, depth):
        return self.one_of(
            lambda: self.members(lambda: self.cell(depth - 1), depth),
            lambda: self.members(lambda: self.number(depth - 1), depth),
            lambda: self.members(lambda: listed([self.cell(0), self.cell(0)], "({})"), depth),
        )

    def loop(self):
        """Its text and the values of its variables, which stay in scope. It has at least one turn."""
        name, other, (height, width) = next(self.names), next(self.names), self.shape
        places = list(product(range(1, height + 1), range(1, width + 1)))
        beside = [(a, b) for a, b in combinations(places, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
        some = self.random.sample(places, 3)
        kind, source, values = self.random.choice(
            [
                (0, "rows", range(1, height + 1)),
                (1, "columns", range(1, width + 1)),
                ("symbol", "symbols", self.values),
                ("whole", "-1..order - 2", range(-1, len(self.symbols) - 1)),
                ("whole", "{2, 0, 2}", [2, 0]),
                ("place", str(some), some),
            ]
        )
        if self.random.random() < 0.1 and not self.scope:
            self.scope += [(name, "place"), (other, "place")]
            return f"{name}, {other} in pairs(0, 1)", [{name: a, other: b} for a, b in beside]
        self.scope.append((name, kind))
        return f"{name} in {source}", [{name: value} for value in values]

    def members(self, make, depth):
        """As arguments: some, or one for each turn of a loop."""
        if self.random.random() < 0.35 or len(self.scope) > 2:
            return listed(
                [make() for _ in range(self.random.randint(1, 4))], self.random.choice(["{}", "[{}]"])
            )
        scope = list(self.scope)
        header, turns = self.loop()
        guard = self.comparison(depth - 1) if self.random.random() < 0.4 else None
        member, self.scope = make(), scope

        def value(values):
            own = [values | turn for turn in turns]
            return [member.value(each) for each in own if not guard or guard.value(each)]

        return Expression(f"{member.text} for {header}" + (f" if {guard.text}" if guard else ""), value)

    def comparison(self, depth):
        """It depends on cells."""
        sign = self.random.choice(list(RELATIONS))
        sides = self.one_of(
            lambda: (self.cell(depth), self.symbol(depth)),
            lambda: (self.whole(depth), self.number(self.random.randint(0, max(depth, 0)))),
        )
        return tested(f"({{}} {sign} {{}})", RELATIONS[sign], *sides)

    def membership(self, depth):
        def pair(make):
            return listed([make(), make()], "({})")

        def between(first, last):
            return applied("{}..{}", lambda a, b: range(a, b + 1), first, last)

        member, collection = self.one_of(
            lambda: (self.cell(depth), listed([self.literal(), self.literal()], "{{{{{}}}}}")),
            lambda: (self.number(depth), listed([self.amount() for _ in range(4)], "{{{{{}}}}}")),
            lambda: (self.cell(depth), listed([self.cell(0), self.cell(0)])),
            lambda: (self.whole(depth), between(self.whole(0), constant(3))),
            lambda: (pair(lambda: self.cell(depth)), listed([pair(self.literal) for _ in range(6)])),
            lambda: (
                listed([self.cell(0), self.cell(0), self.cell(depth)], "({})"),
                listed([listed([self.literal() for _ in range(3)], "({})") for _ in range(12)]),
            ),
        )
        if self.random.random() < 0.5:
            return tested("({} not in {})", lambda one, many: one not in many, member, collection)
        return tested("({} in {})", lambda one, many: one in many, member, collection)

    def condition(self, depth):
        if depth <= 0:
            return self.one_of(lambda: self.comparison(0), lambda: self.membership(0))
        sign, inner = (
            self.random.choice(list(RELATIONS)),
            lambda: self.condition(self.random.randrange(depth)),
        )

        def pair():
            return listed([self.cell(0), self.number(0)], "({})")

        def numbers(count):
            return [self.number(self.random.randint(0, depth)) for _ in range(count)]

        return self.one_of(
            lambda: tested(f"({{}} {sign} {{}})", RELATIONS[sign], self.number(depth), self.number(0)),
            lambda: tested(f"({{}} {sign} {{}})", RELATIONS[sign], *numbers(2)),
            lambda: tested(f"({{}} {sign} {{}})", RELATIONS[sign], pair(), pair()),
            lambda: tested("({} <= {} < {})", lambda a, b, c: a <= b < c, *numbers(3)),
            lambda: self.comparison(depth),
            lambda: self.membership(depth),
            lambda: tested("(not {})", operator.not_, inner()),
            lambda: tested("({} and {})", lambda a, b: a and b, inner(), inner()),
            lambda: tested("({} or {} and {})", lambda a, b, c: a or (b and c), inner(), inner(), inner()),
            lambda: tested("({} implies {})", lambda a, b: not a or b, inner(), inner()),
            lambda: tested("all({})", all, self.members(inner, depth)),
            lambda: tested("any({})", any, self.members(inner, depth)),
            lambda: tested("distinct({})", lambda each: len(set(each)) == len(each), self.keys(depth)),
            lambda: conditional(inner(), inner(), inner()),
        )

    def statement(self, keyword, depth):
        """Its value is whether it holds, its cost, and how many wishes it leaves unmet."""
        header, turns = self.loop() if self.random.random() < 0.4 else ("", [{}])
        guard = self.comparison(0) if header and self.random.random() < 0.3 else None
        body, weight = (self.number if keyword == "minimize" else self.condition)(depth), self.amount()
        text = f"{keyword} {body.text}" + (f" weight {weight.text}" if keyword == "prefer" else "")
        if header:
            start = f"for {header}" + (f" if {guard.text}" if guard else "")
            text = self.random.choice(["{}: {}", "{}:\n  {}\nend"]).format(start, text)

        def outcome(values):
            try:
                return body.value(values)
            except NoValue:
                return 0

        def value(squares):
            own = [{"squares": squares} | turn for turn in turns]
            outcomes = (outcome(each) for each in own if not guard or guard.value(each))
            if keyword == "require":
                return all(outcomes), 0, 0
            if keyword == "minimize":
                return True, sum(outcomes), 0
            unmet = sum(not each for each in outcomes)
            return True, unmet * weight.value({}), unmet

        lines, self.lets, self.scope = [*self.lets, text], [], []
        return Expression("\n".join(lines), value)
