"""Gives a value to a hidden variable that is free only where its value does not matter.

Within a disjunction, MiniZinc states a function such as `product` as "there is a v with v = t and P(v)".
That holds just if P(t) does, so v can be t throughout.
"""

from qcpmodel.flatzinc.definitions import Definitions, inputs_of, result_of
from qcpmodel.flatzinc.flat_model import Atom, Call
from qcpmodel.flatzinc.normal_form import ALL_INTEGERS, variables_in
from qcpmodel.flatzinc.predicates import JUNCTIONS, total
from qcpmodel.terms.terms import Term


def witness(definitions: Definitions, name: str) -> Term | None:
    """With this value, the model has the same solutions but for hidden variables."""
    domain, terms = definitions.form.domains[name], definitions.terms
    for call in _calls_with(definitions, name):
        truth = result_of(call)
        value = _equated(definitions, call, name)
        if value and isinstance(truth, str) and _matters_only_with(definitions, name, truth):
            return terms.choice(terms.among(value, domain), value, terms.constant(next(iter(domain))))
    return None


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
                if not _can_only_help(definitions, result, call):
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


def _can_only_help(definitions: Definitions, truth: Atom | None, definer: Call) -> bool:
    """Whether a solution stays one if this turns true, and the junctions above it follow."""
    seen = set[tuple[Atom | None, Call]]()
    for each, own in (waiting := [(truth, definer)]):
        if each == 1 or (each, own) in seen:
            continue
        if not isinstance(each, str) or each in definitions.form.shown or each in definitions.known:
            return False
        seen.add((each, own))
        for call in (call for call in _calls_with(definitions, each) if call is not own):
            is_clause = call.name.startswith("bool_clause") and each not in call.arguments[1]
            if not (is_clause or call.name in JUNCTIONS) or result_of(call) == each:
                return False
            if call.name != "bool_clause":
                waiting.append((result_of(call), call))
    return True
