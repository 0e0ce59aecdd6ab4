"""One square, up to the names of its symbols, in every form that we read."""

import io

import openpyxl

GIVENS = [[1, -1, -1], [-1, -1, 2], [-1, 0, -1]]
EDGES = "".join(
    f"e {u + 1} {v + 1}\n" for u in range(9) for v in range(u) if u // 3 == v // 3 or u % 3 == v % 3
)
XCSP3 = """<instance format="XCSP3" type="CSP">
<variables><array id="q" size="[3][3]"> 1..3 </array></variables>
<constraints>{}<instantiation>
<list> q[0][0] q[1..1][2] q[2][1] </list><values> 2 3 1 </values></instantiation>
</constraints></instance>
"""
MATRIX = "<allDifferent><matrix> q[][] </matrix></allDifferent>"
LINES = "".join(f"<args> q[{index}][] </args><args> q[][{index}] </args>" for index in range(3))

SAMPLES = {
    "pls": "order 3\n1 -1 -1\n-1 -1 2\n-1 0 -1\n",
    "grid": "2 . .\n. . 3\n. 1 .\n",
    "zeros": "% made in 2026\n3\n2 0 0\n0 0 3  # a remark\n0 1 0\n# 1 2 3\n",
    "order-and-zeros": "order 3\n2 0 0\n0 0 3\n0 1 0\n",
    "marks": "3 x 3\n2 - _\n? * 3\n. 1 .\n",
    "packed": "2..\n..3\n.1.\n",
    "letters": "B . .\n. . C\n. A .\n",
    "words": 'milk . .\n. . tea\n. "iced tea" .\n',
    "labelled": "   am pm eve\nMon 2 . .\nTue . . 3\nWed . 1 .\n",
    "csv": "2,,\n,,3\n,1,\n",
    "tsv": "2\t\t\n\t\t3\n\t1\t\n",
    "tabs": "3\n2\t\t.\t.\n.\t.\t3\n.\t1\t.\t\n",
    "labelled-csv": 'day,am,pm,"late, very"\nMon,2,,\nTue,,,3\nWed,,1,\n',
    "pandas": ",0,1,2\n0,2.0,,\n1,,,3.0\n2,,1.0,\n",
    "r": '"V1","V2","V3"\n2,NA,NA\nNA,NA,3\nNA,1,NA\n',
    "long": "row,column,symbol\n1,1,2\n2,3,3\n3,2,1\n",
    "dzn": "N = 3; % order\nstart = [| 2, 0, 0 |\n 0, 0, 3 |\n 0, 1, 0 |];\n",
    "array2d": "/* a\nsquare */ q = array2d(1..n, 1..3, [2, _, _, <>, <>, 3, _, 1, _]);\nn = 3\n",
    "essence": "language ESSENCE' 1.0\n$ note\nletting N be 3\n"
    "letting start = [[2,0,0],[0,0,3],[0,1,0]; int(1..3)]\n",
    "list": "[[2, None, None],\n [None, None, 3],\n [None, 1, None]]\n",
    "json": '{"n": 3, "clues": [[1, -1, -1], [-1, -1, 2], [-1, 0, -1]]}\n',
    "triples": "# row column symbol\n3 3\n0 0 1\n1 2 2\n2 1 0\n",
    "col": f"c a square\np edge 9 18\n{EDGES}f 1 2\nf 2 1 2 3\nf 6 3\nf 8 1\n",
    "xcsp3": XCSP3.format(MATRIX),
    "xcsp3-lines": XCSP3.format(f"<block><group><allDifferent> %... </allDifferent>{LINES}</group></block>"),
    "spec": "order 3\ngrid\n2 . .\n. . 3\n. 1 .\nend\n",
}
# These stand apart because an empty line or a space in the wrong place would change them.
PASTED = {
    "markdown": "|   | am | pm | eve |\n|:--|:-:|---|---|\n| **Mon** | 2 | | |\n| Tue | | | 3 |\n| Wed | | `1` | |\n",
    "markdown-bare": "| | | |\n|-|-|-|\n|2| | |\n| | |3|\n| |1| |\n",
    "markdown-first-row": "2 | . | .\n--- | --- | ---\n. | . | 3\n. | 1 | .\n",
    "markdown-numbers": "| 1 | 2 | 3 |\n|---|---|---|\n| 2 | . | . |\n| . | . | 3 |\n| . | 1 | . |\n",
    "boxed": "+---+---+---+\n| 2 |   |   |\n+---+---+---+\n|   |   | 3 |\n+---+---+---+\n|   | 1 |   |\n+---+---+---+\n",
    "cayley": "  | 1 2 3\n--+------\n1 | 2 . .\n2 | . . 3\n3 | . 1 .\n",
    "sage-table": "*  a b c\n +------\na| b . .\nb| . . c\nc| . a .\n",
    "underlined": "x  y  z\n---  ---  ---\n2  .  .\n.  .  3\n.  1  .\n",
    "latex": "$$\\begin{pmatrix}\n\\mathbf{2} & \\cdot & \\cdot \\\\\n & & 3 \\\\[2pt] % odd\n & 1 & \n\\end{pmatrix}$$\n",
    "latex-cayley": "\\begin{array}{c|ccc} \\circ&1&2&3\\\\\\hline 1&2&&\\\\2&&&3\\\\3&&1&\\end{array}",
    "r": '> m\n     [,1] [,2]\n[1,] "B"  NA\n[2,] NA   NA\n[3,] NA   "A"\n     [,3]\n[1,] NA\n[2,] "C"\n[3,] NA\n',
    "r-named": "    [,1] [,2] [,3]\nMon 2 NA NA\nTue NA NA 3\nWed NA 1 NA\n",
    "matlab": "L = [2 0 0; 0 0 3\n     0,1,0];\n",
    "matlab-shown": ">> L\n\nL =\n\n     2     0     0\n     0     0     3\n     0     1     0\n",
    "sage": "sage: L\n[ 1 -1 -1]\n[-1 -1  2]\n[-1  0 -1]\n",
    "mathematica": "{{2, 0, 0}, {0, 0, 3}, {0, 1, 0}}",
    "mace4": "interpretation( 3, [number=1], [\n function(c1, [ 0 ]),\n function(*(_,_), [\n 1,-,-,\n -,-,2,\n -,0,- ])]).\n",
    "dashes": "2,\u2013,\u2014\n\u2013,\u2013,3\n\u2013,1,\u2013\n",
    "records": '{"n": 3, "clues": [{"x": 0, "y": 0, "v": 1}, {"x": 1, "y": 2, "v": 2}, {"x": 2, "y": 1, "v": 0}]}',
    "field-book": "plot;Row;Col;TRT;yield\n1;1;1;2;4,1\n2;2;3;3;3,9\n3;3;2;1;5\n",
    "line": "2....3.1.",
}


def workbook(*sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()
