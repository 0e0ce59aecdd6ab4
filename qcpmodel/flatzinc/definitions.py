"""Turns the variables that the cells determine into terms, and the other constraints into conditions."""

from collections import defaultdict, deque
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import PastLimit
from qcpmodel.flatzinc.flat_model import Atom, Call, Integers, Refusal
from qcpmodel.flatzinc.frame import Frame
from qcpmodel.flatzinc.normal_form import NormalForm, variables_in
from qcpmodel.flatzinc.predicates import PREDICATES, element, function_of, total
from qcpmodel.terms.terms import ALWAYS, Term, Terms, conjuncts_of

# Of a term, as lowering and pickling recurse through it. A variable that is further away gets a cell.
DEEPEST = 120
WIDEST = 2**24  # the span of the values of a variable that gets cells


class Condition(NamedTuple):
    term: Term
    sides: tuple[Term, Term] | None = None  # if it says no more than that these are equal


def meaning(terms: Terms, call: Call, term_of: Callable[[Atom], Term]) -> Any:
    """A condition, or the value of a function with the condition that it has one."""
    signature, function, result = PREDICATES[call.name]
    arguments: list[Any] = [
        term_of(each) if letter == "v" else list(map(term_of, each)) if letter in "VB" else each
        for at, (letter, each) in enumerate(zip(signature, call.arguments, strict=True))
        if at != result
    ]
    for at in (at for at, letter in enumerate(signature) if letter == "B"):
        # A cell may have other values than its variable, and only a condition rules those out.
        arguments[at] = [
            each if 0 <= each.low <= each.high <= 1 else terms.among(each, range(1, 2))
            for each in arguments[at]
        ]
    try:
        return function(terms, *arguments)
    except PastLimit:
        raise Refusal(f"the numbers in {call.name} can be too large for us", call.line) from None


def result_of(call: Call) -> Atom | None:
    """If it is a function."""
    place = PREDICATES[call.name].result
    return None if place is None else call.arguments[place]


def inputs_of(call: Call) -> set[Atom | None]:
    place = PREDICATES[call.name].result
    return set(variables_in(*(each for at, each in enumerate(call.arguments) if at != place)))


