"""A checker of proofs with substitution redundancy, which include DRAT. It uses none of the package's code.

MiniSat does the unit propagation. It keeps deleted clauses, so a proof must not rely on deleting one.
"""

from pysat.solvers import Minisat22


def clauses_in(text):
    return [list(map(int, line.split()[:-1])) for line in text.splitlines() if line[0] not in "cpd"]


def first_bad_step(formula, proof):
    """Returns None if every step is justified."""
    clauses = set(map(frozenset, clauses_in(formula)))
    with Minisat22(bootstrap_with=clauses_in(formula)) as solver:
        for literals in clauses_in(proof):
            clause, witness = parsed(literals)
            if not fails_without(solver, clause) and not is_redundant(solver, clauses, clause, witness):
                return literals
            clauses.add(frozenset(clause))
            solver.add_clause(clause)
    return None


def refutes(formula, proof):
    return "0" in proof.splitlines() and first_bad_step(formula, proof) is None


def parsed(literals):
    """The first literal stands again before the true literals of the witness, and before its pairs."""
    cuts = [at for at, literal in enumerate(literals) if literal == literals[0]][1:3]
    first, second = [*cuts, len(literals), len(literals)][:2]
    witness = dict(zip(literals[second + 1 :: 2], literals[second + 2 :: 2], strict=True))
    witness |= {-literal: -image for literal, image in witness.items()}
    for literal in literals[first:second] or literals[:1]:
        witness |= {literal: "true", -literal: "false"}
    return literals[:first], witness


def fails_without(solver, clause):
    return not solver.propagate([-literal for literal in clause])[0]


def is_redundant(solver, clauses, clause, witness):
    for other in clauses:
        images = frozenset(witness.get(literal, literal) for literal in other)
        if "true" in images or images in clauses:
            continue
        if not fails_without(solver, [*clause, *images - {"false"}]):
            return False
    return bool(clause)
