"""plcvm in the foreground: run, benchmark, check, disasm and version."""

import json
import os
import re
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import iplc
from harness import BIN, CORPUS, TIMEOUT, Json, Result, wait_for

PLCVM = str(BIN / "plcvm")
DAY_US = 86_400_000_000


def variables(dump: str) -> dict[str, str]:
    return dict(line.split(": ", 1) for line in dump.splitlines())


def endless_loop() -> bytes:
    program = iplc.Program()
    program.variable("laps")
    program.task(program.loop_while_less(0, 1, program.count("laps")), interval_us=1000)
    return program.assemble()


def catches(process: "subprocess.Popen[str]", number: signal.Signals) -> bool:
    mask = re.findall(r"SigCgt:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[0]
    return bool(int(mask, 16) >> (number - 1) & 1)


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.plant = self.write(iplc.plant(), "plant.iplc")

    def write(self, container: bytes, name: str = "case.iplc") -> Path:
        (self.folder / name).write_bytes(container)
        return self.folder / name

    def plcvm(self, *arguments: str | Path, status: int = 0) -> Result:
        result = subprocess.run(
            [PLCVM, *arguments], capture_output=True, text=True, timeout=TIMEOUT, check=False
        )
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def assert_unusable(self, message: str, *arguments: str | Path) -> None:
        result = self.plcvm(*arguments, status=2)
        self.assertIn(message, result.stderr)
        self.assertEqual(result.stdout, "")


class RunTest(CommandTest):
    def simulate(self, container: bytes, *options: str, status: int = 0) -> Result:
        path = self.write(container)
        return self.plcvm("run", path, "--sim-clock", "--dump-vars", *options, status=status)

    def test_is_silent_without_a_dump(self) -> None:
        result = self.plcvm("run", self.plant, "--scans", "2")
        self.assertEqual(result.stdout + result.stderr, "")

    def test_no_scans_shows_the_initial_values(self) -> None:
        dump = variables(self.simulate(iplc.plant(), "--scans=0").stdout)
        self.assertEqual((dump["scans"], dump["divisor"]), ("0", "1"))

    def test_the_real_clock_waits_for_each_scan(self) -> None:
        path = self.write(iplc.plant(interval_us=60_000))
        start = time.monotonic()
        result = self.plcvm("run", path, "--scans", "4", "--dump-vars")
        self.assertGreaterEqual(time.monotonic() - start, 0.18)
        self.assertEqual(variables(result.stdout)["scans"], "4")

    def test_scans_counts_rounds_and_the_simulated_clock_jumps(self) -> None:
        program = iplc.Program()
        for name, days in [("often", 2), ("seldom", 3)]:
            program.variable(name)
            program.task(program.count(name), interval_us=days * DAY_US)
        result = self.simulate(program.assemble(), "--scans", "5", "-v")
        self.assertEqual(variables(result.stdout), {"often": "4", "seldom": "3"})
        self.assertIn("task task1: 3 scans, 0 overruns, 0 skipped slots", result.stderr)

    def test_a_freewheeling_task_is_a_scan_each_round(self) -> None:
        result = self.simulate(iplc.plant(kind=iplc.FREEWHEELING), "--scans", "7")
        self.assertEqual(variables(result.stdout)["scans"], "7")

    def test_stops_before_the_simulated_clock_overflows(self) -> None:
        result = self.simulate(iplc.plant(interval_us=366 * DAY_US))
        self.assertIn("the clock ends", result.stderr)
        self.assertEqual(variables(result.stdout)["scans"], "290")

    def test_stops_when_no_task_can_run(self) -> None:
        program = iplc.Program()
        program.variable("go", type_name="BOOL")
        program.task(program.assign("go", 0), kind=iplc.EVENT, single="go")
        self.assertIn("waits for a SINGLE input", self.simulate(program.assemble()).stderr)

    def test_a_trap_is_explained_and_the_variables_are_dumped(self) -> None:
        program = iplc.Program()
        for name in ["before", "zero", "after"]:
            program.variable(name)
        steps = [program.count("before"), program.divide("after", 1, "zero"), program.count("after")]
        program.task(*steps, interval_us=1000)
        result = self.simulate(program.assemble(), status=1)
        self.assertEqual(
            result.stderr,
            "V4001 - runtime error: divide by zero (task task0, instance function1, plant.st:2)\n",
        )
        self.assertEqual(variables(result.stdout), {"before": "1", "zero": "0", "after": "0"})

    def test_the_watchdog_runs_on_real_time(self) -> None:
        result = self.simulate(endless_loop(), "--watchdog", "20ms", status=1)
        self.assertRegex(result.stderr, r"^V4003 .* more than 20ms .*plant\.st:1")

    def test_dumps_to_a_file(self) -> None:
        path = self.write(b"older\n" * 100, "dump.txt")
        self.assertEqual(self.plcvm("run", self.plant, "--scans=3", "--dump-vars", path).stdout, "")
        self.assertEqual(variables(path.read_text())["scans"], "3")

    def test_a_dump_never_overwrites_the_program(self) -> None:
        result = self.plcvm("run", "--scans", "1", "--dump-vars", self.plant)
        self.assertEqual(variables(result.stdout)["scans"], "1")
        (self.folder / "link").symlink_to(self.plant)
        self.assert_unusable("V6004", "run", self.plant, "--dump-vars", self.folder / "link")
        self.assertEqual(self.plant.read_bytes(), iplc.plant())

    def test_a_dump_that_cannot_be_written_fails(self) -> None:
        self.assert_unusable("V6004", "run", self.plant, "--dump-vars", self.folder / "no" / "dump")
        self.assert_unusable("V6006", "run", self.plant, "--scans=1", "--dump-vars", "/dev/full")

    def test_messages_are_appended_to_the_log_file(self) -> None:
        log = self.write(b"older\n", "log")
        result = self.plcvm("-l", log, "run", CORPUS / "trap_index.iplc", "--sim-clock", status=1)
        self.assertEqual(result.stderr, "")
        self.assertRegex(log.read_text(), r"^older\nV4005 ")
        self.assert_unusable("V6007", "check", self.plant, "--log-file", self.folder)


class SignalTest(CommandTest):
    def start(self, container: bytes, *options: str) -> "subprocess.Popen[str]":
        command = [PLCVM, "run", str(self.write(container)), "--dump-vars", *options]
        process = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        self.addCleanup(process.kill)
        wait_for(lambda: catches(process, signal.SIGTERM), "the signal handlers")
        return process

    def test_a_signal_stops_after_a_whole_round(self) -> None:
        for container in [iplc.plant(kind=iplc.FREEWHEELING), iplc.plant(interval_us=DAY_US)]:
            for number in [signal.SIGINT, signal.SIGTERM]:
                process = self.start(container)
                process.send_signal(number)
                dump = variables(process.communicate(timeout=TIMEOUT)[0])
                self.assertEqual(process.returncode, 0)
                self.assertEqual(dump["scans"], dump["twin"])

    def test_a_second_signal_ends_an_endless_round(self) -> None:
        process = self.start(endless_loop(), "--watchdog", "off")

        def ticks() -> int:
            return int(Path(f"/proc/{process.pid}/stat").read_text().split()[13])

        before_the_loop = ticks()
        wait_for(lambda: ticks() > before_the_loop + 2, "the loop")
        process.send_signal(signal.SIGINT)
        wait_for(lambda: not catches(process, signal.SIGINT), "the first signal")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(TIMEOUT), -signal.SIGINT)


