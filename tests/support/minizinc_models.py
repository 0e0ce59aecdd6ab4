"""Random MiniZinc models: a square in one of the usual ways, and rules that use the standard library."""

import json
import os
import re
import subprocess
from random import Random

from processes import run_program

SQUARES = {
    "all_different": "constraint forall(i in I)(all_different(x[i, ..]) /\\ alldifferent(j in I)(x[j, i]));",
    "codes": "constraint forall(i in I)(all_different(j in I)(2 * x[i, j] + 1) /\\ all_different(x[.., i]));",
    "pairwise": "constraint forall(i, j, k in I where j < k)(x[i, j] != x[i, k] /\\ x[j, i] != x[k, i]);",
    "counts": """constraint forall(i in I, s in S)(count(x[i, ..], s) = 1);
        constraint forall(i in I)(global_cardinality(x[.., i], [s | s in S], [1 | s in S]));""",
    "cube": """array[I, I, S] of var 0..1: b;
        constraint forall(i, j in I)(sum(b[i, j, ..]) = 1 /\\ x[i, j] = sum(s in S)(s * b[i, j, s]));
        constraint forall(i in I, s in S)(sum(b[i, .., s]) = 1 /\\ sum(b[.., i, s]) = 1);""",
    "booleans": """array[I, I, S] of var bool: b;
        constraint forall(i, j in I, s in S)(b[i, j, s] <-> x[i, j] = s);
        constraint forall(i in I, s in S)(sum(b[i, .., s]) <= 1 /\\ sum(b[.., i, s]) = 1);""",
    "inverse": """array[I, S] of var I: across; array[I, S] of var I: down;
        constraint forall(i in I)(inverse(x[i, ..], across[i, ..]) /\\ inverse(x[.., i], down[i, ..]));""",
}
# In these we find no Latin square, or there is none.
GRIDS = [
    """array[I, S] of var I: d; constraint forall(i in I)(inverse(x[i, ..], d[i, ..]));
        constraint forall(s in S)(all_different(d[.., s]));""",
    "constraint forall(i in I, s in S)(count(x[i, ..], s) <= 1 /\\ count(x[.., i], s) <= 1);",
    "constraint forall(i in I, s in S)(exists(j in I)(x[i, j] = s) /\\ exists(j in I)(x[j, i] = s));",
    "constraint forall(i in I)(nvalue(x[i, ..]) = n /\\ all_different(x[.., i]));",
    "constraint forall(i in I)(all_different(x[i, ..]) /\\ increasing(x[.., i]));",
    """constraint forall(i in I)(global_cardinality(x[i, ..], [min(S), max(S)], [1, n - 2], [2, n]));
        constraint forall(j in I)(count(x[.., j], min(S)) = 1 /\\ count(x[.., j], min(S) + 1) <= j mod 2);""",
]
HEAD = 'include "globals.mzn";\nint: n; set of int: I = 1..n; set of int: S = I;\narray[I, I] of var S: x;\n'
LATIN = HEAD + SQUARES["all_different"] + "\n"
# In these, @ is a cell, # a small number, $ a list of three cells, ? a position, and ~ a relation.
NUMBERS = [
    *("@", "@", "(@ + # * @)", "(@ * @)", "abs(@ - @)", "(@ div (@ - #))", "((@ - #) mod (@ - @))"),
    *(
        "max($)",
        "min(@, @ + #)",
        "pow(@, 2)",
        "pow(2, abs(@))",
        "nvalue($)",
        "count($, @)",
        "sum($)",
        "arg_max($)",
    ),
    *("x[@, @]", "x[?, @ + #]", "[#, #, #][@]", "$[@ - #]", "product($)", "among($, {#, #})"),
    *("if @ ~ @ then @ else # endif", "if @ ~ # then # elseif @ ~ @ then # else # endif"),
    "sum(i in I where x[?, i] ~ #)(i)",
]
CONDITIONS = [
    *("NUMBER ~ NUMBER", "NUMBER ~ NUMBER", "NUMBER ~ #", "NUMBER in {#, #, #}", "all_different($)"),
    *("lex_less($, $)", "lex_greatereq($, $)", "increasing($)", "all_equal($)", "member($, #)"),
    *("table($, [| #, #, # | #, #, # | 1, 2, 1 | 2, 1, 3 |])", "xorall([@ ~ @, @ ~ #, @ ~ @])"),
    *("exists(i in I)(x[?, i] ~ @)", "if @ ~ # then @ ~ @ else @ ~ # endif"),
]
EITHER = ["(@ ~ # \\/ @ ~ @)", "(@ ~ # -> @ ~ #)", "exists(i in I)(x[?, i] = x[i, ?] + #)"]
GOALS = [
    *["solve satisfy;"] * 6,
    *("solve minimize NUMBER;", "solve maximize NUMBER + @;", "solve maximize EITHER + 2 * EITHER - EITHER;"),
]
RULES = [
    *["CONDITION"] * 6,
    *(
        "not (CONDITION)",
        "(CONDITION) \\/ (CONDITION)",
        "(CONDITION) -> (CONDITION)",
        "(CONDITION) xor (CONDITION)",
    ),
    *(
        "alldifferent_except_0([@ - #, @ - #, @ - #])",
        "value_precede(#, #, $)",
        "at_most(1, $, #)",
        "lex2(x)",
        "all_different(i, j in I)(n * ((i + j) mod n) + x[i, j])",
        "all_different([@ + #, @ + #, @ + 4 * #])",
    ),
    *("regular([v - min(S) + 1 | v in $], 2, n, array2d(1..2, 1..n, [k mod 3 | k in 1..2 * n]), 1, 1..2)",),
    *("global_cardinality($, [#, 9], [0, 0], [1, 2])", "seq_precede_chain($)", "sliding_sum(2, 6, 2, $)"),
    *(
        "forall(i, j in I)(x[i, j] = x[j, i])",
        "forall(i in I)(x[i, i] = i)",
        "all_different(i in I)(x[i, i])",
    ),
    *("forall(i, j in I)(x[x[i, j], x[j, i]] = i)", "forall(i, j in I)(x[i, x[i, j]] = j)"),
    *(
        "forall(i, j, k in I)(x[x[i, j], k] = x[i, x[j, k]])",
        "forall(i, j in I)(x[x[j, i], j] = x[i, x[j, i]])",
    ),
    *("let { var I: p } in x[?, p] = min(S) /\\ p ~ #", "let { var -20..20: t = NUMBER } in t ~ @"),
    # From version 2.8, MiniZinc half-reifies a disjunction in such places.
    *("(CONDITION) \\/ (EITHER /\\ (@ ~ @ \\/ (@ ~ # /\\ EITHER)))", "EITHER -> (EITHER /\\ EITHER)"),
    *("sum([EITHER, EITHER, EITHER]) >= #", "2 * EITHER - 3 * EITHER + @ > #", "EITHER <= EITHER"),
    *(
        "if @ ~ # then EITHER else EITHER endif",
        "[EITHER, EITHER, EITHER][@]",
        "exists(i in I)(EITHER /\\ @ = i)",
    ),
    *(
        "max(EITHER + EITHER, @) > #",
        "min([EITHER + @, 2 * EITHER]) > 0",
        "lex_less([EITHER, EITHER], [EITHER, EITHER])",
    ),
    *("(if @ ~ # then EITHER + 1 else 3 * EITHER endif) > 1", "@ = # \\/ EITHER + EITHER > @"),
    # These have variables that the cells do not decide, or not plainly.
    *("exists(i in I)(let { var 0..2: k } in x[?, i] + k = #)", "let { var I: p } in x[?, p] ~ @"),
    *(
        "free ~ NUMBER",
        "free * # ~ @ \\/ EITHER",
        "x[free, ?] ~ @",
        "wide >= 200 * @ /\\ wide <= 200 * @ + 1",
    ),
    *("circuit([x[?, i] - min(S) + 1 | i in I])", "cumulative($, [1, 2, 1], [1, 1, 2], 2)"),
    "forall(i in I)(all_different(y[i, ..]) /\\ all_different(y[.., i]) /\\ y[?, i] = x[i, ?])",
    "int2float(@) * 1.5 + 0.3 < int2float(@) + #",
    *("all_different(i in I, j in I where j < max(I))(n * x[i, j] + x[i, j + 1])", "@ = #", "@ != #"),
]


