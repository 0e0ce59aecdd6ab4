"""Markdown, LaTeX and HTML tables: their cells as plain text, and back."""

import html
import re

LATEX_NAMES = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}
LATEX_SIGNS = {name: sign for sign, name in LATEX_NAMES.items()}
LATEX_SIGNS |= {"cdot": "\xb7", "circ": "\u2218", "times": "\xd7"}
LATEX_SIGNS |= {"ast": "*", "star": "*", "oplus": "+", "square": "."}
LATEX_STYLES = ["textbf", "mathbf", "bf", "textit", "emph", "text", "mathrm", "texttt", "bfseries"]
LATEX_SIGNS |= dict.fromkeys(["quad", "qquad", *LATEX_STYLES], "")
LATEX_PIECE = re.compile(
    r"\\(?:phantom|cellcolor|rowcolor|color|textcolor)(?:\[\w*+\])?\{[^{}]*+\}|\\([A-Za-z]++)|\\(.)|[{}$~]"
)
EMPHASIS = re.compile(r"(\*\*?|__?|`)(\w.*)\1")


def from_markdown(cell: str) -> str:
    found = EMPHASIS.fullmatch(cell := cell.strip())
    return re.sub(r"\\([^\w\s]|_)", r"\1", found[2] if found else cell)


def to_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", text)


def from_latex(cell: str) -> str:
    """A command that we do not know, such as a Greek letter, stays as its name."""

    def plain(found: re.Match[str]) -> str:
        sign = found[2] or ""
        return LATEX_SIGNS.get(found[1], found[1]) if found[1] else " " if sign in tuple(",;: !") else sign

    return LATEX_PIECE.sub(plain, cell).strip()


def to_latex(text: str) -> str:
    def escaped(sign: str) -> str:
        if sign in LATEX_NAMES:
            return f"\\{LATEX_NAMES[sign]}{{}}"
        # After the end of a row, [ and * would be read as its options.
        return "\\" + sign if sign in "&%$#_{}" else f"{{{sign}}}" if sign in "[*" else sign

    return "".join(map(escaped, text))


def from_html(cell: str) -> str:
    return html.unescape(re.sub(r"<[^<>]*+>", "", cell)).strip()
