"""Runs each case of tests/corpus, whose README.md gives the format."""

import math
import os
import subprocess
import tempfile
import unittest
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import BIN, CORPUS, TIMEOUT, Result, is_sanitized

# In an emulator, GCC is many times slower.
LIMIT = TIMEOUT * float(os.environ.get("TIMEOUT_FACTOR", "1"))


@dataclass(frozen=True)
class Kind:
    """The cases NAME.SUFFIX that have a NAME.SUFFIX.expect."""

    suffix: str
    name_prefix: str  # what the dump puts in front of an expected name
    container: Callable[[Path, Path], Path]  # from the case's file and a scratch folder


def compiled(source: Path, scratch: Path) -> Path:
    container = scratch / "case.plcb"
    command = [str(BIN / "plcvmc"), "-o", str(container), str(source)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=LIMIT, check=False)
    if result.returncode != 0:
        raise AssertionError(result.stderr)
    return container


KINDS = [Kind("iplc", "", lambda path, _scratch: path), Kind("st", "inst.", compiled)]
# A sanitizer cannot see into native code, so translating it all again would show nothing.
ENGINES = ["interpreter"] if is_sanitized() else ["interpreter", "native"]
ENGINES = os.environ.get("ENGINES", "").split() or ENGINES


def matches(wanted: str, found: str) -> bool:
    if not wanted.startswith("~"):
        return wanted == found
    try:
        return math.isclose(float(wanted[1:]), float(found), rel_tol=1e-6, abs_tol=1e-12)
    except ValueError:
        return False


def values_of(lines: list[str]) -> dict[str, str]:
    """Of variables with one name, the first counts: the others are a function's."""
    values: dict[str, str] = {}
    for line in lines:
        name, _, value = line.partition(": ")
        values.setdefault(name.lower(), value)
    return values


def facts_of(expectation: Path) -> dict[str, str]:
    header = expectation.read_text().splitlines()[0]
    return dict(word.split("=") for word in header.split()[1:])


def check_result(test: unittest.TestCase, kind: Kind, expectation: Path, result: Result) -> None:
    facts = facts_of(expectation)
    lines = expectation.read_text().splitlines()[1:]
    test.assertEqual(result.returncode, 1 if "trap" in facts else 0, result.stderr)
    test.assertEqual(result.stderr.partition(" ")[0], facts.get("trap", ""))
    dump = values_of(result.stdout.splitlines())
    for name, wanted in values_of(lines).items():
        found = dump.get(kind.name_prefix + name, "absent")
        test.assertTrue(matches(wanted, found), f"{name} is {found}, not {wanted}")


class CorpusTest(unittest.TestCase):
    def check(self, kind: Kind, expectation: Path, container: Path, engine: str) -> None:
        facts = facts_of(expectation)
        options = ["--engine", engine, "--sim-clock", "--scans", facts["scans"], "--dump-vars"]
        result = subprocess.run(
            [str(BIN / "plcvm"), "run", str(container), *options],
            capture_output=True,
            text=True,
            timeout=LIMIT,
            check=False,
        )
        check_result(self, kind, expectation, result)

    def test_every_case(self) -> None:
        scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for kind in KINDS:
            expectations = sorted(CORPUS.glob(f"*.{kind.suffix}.expect"))
            self.assertTrue(expectations)
            for expectation in expectations:
                with self.subTest(expectation.stem):
                    container = kind.container(expectation.with_suffix(""), scratch)
                    for engine in ENGINES:
                        with self.subTest(expectation.stem, engine=engine):
                            self.check(kind, expectation, container, engine)
