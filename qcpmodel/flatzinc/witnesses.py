"""Gives a value to a hidden variable that no one constraint defines. In a layer it would bar the walk.

MiniZinc makes three kinds. An index that may be out of range gets one value or another, by cases. From
version 2.7, a half-reified Boolean implies a clause, and can be true wherever that holds. And within a
disjunction, `product` becomes "there is a v with v = t and P(v)", so v can be t, though it has no bounds.
"""

from qcpmodel.flatzinc.definitions import Definitions, inputs_of, result_of
from qcpmodel.flatzinc.flat_model import Atom, Call
from qcpmodel.flatzinc.normal_form import ALL_INTEGERS, variables_in
from qcpmodel.flatzinc.predicates import JUNCTIONS, total
from qcpmodel.terms.terms import Term


def witness(definitions: Definitions, name: str) -> Term | None:
    """With this value, the model has the same solutions but for hidden variables."""
    domain, terms, calls = definitions.form.domains[name], definitions.terms, _calls_with(definitions, name)
    implied = [call for call in calls if (name, False) in _literals(call)]
    rests = list(filter(None, (_rest(definitions, call, (name, False)) for call in implied)))
    if 0 < len(rests) == len(implied) and _can_only_help(definitions, name, implied):
        return terms.junction("all", rests)
    unless = dict[Term, Term]()  # the value that it must have if that condition fails
    for call in calls:
        truth, value = result_of(call), _equated(definitions, call, name)
        if not value or not isinstance(truth, str):
            continue
        if _matters_only_with(definitions, name, truth):
            return terms.choice(terms.among(value, domain), value, terms.constant(next(iter(domain))))
        above = (result_of(each) for each in _calls_with(definitions, truth) if each.name == "array_bool_and")
        for stronger in variables_in(truth, *above):
            uses = _calls_with(definitions, stronger)
            found = (_rest(definitions, each, (stronger, True)) for each in uses)
            unless |= dict.fromkeys(filter(None, found), value)
    either = next((each for each in unless if terms.negation(each) in unless), None)
    return either and terms.choice(either, unless[terms.negation(either)], unless[either])


def _rest(definitions: Definitions, clause: Call, literal: tuple[Atom, bool]) -> Term | None:
    """Returns the condition that another of its literals holds, if it has that one and they are known."""
    others, terms = sorted(_literals(clause) - {literal}, key=str), definitions.terms
    if literal not in _literals(clause) or not definitions.known.keys() >= {*variables_in(*others)}:
        return None
    holding = (terms.among(definitions.term(atom), range(is_true, is_true + 1)) for atom, is_true in others)
    return terms.junction("any", holding)


def _calls_with(definitions: Definitions, name: str) -> list[Call]:
    return [definitions.form.calls[at] for at in definitions.uses[name]]


def _equated(definitions: Definitions, call: Call, name: str) -> Term | None:
    """What the variable equals if the reified equation holds."""
    if call.name not in ("int_eq_reif", "int_lin_eq_reif"):
        return None
    is_linear = call.name == "int_lin_eq_reif"
    factors, atoms, constant = call.arguments[:3] if is_linear else ((1, -1), call.arguments[:2], 0)
    own = sum(factor for factor, atom in zip(factors, atoms, strict=True) if atom == name)
    rest = [(-own * factor, atom) for factor, atom in zip(factors, atoms, strict=True) if atom != name]
    if abs(own) != 1 or not definitions.known.keys() >= {*variables_in(*(atom for _, atom in rest))}:
        return None
    parts = [definitions.term(atom) for _, atom in rest]
    return total(definitions.terms, [factor for factor, _ in rest], parts, own * constant)


def _matters_only_with(definitions: Definitions, name: str, truth: str) -> bool:
    """Whether a solution in which `truth` is false stays one, whatever value the variable takes.

    All that follows from it must end in conjunctions with `truth`, or in clauses that hold if that is false.
    """
    clauses = (_literals(call) for call in _calls_with(definitions, truth))
    # Where `truth` is false, each of these has a true literal.
    alternatives = [each - {(truth, True)} for each in clauses if (truth, True) in each]
    definers: dict[Atom, Call | None] = {name: None}
    ends = []
    for each in (waiting := [name]):
        if each in definitions.form.shown or each in definitions.known:
            return False
        for call in (call for call in _calls_with(definitions, each) if call is not definers[each]):
            result = result_of(call)
            if literals := _literals(call):
                ends.append(literals)
            elif call.name == "array_bool_and" and truth in call.arguments[0] and result != each:
                if not _can_only_help(definitions, result, [call]):
                    return False
            elif not isinstance(result, str) or result in inputs_of(call) or not _is_total(definitions, call):
                return False
            elif result not in definers:
                definers[result] = call
                waiting.append(result)
            elif definers[result] is not call:
                return False
    steady = [each for each in alternatives if not any(atom in definers for atom, _ in each)]
    return all(any(each <= literals for each in steady) for literals in ends)


def _literals(call: Call) -> set[tuple[Atom, bool]]:
    """If it is a clause: each atom, with the value that satisfies it."""
    is_clause = call.name == "bool_clause" or (call.name == "array_bool_or" and result_of(call) == 1)
    plain, negated = call.arguments if call.name == "bool_clause" else (call.arguments[0], ())
    return {*((each, True) for each in plain), *((each, False) for each in negated)} if is_clause else set()


def _is_total(definitions: Definitions, call: Call) -> bool:
    """Whether its result can take the value, whatever the inputs are."""
    domain = definitions.form.domains[str(result_of(call))]
    if call.name == "int_times":
        return domain == ALL_INTEGERS
    return (call.name.endswith("_reif") or call.name in JUNCTIONS) and 0 in domain and 1 in domain


def _can_only_help(definitions: Definitions, truth: Atom | None, definers: list[Call]) -> bool:
    """Whether a solution stays one, and gets no worse, if this turns true and the junctions above follow."""
    seen = set[tuple[Atom | None, Call]]()
    for each, own in (waiting := [(truth, definers)]):
        if each == 1:
            continue
        if not isinstance(each, str) or each in definitions.form.shown or each in definitions.known:
            return False
        for call in (call for call in _calls_with(definitions, each) if call not in own):
            is_clause = call.name.startswith("bool_clause") and each not in call.arguments[1]
            is_monotone = is_clause or call.name in JUNCTIONS or _gains(definitions, call, each)
            if result_of(call) == each or not is_monotone:
                return False
            if result_of(call) is not None and (each, call) not in seen:
                seen.add((each, call))
                waiting.append((result_of(call), [call]))
    return True


def _gains(definitions: Definitions, call: Call, name: str) -> bool:
    """Whether it bounds a sum that falls as the variable rises, or defines an objective that improves."""
    if call.name not in ("int_lin_le", "int_lin_le_reif", "int_lin_eq"):
        return False
    form, addends = definitions.form, list(zip(*call.arguments[:2], strict=True))
    if call.name == "int_lin_eq":
        # With its factor -1, the objective is the rest of the sum.
        goal, sense = form.atoms.get(form.model.objective), form.model.sense
        if not isinstance(goal, str) or (-1, goal) not in addends or len(definitions.uses[goal]) > 1:
            return False
        addends = [(sense * factor, atom) for factor, atom in addends if atom != goal]
        best = sum(min(factor * end for end in form.ends(atom)) for factor, atom in addends)
        is_whole = isinstance(form.domains[goal], range) and len(addends) == len(call.arguments[0]) - 1
        if not is_whole or sense * best - call.arguments[2] not in form.domains[goal]:
            return False
    return sum(factor for factor, atom in addends if atom == name) <= 0