class BenchmarkTest(CommandTest):
    def test_counts_no_idle_rounds(self) -> None:
        path = self.write(iplc.plant(interval_us=DAY_US))
        report: Json = json.loads(self.plcvm("benchmark", path, "--cycles=50", "--warmup=5").stdout)
        self.assertEqual((report["program"], report["cycles"], report["warmup"]), (path.name, 50, 5))
        task = report["tasks"][0]
        self.assertEqual((task["scan_count"], task["task_type"]), (55, "Cyclic"))
        self.assertEqual(task["interval_us"], DAY_US)
        times = report["scan_us"]
        self.assertTrue(0 < times["p50"] <= times["p99"] <= times["max"] >= times["mean"], times)

    def test_a_trap_gives_no_report(self) -> None:
        result = self.plcvm("benchmark", CORPUS / "trap_divide.iplc", status=1)
        self.assertRegex(result.stderr, "^V4001 ")
        self.assertEqual(result.stdout, "")


class InspectionTest(CommandTest):
    def test_check_runs_nothing(self) -> None:
        result = self.plcvm("check", self.write(endless_loop()))
        self.assertIn("case.iplc: ok (tasks: 1, instances: 1,", result.stdout)

    def test_disasm_lists_tasks_variables_and_code(self) -> None:
        listing = self.plcvm("disasm", self.plant).stdout
        for part in ["task0", "divisor", "DIV.i32", "plant.st:2"]:
            self.assertIn(part, listing)

    def test_version_and_help(self) -> None:
        for word in ["version", "--version", "-V"]:
            self.assertRegex(self.plcvm(word).stdout, r"^plcvm version \d+\.\d+\.\d+\n$")
        for words in [["help"], ["-h"], ["run", "--help"]]:
            self.assertRegex(self.plcvm(*words).stdout, "^Usage: plcvm")

    def test_output_that_cannot_be_written_fails(self) -> None:
        with open("/dev/full", "wb") as full:
            result = subprocess.run(
                [PLCVM, "disasm", self.plant], stdout=full, stderr=subprocess.PIPE, check=False
            )
        self.assertEqual(result.returncode, 2)
        self.assertIn(b"cannot write the output", result.stderr)


