"""A mistake in a rule gets its line, its column, a caret and its cause."""

import pytest

from qcpmodel import InputError, Problem, count, read

ROTA = "rows Ash Elm Fir\ncolumns Mon Tue Wed\nsymbols Early Late Day-off\n"
NUMBERS = "order 3\n\n\n"
TOO_MUCH = "exceed the limit of 5,000,000 values and operations"
TOO_LARGE = "exceed the limit of 1,000,000,000,000,000"


@pytest.mark.parametrize(
    ("start", "marked", "cause"),
    [
        (ROTA, "require cell(Ash, Mon) = @Laet", "did you mean 'Late'?"),
        (ROTA, "require @cel(Ash, Mon) = Late", "did you mean 'cell'?"),
        (ROTA, "for r in @row: require cell(r, 1) != Late", "did you mean 'rows'?"),
        (ROTA, "let heavy = {Late}\nrequire cell(1, 1) in @haevy", "did you mean 'heavy'?"),
        (ROTA, "require cell(1, 1) = @Day-off", "the label 'Day-off' needs double quotes"),
        (ROTA, "require cell(1, 1) = @'Late'", "only straight double quotes"),
        (ROTA, "require cell(@Mon, Ash) = Late", "there is no row 'Mon', which names a column"),
        (ROTA, "require @cell(Ash, Mon) + 1 = 2", "rank(...) gives a symbol's place"),
        (ROTA, "require @cell(Ash, Mon)", "a condition is needed here, not a symbol"),
        (ROTA, "for r, c in cells:\n  require cell(r, c) != cell(r, @c + 1)\nend", "where r = Ash, c = Wed"),
        (ROTA, "for r in rows:\n  @requre cell(r, 1) = Late\nend", "did you mean 'require'?"),
        (ROTA, "@for r in rows:\n  require cell(r, 1) != Late", "needs an `end`"),
        (ROTA, "for r in rows @require cell(r, 1) != Late", "the colon of the `for` is missing"),
        (ROTA, "for r in rows: @cell (r, 1) != Late", "put `require` before a condition"),
        (ROTA, "for @r, c in rows: require cell(r, c) != Late", "2 names, but each member is a row"),
        (ROTA, "for r in rows, @r in columns: require cell(r, r) != Late", "has a variable 'r' already"),
        (ROTA, "require @(cell(1, 1) = Late\nrequire cell(1, 2) = Early", "this ( is not closed"),
        (NUMBERS, "require cell(1, 1) @/ 2 = 1", "`//` divides"),
        (NUMBERS, "require cell(1, 1) = 1 @&& cell(1, 2) = 2", "write `and`"),
        (NUMBERS, "require cell(1, 1) = 1 @-> cell(1, 2) = 2", "write `implies`"),
        (NUMBERS, "require cell[1@, 1] = 1", "write cell(row, column)"),
        (NUMBERS, "require cell(1, 1) = 1 and@", "goes on only within brackets"),
        (NUMBERS, "require cell(1, 1) = 1 if cell(2, 2) = 1@", "write `A implies B`"),
        (NUMBERS, "prefer cell(1, 1) = 1 @weigth 2", "did you mean 'weight'?"),
        (NUMBERS, "prefer cell(1, 1) = 1 weight @cell(1, 2)", "a weight cannot depend on cells"),
        (NUMBERS, "prefer cell(1, 1) = 1 weight @0.0000001", "at most 6 decimals"),
        (NUMBERS, "require cell(1, 1) = @v\nlet v = 1", "its `let` must come first"),
        (NUMBERS, "let @order = cell(1, 1)", "has a meaning already"),
        (NUMBERS, "let d = 0\nrequire cell(1, 1) // @d = 1", "this divisor is 0"),
        (NUMBERS, "require cell(@4, cell(1, 1)) = 1", "there is no row 4"),
        (NUMBERS, "require column_of(1, @7) = 1", "there is no symbol 7"),
        (NUMBERS, "require @cell(1, 1, 1) = 1", "write cell(row, column)"),
        (NUMBERS, "require @mate(1, 1, 1) = 1", "state `mates 1`"),
        (NUMBERS, "require cell(1, 1) = [1, 2][@0]", "they count from 1"),
        (NUMBERS, "for c in columns: require @max(cell(1, d) for d in 2..c) > 1", "max of, where c = 1"),
        (NUMBERS, "require sum(c for c in @1..cell(1, 1)) = 3", "can only follow `in`"),
        (NUMBERS, "require sum(@{cell(1, 1), cell(2, 2)}) = 3", "can only follow `in`"),
        (NUMBERS, "require cell(1, 1) < @" + "9" * 5000, TOO_LARGE),
        (NUMBERS, "require @cell(1, 1) * 100000000 * 100000000 > 0", TOO_LARGE),
        (NUMBERS, "let a = 100000000\nlet b = @a * a\nrequire cell(1, 1) < b", TOO_LARGE),
        (NUMBERS, "for a in @1..1000000000000: require cell(1, 1) != a", TOO_MUCH),
        (NUMBERS, "for a in 1..9999, b in @1..9999 if a < 0: require cell(1, 1) != b", TOO_MUCH),
        (NUMBERS, "require cell(1, 1) < @sum(1..99999999999)", TOO_MUCH),
        (NUMBERS, "require " + "(" * 32 + "@(" + "(" * 9 + "cell(1, 1) = 1", "deeper than the limit of 32"),
    ],
)
def test_an_error_points_at_its_cause(write, start, marked, cause):
    before = (start + marked).partition("@")[0].split("\n")
    with pytest.raises(InputError) as caught:
        read(write(start + marked.replace("@", "") + "\n", "rules.qcp"))
    message, shown, caret = str(caught.value).split("\n")
    assert f"rules.qcp, line {len(before)}, column {len(before[-1]) + 1}: " in message and cause in message
    assert shown[caret.index("^") :][:3] == marked.partition("@")[2].partition("\n")[0][:3]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (["for a in 1..200000: require cell(1, 1) != a"] * 50, TOO_MUCH),
        (["for a in 1..999, b in 1..a, c in 1..b, d in 1..c: require cell(1, 1) != d"], TOO_MUCH),
        (["let a = cell(1, 1)", *["let a = a * a % 7"] * 25], TOO_MUCH),
        (["let a = [1, 2]", *["let a = [a, a]"] * 50], TOO_MUCH),
        (["let a = (1, 2)", *["let a = (a, a)"] * 50], "at most 300 parts"),
        (["let a = cell(1, 1)", *["let a = a + 1"] * 99], "deeper than the limit of 64"),
        (["require " + "not " * 99 + "cell(1, 1) = 1"], "deeper than the limit of 64"),
        (["for a in rows: " * 9999 + "require cell(1, 1) = 1"], "deeper than the limit of 64"),
        (["require cell(1, 1) < 1" + "+1" * 200_000], "more than the limit of 300,000"),
    ],
)
def test_limits_hold_for_all_statements_together(rules, cause):
    with pytest.raises(InputError, match=cause):
        Problem.empty(3, constraints=rules)


