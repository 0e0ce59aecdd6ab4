"""Random FlatZinc on a small square, with every constraint that we take. Gecode is the oracle."""

import itertools
import re
from random import Random

from processes import run_program

RELATIONS = ("eq", "ne", "le", "lt")


class Writer:
    def __init__(self, seed):
        self.random = random = Random(seed)
        self.declarations, self.constraints, self.shown = [], [], []
        self.height, self.width = random.choice([(3, 3), (3, 3), (4, 4), (2, 3), (3, 2), (2, 4)])
        order, low = max(self.height, self.width), random.choice([1, 1, 0, -2])
        is_cube = random.random() < 0.2
        gaps = random.random() < 0.2 and not is_cube
        self.values = sorted(random.sample(range(-3, 7), order)) if gaps else list(range(low, low + order))
        self.rows = [[self.cell(i, j) for j in range(self.width)] for i in range(self.height)]
        self.cells = list(itertools.chain(*self.rows))
        self.numbers, self.truths = list(self.cells), ["true", "false"]
        lines = [*self.rows, *map(list, zip(*self.rows, strict=True))]
        self.lines = [line for line in lines if len(line) == order]
        if order < 4 and random.random() < 0.3:
            # Then it is a table.
            lines = random.sample(lines, len(lines) - 1)
        self.state_by_sums(lines) if is_cube else self.state_directly(lines)
        if random.random() < 0.3:
            self.numbers.append(self.variable(random.choice(["0..1", "{-1,2,5}"])))
            self.truths.append(self.variable("bool"))

    def cell(self, row, column):
        if self.random.random() < 0.15:
            return str(self.values[(row + column) % len(self.values)])
        values = [each for each in self.values if self.random.random() < 0.95] or self.values
        return self.variable("{" + ",".join(map(str, values)) + "}")

    def variable(self, kind):
        self.declarations.append(f"var {kind}: {(name := f'v{len(self.declarations)}')} :: output_var;")
        return name

    def post(self, name, *arguments):
        texts = (
            f"[{','.join(map(str, each))}]" if isinstance(each, list) else str(each) for each in arguments
        )
        self.constraints.append(f"constraint {name}({self.random.choice([',', ', ']).join(texts)});")

    def state_directly(self, lines):
        for line in lines:
            if self.random.random() < 0.6:
                self.post("all_different_int", line)
            else:
                for one, other in itertools.combinations(line, 2):
                    self.post(
                        *self.random.choice(
                            [("int_ne", one, other), ("int_lin_ne", [1, -1], [one, other], 0)]
                        )
                    )

    def state_by_sums(self, lines):
        flags = {}
        for cell in (cell for cell in self.cells if cell[0] == "v"):
            flags[cell] = own = [self.variable("0..1") for _ in self.values]
            self.post("int_lin_eq", [1] * len(own), own, 1)
            self.post("int_lin_eq", [*self.values, -1], [*own, cell], 0)
        for line, (at, value) in itertools.product(lines, enumerate(self.values)):
            own = [flags[cell][at] if cell in flags else int(cell == str(value)) for cell in line]
            self.post("int_lin_eq" if len(line) == len(self.values) else "int_lin_le", [1] * len(own), own, 1)

    def number(self):
        random = self.random
        return str(random.randint(-2, 4)) if random.random() < 0.2 else random.choice(self.numbers[-12:])

    def truth(self):
        return self.random.choice(self.truths[-6:])

    def several(self, make, least=1):
        return [make() for _ in range(self.random.randint(least, 4))]

    def new_number(self):
        """Now and then it is an old one, so that the constraint defines nothing."""
        if self.random.random() < 0.06:
            return self.number()
        self.numbers.append(
            name := self.variable(self.random.choice(["-30..30", "-99..99", "-9..9", "-2..6"]))
        )
        return name

    def new_truth(self):
        if self.random.random() < 0.06:
            return self.truth()
        self.truths.append(name := self.variable("bool"))
        return name

    def condition(self):
        random, number, truth = self.random, self.number, self.truth
        parts, truths = self.several(number), self.several(truth)
        factors = [random.choice([1, 1, -1, 2, -3]) for _ in parts]
        return random.choice(
            [
                (f"int_{random.choice(RELATIONS)}", number(), number()),
                (f"int_lin_{random.choice(RELATIONS[:3])}", factors, parts, random.randint(-2, 6)),
                (f"bool_{random.choice(['eq', 'le', 'lt'])}", truth(), truth()),
                ("set_in", number(), random.choice(["{-1,2,3}", "0..2", "{1,3,4,6}"])),
                ("bool_clause", truths, self.several(truth, 0)),
            ]
        )

    def define(self):
        random, number, truth = self.random, self.number, self.truth
        match random.randrange(14):
            case 0 | 1 | 2:
                name, *arguments = self.condition()
                self.post(f"{name}_reif", *arguments, self.new_truth())
            case 3 | 4:
                name = random.choice(["plus", "times", "div", "mod", "min", "max"])
                self.post(f"int_{name}", number(), number(), self.new_number())
            case 5:
                parts = self.several(number)
                factors = [*(random.randint(-2, 3) for _ in parts), random.choice([1, -1, -1, 2])]
                self.post("int_lin_eq", factors, [*parts, self.new_number()], random.randint(-3, 3))
            case 6:
                self.post(*random.choice([("int_abs", number()), ("bool2int", truth())]), self.new_number())
            case 7:
                parts = self.several(number)
                self.post(f"array_int_{random.choice(['minimum', 'maximum'])}", self.new_number(), parts)
            case 8:
                self.post(f"bool_{random.choice(['and', 'or', 'xor'])}", truth(), truth(), self.new_truth())
            case 9:
                name = random.choice(["array_bool_and", "array_bool_or", "bool_not"])
                self.post(name, truth() if name == "bool_not" else self.several(truth), self.new_truth())
            case 10:
                options = random.choice([self.several(number, 3), random.choice(self.lines)])
                self.post("array_var_int_element", number(), options, self.new_number())
            case 11:
                line, value = random.sample(random.choice(self.lines), len(self.values)), number()
                self.numbers.append(index := self.variable(f"1..{len(line)}"))
                self.post("array_var_int_element", index, line, value)
            case 12:
                self.post("array_var_bool_element", number(), self.several(truth, 3), self.new_truth())
            case 13:
                self.define_by_cases()

    def define_by_cases(self):
        """As MiniZinc states an `if`."""
        condition, sides = self.truth(), [self.random.choice(self.cells) for _ in range(2)]
        self.numbers.append(result := self.variable("-3..6"))
        for side, (plain, negated) in zip(sides, [([], [condition]), ([condition], [])], strict=True):
            self.post("int_eq_reif", result, side, equal := self.variable("bool"))
            self.post("bool_clause", [equal, *plain], negated)

    def text(self):
        random = self.random
        for _ in range(random.randint(0, 7)):
            self.define()
        for _ in range(random.choice([0, 0, 1, 2])):
            others = [
                ("array_bool_xor", self.several(self.truth)),
                ("all_different_int", random.sample(self.numbers, 2)),
            ]
            self.post(*(self.condition() if random.random() < 0.8 else random.choice(others)))
        random.shuffle(self.constraints)
        goal = random.choice(["satisfy", "satisfy", "minimize", "maximize"])
        objective = [name for name in self.numbers if name[0] == "v"][-1:]
        square = f"output_array([1..{self.height},1..{self.width}]) = [{','.join(self.cells)}]"
        return "\n".join(
            [
                *self.declarations,
                f"array [1..{len(self.cells)}] of var int: x :: {square};",
                *self.constraints,
                f"solve {goal} {objective[0]};" if goal != "satisfy" and objective else "solve satisfy;",
            ]
        )


def solutions_in(output):
    """Each as a set of lines without spaces, and the last marker."""
    *blocks, ending = re.sub(r"^%.*\n| ", "", output, flags=re.M).split("----------\n")
    return [frozenset(block.split()) for block in blocks], ending.strip()


def assert_like_gecode(ours, path, text):
    """`ours` is what we print for -a."""
    oracle = run_program("fzn-gecode", "-a", path)
    assert oracle.returncode == 0, oracle.stderr
    (found, ending), (expected, expected_ending) = solutions_in(ours), solutions_in(oracle.stdout)
    assert ending == expected_ending and len(set(found)) == len(found)
    if goal := re.search(r"imize (\w+)", text):
        found, expected = (
            [{each for each in one if each.startswith(f"{goal[1]}=")} for one in own[-1:]]
            for own in (found, expected)
        )
        assert found == expected
    else:
        assert set(found) == set(expected)
    return len(found)