class BadInputTest(CommandTest):
    def test_command_lines(self) -> None:
        cases = {
            "": "Usage: plcvm",
            "rnu FILE": "unknown command 'rnu'; did you mean run?",
            "run": "run needs a file",
            "run FILE FILE": "unexpected argument",
            "version FILE": "unexpected argument",
            "run FILE --scan 1": "did you mean --scans?",
            "run FILE --scan=1000": "did you mean --scans?",
            "run FILE --sim": "unknown option --sim",
            "run FILE -log-file x": "unknown option -log-file; did you mean --log-file?",
            "run FILE -l": "--log-file: it needs a value",
            "run FILE --scans": "--scans: it needs a value",
            "run FILE --scans -1": "'-1' is not a whole number",
            "run FILE --scans 1x": "'1x' is not a whole number",
            "run FILE --scans 18446744073709551616": "is not a whole number",
            "run FILE --sim-clock=yes": "--sim-clock: it takes no value",
            "run FILE --watchdog 0s": "give a duration above 0",
            "run FILE --engine turbo": "'turbo' is not auto, interpreter or native",
            "run FILE --cycles 5": "--cycles does not go with this command",
            "benchmark FILE --cycles 0": "is not a whole number from 1",
            "check -- --scans": "--scans: cannot open",
        }
        for line, message in cases.items():
            with self.subTest(line):
                words = [str(self.plant) if word == "FILE" else word for word in line.split()]
                self.assert_unusable(message, *words)

    def test_files(self) -> None:
        sound = iplc.plant()
        os.mkfifo(self.folder / "pipe")
        os.truncate(self.write(sound, "huge"), 1 << 40)
        cases = [
            (self.folder / "absent", "V6001", "cannot open: No such file"),
            (self.folder, "V6001", "cannot read: Is a directory"),
            (self.folder / "pipe", "V6002", "the file is empty"),
            (self.folder / "huge", "V6002", "the file is larger than the limit"),
            (CORPUS / "loops.st.expect", "V6002", "not a container"),
            (self.write(sound[:100], "short"), "V6002", "truncated"),
            (self.write(sound[:-1], "cut"), "V6002", "truncated or corrupt: the debug section"),
            (self.write(sound[:4] + b"\2" + sound[5:], "old"), "V6002", "unsupported IronPLC"),
            (self.write(iplc.plant(interval_us=0), "period"), "V6002", "task task0: a cyclic"),
        ]
        for command in ["run", "benchmark", "check", "disasm"]:
            for path, code, message in cases:
                with self.subTest(command, file=path.name):
                    self.assert_unusable(f"{code} - {path}: {message}", command, path)