def random_model(seed):
    random = Random(seed)
    order, low = random.choice([3, 4, 4]), random.choice([0, 1, 1])

    def filled(template):
        for name, choices in (("EITHER", EITHER), ("CONDITION", CONDITIONS), ("NUMBER", NUMBERS)):
            while name in template:
                template = template.replace(name, random.choice(choices), 1)
        signs = {"#": list("012312"), "~": ["=", "!=", "<", "<=", ">=", "!="], "?": range(low, low + order)}
        if re.search("xor|not |->", template):
            # MiniZinc 2.6 cannot compile a product there.
            template = template.replace("product($)", "(@ * @ * @)")
        template = template.replace("$", "[@, @, @]").replace("@", "x[?, ?]")
        return "".join(str(random.choice(signs[each])) if each in signs else each for each in template)

    items = [
        'include "globals.mzn";',
        f"int: n = {order}; set of int: I = {low}..{low + order - 1}; set of int: S = I;",
        "array[I, I] of var S: x;",
        random.choice([*SQUARES.values(), *GRIDS]),
        *(filled("constraint x[?, ?] = ?;") for _ in range(random.choice([0, 1, 2]))),
        *(f"constraint {filled(random.choice(RULES))};" for _ in range(random.choice([1, 1, 2]))),
        filled(random.choice(GOALS)),
    ]
    text = "\n".join([*items, ""])
    others = {"free": "var I: free;", "wide": "var 0..900: wide;", "y[": "array[I, I] of var S: y;"}
    return text + "".join(
        f"{item}\n" for name, item in others.items() if re.search(rf"\b{re.escape(name)}", text)
    )