def test_a_rule_from_outside_a_spec_has_a_column_but_no_line(cli, write):
    ran = cli("solve", write("order 3\n"), "--rule", "for r in rows: require cell(r, r + 1) = 1")
    assert ran.code == 2 and "--rule, column 32: there is no column 4" in ran.err and "r = 3" in ran.err
    with pytest.raises(InputError, match=r"^constraints\[0\], column 20: unexpected"):
        Problem.empty(3, constraints=["require cell(1, 1) ? 1"])


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("maximize cell(1, 1)", "write `minimize -"),
        ("sum(cell(1, c) for c in 1..2) = 3", "put `require` before"),
    ],
)
def test_advice_for_a_line_that_is_no_statement(write, line, advice):
    with pytest.raises(InputError, match=advice):
        read(write(f"order 3\n{line}\n"))


def test_the_new_keywords_change_no_other_file(write):
    assert read(write("For Monday\n1 .\n. 1\n")).holes == 2
    assert read(write("Prefer Require\nRequire .\n")).holes == 1
    assert count(write("order 3\nrequire all(\n  1 < abs(cell(k, k))\n  for k in 1..2)\n")).count == 6
    spec = "symbols for let\ngrid\n  for .\n  let .\nend\nregions\n  let let\n  for for\nend\n"
    assert read(write(spec)).grid == [["for", None], ["let", None]]


WEEK = "symbols Early Late Night\ncolumns Mon Tue Wed\n"


@pytest.mark.parametrize(
    "rule",
    [
        "for d in Wed..Mon: require cell(1, d) != Night",
        'for d in "Wed".."Tue": require cell(1, d) != Night',
        "let last = Wed\nfor d in last..Mon: require cell(1, d) != Night",
        "for d in 3..1: require cell(1, d) != Night",
        "require cell(1, 1) not in Night..Early",
        "require all(k != 0 for k in 2..-2)",
    ],
)
def test_a_range_that_is_written_backwards_is_named(write, rule):
    with pytest.raises(InputError, match="runs backwards") as caught:
        read(write(f"{WEEK}{rule}\n"))
    assert caught.value.line == 3 + rule.count("\n") and caught.value.column


@pytest.mark.parametrize("ends", ["1..0", "1..order - 3", "order + 1..2"])
def test_a_computed_range_may_be_empty(cli, write, ends):
    assert cli("count", write(f"{WEEK}for d in {ends}: require cell(1, 1) != cell(1, 1)\n")).out == "12\n"
