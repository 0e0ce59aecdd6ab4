"""Names the languages that are not read, so that a refusal can say more than where parsing stopped."""

import re

from qcpmodel.model.errors import InputError

LOOKS = {
    "an answer set program (ASP)": r"^#const\s|^\w++\(\w++, ?\w++, ?\w++\)\.|^[^\n:]*+:- ",
    "AMPL data": r"^[ \t]*+param\s[^\n=]*=",
    "an XCSP3 model with a variable for each hole": r"<var\s",
    "a formula in DIMACS CNF": r"^p w?cnf\s",
    "an integer program": r"^(?:Subject To|ENDATA)$",
    "an SMT-LIB script": r"^\((?:declare-|set-logic)",
    "a picture": r"<svg\s",
    "R code": r"matrix\( *+c\(",
    "a puzzle game's code": r"\A[0-9]++[a-z0-9]*+:\S++\s*+\Z",
}


def refuse_foreign(text: str) -> None:
    for name, look in LOOKS.items():
        if re.search(look, text, re.M):
            raise InputError(
                f"this looks like {name}, which is not read: "
                "write its givens as a grid, with a line for each row and . for a hole"
            ) from None