class Definitions:
    def __init__(self, form: NormalForm, frame: Frame) -> None:
        self.form, self.frame, self.terms = form, frame, frame.terms
        self.known: dict[str, Term] = {}
        self.conditions: list[Condition] = []
        self.is_latin = False  # once that is proved, a row has each symbol in one place
        self.depths: dict[Term, int] = {}
        # By the number of each call that is still to be read.
        self.unknowns = {at: set(variables_in(*call.arguments)) for at, call in enumerate(form.calls)}
        self.uses: dict[str, list[int]] = defaultdict(list)
        for at, names in self.unknowns.items():
            for name in names:
                self.uses[name].append(at)
        self.ready = deque(at for at, names in self.unknowns.items() if len(names) <= 1)
        for atom, term in frame.bindings():
            if isinstance(atom, str) and atom not in self.known:
                self.define(atom, term)
            elif (stated := self.term(atom)) is not term:
                self._require(self.terms.compare(term, "=", stated))

    def term(self, atom: Atom) -> Term:
        return self.known[atom] if isinstance(atom, str) else self.terms.constant(atom)

    def undefined(self) -> list[str]:
        return [name for name in self.form.domains if name not in self.known]

    def define(self, name: str, term: Term, keeps_domain: bool = False) -> None:
        """Pre: in every solution, the variable has the term's value."""
        if self._depth(term) > DEEPEST:
            cell = self.spare(name, range(term.low, term.high + 1), self.frame.spares.has_hidden)
            self._require(self.terms.compare(cell, "=", term))
            term = cell
        self.known[name] = term
        if not keeps_domain:
            self._require(self.terms.among(term, self.form.domains[name]))
        for at in self.uses[name]:
            if (names := self.unknowns.get(at)) is not None:
                names.discard(name)
                if len(names) <= 1:
                    self.ready.append(at)

    def spare(self, name: str, domain: Integers, is_hidden: bool) -> Term:
        """Returns a term on new cells, for that variable."""
        if span_of(domain) > WIDEST:
            cause = f"needs cells of its own, so its values may span at most {WIDEST:,}: give it bounds"
            raise self.form.model.refusal(name, cause)
        return self.frame.spares.term(domain, is_hidden)

    def propagate(self) -> None:
        """Reads all that can be read. An equation is solved last, as a function keeps more structure."""
        before, equations = -1, deque[int]()
        while before < len(self.known):
            before = len(self.known)
            self._read_ready(equations)
            for at in self.unknowns:
                self._decode(at)
            self._read_ready(equations)
            while equations:
                if len(self.unknowns.get(at := equations.popleft(), ())) == 1:
                    self._solve_equation(at, *self.unknowns[at])
                self._read_ready(equations)

    def assume_latin(self) -> None:
        self.is_latin = True
        self.ready.extend(at for at, names in self.unknowns.items() if len(names) == 1)

    def _read_ready(self, equations: deque[int]) -> None:
        """It puts aside the equations that do not say which variable they define."""
        while self.ready:
            checkpoint()
            if (at := self.ready.popleft()) not in self.unknowns:
                continue
            call, names = self.form.calls[at], self.unknowns[at]
            if not names:
                del self.unknowns[at]
                self._add_condition(call)
            elif call.name != "int_lin_eq":
                self._solve(at, *names)
            elif call.defines in names:
                self._solve_equation(at, *names)
            else:
                equations.append(at)

    def _require(self, term: Term) -> None:
        self.conditions += map(Condition, conjuncts_of(term))

    def _add_condition(self, call: Call) -> None:
        if (result := result_of(call)) is None:
            term = meaning(self.terms, call, self.term)
            if not (self.is_latin and term.op == "distinct" and self._is_permutation(term.parts)):
                self._require(term)
            return
        if (position := self._position(call)) and position[0] is self.term(call.arguments[0]):
            self._require(position[1])
            return
        value, has_value = meaning(self.terms, call, self.term)
        if has_value is not ALWAYS and self._from_domains(call)[1] is not ALWAYS:
            self._require(has_value)
        stated = self.term(result)
        equation = self.terms.compare(value, "=", stated)
        if call.name == "array_var_int_element" and equation is not ALWAYS:
            self.conditions.append(Condition(equation, (value, stated)))
        else:
            self._require(equation)

    def _solve(self, at: int, name: str) -> None:
        """For its one unknown variable, if that has one value."""
        call, domain = self.form.calls[at], self.form.domains[name]
        if result_of(call) == name and name not in inputs_of(call):
            del self.unknowns[at]
            value, has_value = meaning(self.terms, call, self.term)
            # MiniZinc narrows each domain to what the inputs' domains allow. That is no further rule.
            is_sure = has_value is ALWAYS and _within(value, domain)
            bounded, stays_defined = (value, has_value) if is_sure else self._from_domains(call)
            self._require(ALWAYS if stays_defined is ALWAYS else has_value)
            self.define(name, value, _within(bounded, domain))
        elif position := self._position(call):
            self.define(name, position[0])

    def _solve_equation(self, at: int, name: str) -> None:
        factors, atoms, constant = self.form.calls[at].arguments
        if not (own := sum(factor for factor, atom in zip(factors, atoms, strict=True) if atom == name)):
            return
        sign = 1 if own > 0 else -1
        rest = [(-sign * factor, atom) for factor, atom in zip(factors, atoms, strict=True) if atom != name]

        def side(terms: Terms, term_of: Callable[[Atom], Term]) -> Term:
            return total(terms, [by for by, _ in rest], [term_of(atom) for _, atom in rest], sign * constant)

        try:
            value, domain = side(self.terms, self.term), self.form.domains[name]
        except PastLimit:
            raise Refusal("the numbers in a sum can be too large for us", self.form.calls[at].line) from None
        if abs(own) > 1:
            # The equation stays, for the remainder.
            self.define(name, self.terms.quotient(value, self.terms.constant(abs(own))))
            return
        del self.unknowns[at]
        self.define(name, value, _within(value, domain) or _within(side(self._scratch, self._bounds), domain))

    def _decode(self, at: int) -> None:
        """A known number may be a weighted sum of 0/1 variables, of which exactly one is 1."""
        call, names = self.form.calls[at], self.unknowns[at]
        if call.name != "int_lin_eq" or not names or set(call.arguments[0]) in ({1}, {-1}):
            return
        factors, atoms, constant = call.arguments
        for group in sorted((each for each in self._one_hot[min(names)] if names <= each), key=len):
            weights, rest = dict.fromkeys(sorted(group), 0), []
            for factor, atom in zip(factors, atoms, strict=True):
                if atom in group:
                    weights[atom] += factor
                else:
                    rest.append((-factor, self.term(atom)))
            if len(set(weights.values())) == len(group):
                number = self.terms.total(rest, constant)
                for name, weight in weights.items():
                    if name not in self.known:
                        self.define(name, self.terms.among(number, range(weight, weight + 1)))
                return

    @cached_property
    def _one_hot(self) -> dict[str, list[frozenset[str]]]:
        groups = defaultdict(list)
        for names, number in self.form.unit_sums.items():
            if number == 1 and all(map(self.form.is_binary, names)):
                for name in names:
                    groups[name].append(names)
        return groups

    def _is_permutation(self, terms: Any) -> bool:
        members = frozenset(terms)
        return len(members) == len(terms) == self.frame.order and members in self.frame.permutations

    def _position(self, call: Call) -> tuple[Term, Term] | None:
        """The only index at which an element of a row, a column or a symbol's places has its value."""
        if not self.is_latin or call.name != "array_var_int_element":
            return None
        if not all(name in self.known for name in variables_in(*call.arguments[1:])):
            return None
        options, value = list(map(self.term, call.arguments[1])), self.term(call.arguments[2])
        if not self._is_permutation(options):
            return None
        members, positions = self.frame.permutations[frozenset(options)]
        indices = {option: index for index, option in enumerate(options, 1)}
        reached = {each: at for each, at in positions.items() if value.low <= each <= value.high}
        found = [
            function_of(self.terms, at, [indices[each] for each in members[at.low - 1 : at.high]])
            for at in reached.values()
        ]
        number, has_number = self.terms.lookup(value, {each: at for at, each in enumerate(reached, 1)})
        return element(self.terms, number, found)[0], has_number

    def _from_domains(self, call: Call) -> tuple[Term, Term]:
        value: tuple[Term, Term] = meaning(self._scratch, call, self._bounds)
        return value

    @cached_property
    def _scratch(self) -> Terms:
        return Terms(*self.frame.shape)

    def _bounds(self, atom: Atom) -> Term:
        """A stand-in for a known atom, within its domain."""
        if isinstance(atom, int):
            return self._scratch.constant(atom)
        term, (low, high) = self.known[atom], self.form.ends(atom)
        if max(low, term.low) <= min(high, term.high):
            return Term("line", (), atom, max(low, term.low), min(high, term.high), lines=None)
        return Term("line", (), atom, term.low, term.high, lines=None)

    def _depth(self, term: Term) -> int:
        if term not in self.depths:
            self.depths[term] = 1 + max(map(self._depth, term.parts), default=0)
        return self.depths[term]


def span_of(domain: Integers) -> int:
    return len(domain) if isinstance(domain, range) else max(domain) + 1 - min(domain)


def _within(term: Term, domain: Integers) -> bool:
    if isinstance(domain, range):
        return term.low in domain and term.high in domain
    return term.high - term.low < len(domain) and domain.issuperset(range(term.low, term.high + 1))
