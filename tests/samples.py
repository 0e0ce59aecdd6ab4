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


def workbook(*sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()
