"""Random expressions that mix signed and unsigned integers, on both engines.

The expected values come from Python's integers and the rules of docs/programming/language.md.
"""

import operator
import random
from dataclasses import dataclass

from harness import BIN, DaemonTest

BITS = {"SINT": 8, "INT": 16, "DINT": 32, "LINT": 64, "UINT": 16, "UDINT": 32, "ULINT": 64, "DWORD": 32, "LWORD": 64}
SIGNED = ["SINT", "INT", "DINT", "LINT"]
UNSIGNED = ["UDINT", "ULINT", "DWORD", "LWORD"]
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
}
PRELUDE = """FUNCTION same : LINT VAR_INPUT n : LINT; END_VAR same := n; END_FUNCTION
VAR_GLOBAL yes : BOOL := TRUE; one : INT := 1; row : ARRAY[-3..3] OF INT := [-3, -2, -1, 0, 1, 2, 3];
"""


@dataclass
class Term:
    text: str
    type: str
    value: int
    keeps_sign: bool


def stored(value: int, name: str) -> int:
    value %= 1 << BITS[name]
    return value - (1 << BITS[name]) if name in SIGNED and value >> (BITS[name] - 1) else value


def quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1)


def common(*terms: Term) -> str:
    """The widest type, and of two such the unsigned one."""
    return max((term.type for term in terms), key=lambda name: (BITS[name], name not in SIGNED))


def result(text: str, value: int, *operands: Term) -> Term:
    name = common(*operands)
    if name in SIGNED or not any(term.keeps_sign for term in operands):
        return Term(text, name, stored(value, name), name in SIGNED)
    return Term(text, name, stored(abs(value), name) * (-1 if value < 0 else 1), True)


class Writer:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.declarations: list[str] = []
        self.statements: list[str] = []
        self.expected: dict[str, tuple[str, str]] = {}
        self.share_of_constants = 0.0

    def leaf(self, names: list[str]) -> Term:
        name = self.random.choice(names)
        centre = self.random.choice([0, 0, 0, 1 << (BITS[name] - 1), self.random.getrandbits(64)])
        value = stored(centre + self.random.randint(-4, 12), name)
        if self.random.random() < self.share_of_constants:
            return Term(f"{name}#{value}", name, value, name in SIGNED)
        variable = f"v{len(self.declarations)}"
        self.declarations.append(f"{variable} : {name} := {value};")
        return Term(variable, name, value, name in SIGNED)

    def operands(self, depth: int) -> tuple[Term, Term]:
        """One of the two has at least 32 bits, so that the common type has."""
        wide = self.term(depth - 1) if depth > 0 else self.leaf(UNSIGNED)
        other = self.term(depth - 1) if depth > 0 and self.random.random() < 0.3 else self.leaf(SIGNED * 2 + list(BITS))
        return (wide, other) if self.random.random() < 0.5 else (other, wide)

    def arithmetic(self, a: Term, b: Term) -> Term:
        values = {("+", "ADD"): a.value + b.value, ("-", "SUB"): a.value - b.value, ("*", "MUL"): a.value * b.value}
        if b.value:
            values["/", "DIV"] = values["/ ", "DIV"] = quotient(a.value, b.value)
            values["MOD", "MOD"] = a.value - b.value * quotient(a.value, b.value)
        (sign, function), value = self.random.choice(list(values.items()))
        text = self.random.choice([f"({a.text} {sign} {b.text})", f"{function}({a.text}, {b.text})"])
        return result(text, value, a, b)

    def term(self, depth: int) -> Term:
        a, b = self.operands(depth)
        form = self.random.randrange(16)
        if form == 0:
            return result(f"MIN({a.text}, {b.text})", min(a.value, b.value), a, b)
        if form == 1:
            return result(f"MAX({a.text}, {b.text})", max(a.value, b.value), a, b)
        if form == 2:
            c = self.leaf(list(BITS))
            return result(f"LIMIT({a.text}, {b.text}, {c.text})", min(max(a.value, b.value), c.value), a, b, c)
        if form == 3:
            condition, chosen = self.random.choice([("yes", b), ("NOT yes", a), ("TRUE", b)])
            return result(f"SEL({condition}, {a.text}, {b.text})", chosen.value, a, b)
        if form == 4:
            c = self.leaf(list(BITS))
            return result(f"MUX(one, {a.text}, {b.text}, {c.text})", b.value, a, b, c)
        inner = self.arithmetic(a, b)
        if form == 5:
            return result(f"(-{inner.text})", -inner.value, inner)
        if form == 6:
            return result(f"ABS({inner.text})", abs(inner.value), inner)
        if form == 7:
            return result(f"({inner.text} / -3)", quotient(inner.value, -3), inner, Term("", "SINT", -3, True))
        return inner

    def expect(self, name: str, statement: str, value: object) -> None:
        variable = f"r{len(self.declarations)}"
        self.declarations.append(f"{variable} : {name};")
        self.statements.append(statement.replace("@", variable))
        self.expected[variable] = (str(value), statement)

    def use(self) -> None:
        self.share_of_constants = self.random.choice([0, 0, 0.5, 1])
        term = self.term(self.random.randrange(3))
        text, value = term.text, term.value
        other = self.term(0) if self.random.random() < 0.5 else self.leaf(list(BITS))
        sign, compare = self.random.choice(list(COMPARISONS.items()))
        rest = value - 4 * quotient(value, 4)
        uses = [
            ("LINT", f"@ := {text};", stored(value, "LINT")),
            ("LINT", f"@ := same({text});", stored(value, "LINT")),
            ("UDINT", f"@ := TO_UDINT({text});", stored(value, "UDINT")),
            ("STRING", f"@ := TO_STRING({text});", f"'{value}'"),
            ("BOOL", f"@ := TO_LREAL({text}) = {float(value):.17e};", "TRUE"),
            ("BOOL", f"@ := {text} < 0;", str(value < 0).upper()),
            ("BOOL", f"@ := {text} < same(0);", str(value < 0).upper()),
            ("BOOL", f"@ := {text} {sign} {other.text};", str(compare(value, other.value)).upper()),
            ("INT", f"@ := row[{text} MOD 4];", rest),
        ]
        if term.keeps_sign:
            case = f"CASE {text} OF -5..-1: @ := 1; 0..9: @ := 2; ELSE @ := 3; END_CASE"
            uses.append(("INT", case, 1 if -5 <= value <= -1 else 2 if 0 <= value <= 9 else 3))
        for name, statement, wanted in self.random.sample(uses, 2):
            self.expect(name, statement, wanted)

    def source(self) -> str:
        return "\n".join([PRELUDE, *self.declarations, "END_VAR PROGRAM main", *self.statements, "END_PROGRAM\n"])


class MixedSigns(DaemonTest):
    def check(self, seed: int, count: int, engine: str) -> None:
        writer = Writer(seed)
        for _ in range(count):
            writer.use()
        path = self.folder / "mixed.st"
        path.write_text(writer.source())
        run = self.execute(BIN / "plcvm", "run", path, "--scans", "1", "--engine", engine, "--dump-vars", "-")
        self.assertEqual(run.returncode, 0, run.stderr)
        found = dict(line.split(": ") for line in run.stdout.splitlines())
        for name, (value, statement) in writer.expected.items():
            self.assertEqual(found[name], value, f"seed {seed}: {statement}")

    def test_the_interpreter_computes_by_value(self) -> None:
        for seed in range(10):
            self.check(seed, 1000, "interpreter")

    def test_native_code_computes_by_value(self) -> None:
        for seed in range(2):
            self.check(seed, 100, "native")