def for_gecode(model):
    """It has no variable exponents, and goes wrong on the hidden variables of a function in a disjunction."""
    three = r"\(\[(x.*?\]), (x.*?\]), (x.*?\])\]\)"
    model = re.sub(f"product{three}", r"(\1 * \2 * \3)", model)
    # Its WebAssembly build has no floats, and loses solutions at an element of an array of conditions.
    model = model.replace("constraint [", "constraint 1 = [0 + ")
    model = re.sub(
        r"int2float\((x.*?\])\) \* 1.5 \+ 0.3 < int2float\((x.*?\])\) \+ (.)",
        r"15 * \1 + 3 < 10 * (\2 + \3)",
        model,
    )
    model = re.sub(f"nvalue{three}", r"(1 + (\1 != \2) + (\3 != \1 /\\ \3 != \2))", model)
    return re.sub(r"pow\(2, abs\((x.*?\])\)\)", r"[1, 2, 4, 8, 16][\1 + 1]", model)


def answers(solver, path, *flags):
    """The solutions, and the last status."""
    words = ["minizinc", "--solver", solver, "--json-stream", "--output-mode", "json", "--output-objective"]
    if solver == "gecode" or "MINIZINC_PACKAGE" not in os.environ:
        output = run_program(*words, *flags, path).stdout
    else:
        # The WebAssembly build starts no program, so its three steps are taken here.
        flat, shown = path.with_suffix(".fzn"), path.with_suffix(".ozn")
        compiled = run_program(*words, "--compile", "--fzn", flat, "--ozn", shown, path)
        assert compiled.returncode == 0, compiled.stdout
        found = run_program(json.loads(solver.read_text("utf-8"))["executable"], *flags, flat).stdout
        showing = ["minizinc", "--json-stream", "--ozn-file", shown]
        output = subprocess.run(showing, input=found, capture_output=True, text=True, check=True).stdout
        # Without the model, it has one word for the end of a search.
        output = output.replace("ALL_SOLUTIONS", "OPTIMAL_SOLUTION") if "_objective" in output else output
    messages = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
    statuses = [each.get("status", "ERROR") for each in messages if each["type"] in ("status", "error")]
    return [each["output"]["json"] for each in messages if each["type"] == "solution"], statuses[-1:]


def gecodes(write, path):
    return answers("gecode", write(for_gecode(path.read_text("utf-8")), "oracle.mzn"), "-a", "-G", "std")
