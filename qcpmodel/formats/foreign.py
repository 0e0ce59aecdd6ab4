"""Names the languages that are not read, so that a refusal can say more than where parsing stopped."""

import re

from qcpmodel.base.errors import InputError

CLUE = r"[0-9]++(?:[-x*]| ?[+/\xd7\xf7])|(?:[x*]|[+/\xd7\xf7] ?)[0-9]++"
LOOKS = {
    "an answer set program (ASP)": r"^#const\s|^\w++\(\w++, ?\w++, ?\w++\)\.|^[^\n:]*+:- ",
    "AMPL data": r"^[ \t]*+param\s[^\n=]*=",
    "an XCSP3 model with a variable for each hole": r"<var\s",
    "a formula in DIMACS CNF": r"^p w?cnf\s|^h(?: -?[1-9][0-9]*+)+ 0$",
    "input for Mace4 or Prover9": r"^[ \t]*+(?:formulas|assign|clauses)\([\w, -]++\)\.",
    "FlatZinc in JSON": r'(?s)\A\s*+\{\s*+"variables"\s*+:.*"constraints"',
    "a map of cages with their clues": rf"(?:^\w{{1,3}}[ \t:=,]++(?:{CLUE}) *+\n){{2}}",
    "a link": r"\A\s*+https?://\S++\s*+\Z",
    "an integer program": r"^(?:Subject To|ENDATA)$",
    "an SMT-LIB script": r"^\((?:declare-|set-logic)",
    "a picture": r"<svg\s",
    "R code": r"matrix\( *+c\(",
    "a puzzle game's code": r"\A[0-9]++[a-z0-9]*+:\S++\s*+\Z",
}
FORMULA_START = re.compile(r"\n(?:p w?cnf|h) .{0,999}")
SAMPLE_LENGTH = 2**17


def refuse_foreign(text: str) -> None:
    if len(text) > 2 * SAMPLE_LENGTH:
        # A formula may start below any amount of comments.
        start = FORMULA_START.search(text)
        text = "\n".join([text[:SAMPLE_LENGTH], start[0] if start else "", text[-SAMPLE_LENGTH:]])
    for name, look in LOOKS.items():
        if re.search(look, text, re.M):
            raise InputError(
                f"this looks like {name}, which is not read: write its givens as a grid, "
                "with a line for each row and . for a hole, and any rules in a spec"
            ) from None
