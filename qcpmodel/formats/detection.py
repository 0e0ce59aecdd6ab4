"""Tells a file's format from its content."""

import os
import re

from qcpmodel.formats.source import PathLike
from qcpmodel.formats.syntax.stray_statements import DECLARED, is_statement
from qcpmodel.formats.tables.rows import CORNER
from qcpmodel.language import keywords

SAMPLE_LENGTH = 2**19  # characters: more than the numbers of the largest square take
SPACE = r"[^\S\n]*+"
COMMENTS = re.compile(rf"^{SPACE}(?:[#%$]|//|<!--(?=.*-->$)).*|/\*(?s:.*?)(?:\*/|\Z)", re.M)
COLOURING = re.compile(rf"^{SPACE}p[ \t]++(?:edges?|col)[ \t]++[0-9]", re.I | re.M)
ESSENCE = re.compile(
    rf"^{SPACE}(?:language[ \t]++essence|letting[ \t]++\w++{SPACE}(?:[=:]|be\b))", re.I | re.M
)
DZN = re.compile(r"=\s*+(?:\[|array2d\b)", re.I)
ORDER_LINE = re.compile(rf"^{SPACE}order[ \t]++([0-9]++)(?:\.0++)?{SPACE}(?:[#%].*)?$", re.I | re.M)
# The declaration of a variable, or an include or solve item.
MINIZINC = re.compile(
    rf"^{SPACE}var[ {{][^\n:;]*+:[^\n;]*+;|(?:^|;){SPACE}"
    rf'(?:array{SPACE}\[[^\n\]]*+\]\s*+of\s++var\s|include\s*+"[^"\n]*+"\s*+;|solve\s++satisfy\s*+;)',
    re.M,
)
# Only a compiler writes these.
FLATZINC = re.compile(r"::\s*+(?:output_var|output_array|var_is_introduced)\b")
# Borders, brackets, markup and prompts.
PASTED = re.compile(r"[|\u2500-\u257f\[{&]|<t[dh]|---|^(?:>|sage:)", re.M)
FIRST_WORD = re.compile(rf"^{SPACE}([^\s:]++:?)", re.M)
RULE_LINE = re.compile(keywords.START.pattern + ".*?[0-9=(].*", re.M)
DECLARATIONS = [rf"grid{SPACE}(?:#|$)", r"grid[ \t]++from", r"symbols[ \t]++\S"]
# Keywords with which the label of every row could start.
LIKE_LABELS = {"row", "column", "table", "each", "near", "keep", "layer"}
# A name that is given a matrix, as in MiniZinc, Essence', Python, R or YAML.
MATRIX_NAME = re.compile(
    rf"(?:^|;){SPACE}(?:letting\s++)?([^\W\d]\w*+){SPACE}(?:[=:]|<-|be\b)\s*+"
    r"(?:[\w.]{0,9}(?:array(?:2d)?|matrix)\(|[\[{]\s*+(?:[\[{|]|-?[0-9]++[\s,]))",
    re.I | re.M,
)
# A file of these kinds is one problem, whatever its lines look like.
NEVER_SPLIT = ("mzn", "fzn", "spec", "col", "xcsp3", "matrices")


def minizinc_form(text: str, path: PathLike) -> str | None:
    """The name of the format, if it is a model. FlatZinc is a part of MiniZinc, so the file's name helps."""
    if ";" not in text:
        return None
    content = COMMENTS.sub("", text[: 2 * SAMPLE_LENGTH])
    is_named_flat = os.fspath(path).lower().endswith((".fzn", ".fzn.gz"))
    if not (MINIZINC.search(content) or (is_named_flat and "solve" in content)):
        return None
    is_flat = (is_named_flat or FLATZINC.search(content)) and not re.search(r'include\s*+"', content)
    return "fzn" if is_flat else "mzn"


def detect(text: str) -> str:
    """The name of a reader in dispatch.py; "text" leaves grids, triples and CSV to be told apart later."""
    whole = COMMENTS.sub("", text).lstrip()
    content = whole[:SAMPLE_LENGTH]
    if content.lstrip('"').startswith(CORNER):
        return "text"
    if COLOURING.search(content):
        return "col"
    if ESSENCE.search(content):
        return "essence"
    if "(_,_), [" in content:
        return "pasted"
    if re.match(r"\[\s*+\{\s*+\"", content):
        return "json"
    if content.startswith(("<", "{")):
        return "xcsp3" if content[0] == "<" else "json"
    if _has_statement(whole):
        return "spec"
    if content.startswith("["):
        return "list"
    if DZN.search(re.sub(r'"[^"\n]*+"', "", content)):
        return "dzn"
    if header := ORDER_LINE.search(content):
        return _below_order(header[1], re.sub(r"[#%].*", "", whole[header.end() :]))
    return "text"


def matrix_names(text: str) -> list[str]:
    """Matrices with one name are further squares. One with another name may be clues of any kind."""
    has_brackets = any(bracket in text for bracket in "[{(")
    return list(dict.fromkeys(MATRIX_NAME.findall(COMMENTS.sub("", text)))) if has_brackets else []


def _has_statement(content: str) -> bool:
    """Stricter than the keywords alone, so that "Rows" or "Grid 4" can be the title or a label of a grid."""
    if not re.search(rf"\n{SPACE}(?!(?i:order)[ \t])[A-Za-z]{{3}}", "\n" + content):
        return False
    if keywords.has_statement(content) or any(map(is_statement, RULE_LINE.findall(content))):
        return True
    from qcpmodel.constraints.syntax import STATEMENTS

    statements = {each.keyword for each in STATEMENTS.values()}
    starts = {word.lower() for word in set(FIRST_WORD.findall(content))}
    is_telling = starts & {"symbols:", "rows:", "order:", *statements} - LIKE_LABELS
    if starts & {*DECLARED} and (rules := starts & {*keywords.USAGE}):
        is_telling, statements = rules, {*statements, *rules, "end"}
    if is_telling and {word.removesuffix(":") for word in starts} <= {*DECLARED, *statements}:
        return True
    looks = [*DECLARATIONS, *(each.keyword + each.look for each in STATEMENTS.values())]
    return bool(re.search(rf"^{SPACE}(?:{'|'.join(looks)})", content, re.I | re.M))


def _below_order(order: str, body: str) -> str:
    """A line "order N" may head a spec, a PLS file or a plain grid."""
    lines, words = body.strip().split("\n"), set(body.split())
    has_rows = sum(len(line.split()) >= int(order[:9]) for line in lines) >= max(int(order[:9]) - 1, 1)
    is_one_line = int(order[:9]) ** 2 in {len(word) for word in lines[-1].split() if len(word) > 9}
    if not words or (lines[0][:2].isalpha() and not has_rows and not is_one_line):
        return "spec"
    only_numbers = not re.search(r"[^-0-9.\s]|(?<![0-9])\.|-(?![0-9])", body)
    is_pls = words & {"-1", "-1.0"} or (only_numbers and not words & {order, order + ".0"})
    return "pls" if is_pls and not re.search("[,;]", body) else "text"
