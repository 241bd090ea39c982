"""A long body is translated in pieces, with jumps, loops, returns and traps all through it.
A long program is translated in several units at once."""

import os
import random
import shutil
import unittest

from harness import BIN, DaemonTest, is_sanitized

CELLS = 16


def statement(draw: random.Random, depth: int) -> str:
    def block(count: int) -> str:
        return "\n".join(statement(draw, depth + 1) for _ in range(count))

    a, b = (f"v[{draw.randrange(CELLS)}]" for _ in range(2))
    choice = draw.randrange(8) if depth < 2 else 7
    if choice == 0:
        return f"IF {a} < {b} THEN\n{block(6)}\nELSE\n{block(3)}\nEND_IF;"
    if choice == 1:
        return f"FOR i{depth} := 0 TO n MOD 3 DO\n{block(4)}\nEND_FOR;"
    return f"{a} := {a} * {draw.randrange(1, 99, 2)} + {b} + n;"


def long_program(ending: str) -> str:
    draw = random.Random(1)
    parts = ["\n".join(statement(draw, 0) for _ in range(25)) for _ in range(7)]
    return f"""
PROGRAM main VAR n, i0, i1 : DINT; v : ARRAY[0..{CELLS - 1}] OF DINT; END_VAR
n := n + 1;
IF n MOD 7 = 0 THEN RETURN; END_IF;
CASE n MOD 5 OF 0: {parts[0]} 1: {parts[1]} 2: {parts[2]} 3: {parts[3]} END_CASE;
IF n MOD 2 = 0 THEN {parts[4]} IF n MOD 3 = 0 THEN RETURN; END_IF; {parts[5]} END_IF;
IF n = 61 THEN {ending} END_IF;
{parts[6]}
END_PROGRAM
"""


class LongProgramTest(DaemonTest):
    def run_on_both(self, ending: str, code: str) -> list[tuple[str, str]]:
        source = self.folder / "long.st"
        source.write_text(long_program(ending))
        self.assertRegex(self.execute(BIN / "plcvm", "check", source).stdout, r"ions: [2-9]\d{3},")
        outcomes = []
        for engine in ["interpreter", "native"]:
            options = ["--engine", engine, "--sim-clock", "--scans", "99", "--dump-vars"]
            result = self.execute(BIN / "plcvm", "run", source, *options)
            self.assertEqual((result.returncode, result.stderr[:5]), (1, code), result.stderr)
            self.assertIn(".n: 61\n", result.stdout)
            outcomes.append((result.stdout, result.stderr))
        return outcomes

    def test_both_engines_come_to_the_same_trap(self) -> None:
        interpreted, native = self.run_on_both("v[n] := 0;", "V4005")
        self.assertEqual(native, interpreted)

    @unittest.skipIf(is_sanitized(), "a sanitizer would see nothing new")
    def test_the_watchdog_reaches_into_a_late_piece(self) -> None:
        interpreted, native = self.run_on_both("WHILE n > 0 DO i0 := 0; END_WHILE;", "V4003")
        self.assertEqual(native[0], interpreted[0])


def program_of_blocks() -> str:
    """Every block calls a long function, which one unit defines, and a short one, which all copy."""
    sums = "\n".join(f"sum := sum * 3 + x + {n};" for n in range(100))
    source = f"""
FUNCTION short : DINT VAR_INPUT x : DINT; END_VAR short := x + 1; END_FUNCTION
FUNCTION long : DINT VAR_INPUT x, divisor : DINT; END_VAR VAR sum : DINT; END_VAR
{sums}
long := short(sum) / divisor;
END_FUNCTION
"""
    for n in range(12):
        source += f"""
FUNCTION_BLOCK block{n} VAR_IN_OUT x : DINT; END_VAR VAR sum, scans : DINT; END_VAR
{sums}
scans := short(scans);
x := long(sum, {30 - n} - scans);
END_FUNCTION_BLOCK
"""
    declarations = " ".join(f"b{n} : block{n};" for n in range(12))
    calls = " ".join(f"b{n}(x := x);" for n in range(12))
    return f"{source}PROGRAM main VAR x : DINT; {declarations} END_VAR {calls} END_PROGRAM\n"


@unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "needs two CPUs")
@unittest.skipIf(is_sanitized(), "a sanitizer would see nothing new")
class UnitsTest(DaemonTest):
    def run_on_both(self, before_assembling: str) -> int:
        """Returns how often the assembler was started."""
        source = self.folder / "blocks.st"
        source.write_text(program_of_blocks())
        starts = self.folder / "starts"
        assembler = self.folder / "as"
        assembler.write_text(
            f'#!/bin/sh\necho >>{starts}\n{before_assembling}\nexec {shutil.which("as")} "$@"\n'
        )
        assembler.chmod(0o755)
        self.env["PATH"] = f"{self.folder}:{self.env['PATH']}"
        options = ["--sim-clock", "--scans", "99", "--dump-vars", "--engine"]
        interpreted = self.execute(BIN / "plcvm", "run", source, *options, "interpreter")
        native = self.execute(BIN / "plcvm", "run", source, *options, "native")
        self.assertRegex(interpreted.stderr, r"^V4001.*\n.* long .*\n.* block11 .*\n.* main ")
        self.assertEqual((native.stdout, native.stderr), (interpreted.stdout, interpreted.stderr))
        return len(starts.read_text())

    def test_calls_and_traps_cross_from_one_unit_to_another(self) -> None:
        self.assertEqual(self.run_on_both(""), 3, "two units, and the linking")

    def test_when_a_unit_fails_the_program_is_translated_whole(self) -> None:
        fail_once = f"mkdir {self.folder}/failed 2>/dev/null && echo no memory >&2 && exit 1"
        self.assertEqual(self.run_on_both(fail_once), 3, "two units, and the whole")
