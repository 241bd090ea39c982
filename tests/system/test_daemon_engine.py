"""The daemon's way from the interpreter to native code, and what happens when there is none."""

import os
import re
import shutil
import socket
import stat
import subprocess
from pathlib import Path

from harness import BIN, TIMEOUT, Daemon, DaemonTest, wait_for

COUNTER = """
PROGRAM main
VAR n, twice, torn : DINT; index : INT; spin : BOOL; cells : ARRAY[0..3] OF INT; END_VAR
  IF twice <> 2 * n THEN torn := torn + 1; END_IF;
  n := n + 1;
  cells[index] := 1;
  twice := twice + 2;
  WHILE spin DO torn := 0; END_WHILE;
END_PROGRAM
CONFIGURATION c RESOURCE res ON PLC
  TASK cyc(INTERVAL := T#2ms, PRIORITY := 1);
  PROGRAM p WITH cyc : main;
END_RESOURCE END_CONFIGURATION
"""

# No processor does these divisions, each of which needs the last, in a thirtieth of the interval.
HEAVY = COUNTER.replace("VAR n,", "VAR i, sum, n,").replace(
    "  n := n + 1;", "  n := n + 1; FOR i := 1 TO 50000 DO sum := (sum + 12345) / i + n; END_FOR;"
)


def is_alive(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


class EngineTest(DaemonTest):
    def setUp(self) -> None:
        super().setUp()
        self.cache = self.folder / "state" / "native"
        self.cache.parent.mkdir(mode=0o700)
        self.temporary = self.folder / "tmp"
        self.temporary.mkdir()
        self.env["TMPDIR"] = str(self.temporary)
        self.compile(COUNTER)

    def compile(self, source: str) -> None:
        (self.folder / "p.st").write_text(source)
        result = self.execute(BIN / "plcvmc", "-o", self.folder / "p.plcb", self.folder / "p.st")
        self.assertEqual(result.returncode, 0, result.stderr)

    def launch(self, engine: str, wrapper: tuple[str, ...] = ()) -> Daemon:
        config = self.folder / "line1.yaml"
        settings = f"engine: {engine}\nstate_dir: state\nwatchdog: {{timeout: 500ms}}"
        config.write_text(f"container: p.plcb\n{settings}\n")
        return self.spawn(config, wrapper)

    def run_on(self, engine: str, wrapper: tuple[str, ...] = ()) -> Daemon:
        daemon = self.launch(engine, wrapper)
        daemon.wait_until_ready()
        return daemon

    def wait_for_native(self, daemon: Daemon) -> None:
        wait_for(lambda: daemon.status()["engine"] == "native", "native code")

    def gate_assembler(self) -> Path:
        """The assembler notes its process id in the returned file, and waits while that exists."""
        tools = self.folder / "tools"
        tools.mkdir()
        gate = self.folder / "gate"
        (tools / "as").write_text(
            f"#!/bin/sh\necho $$ >{gate}.new; mv {gate}.new {gate}\n"
            f'while [ -e {gate} ]; do sleep 0.05; done\nexec {shutil.which("as")} "$@"\n'
        )
        (tools / "as").chmod(0o755)
        self.env["PATH"] = f"{tools}:{self.env['PATH']}"
        return gate

    def without_translator(self) -> tuple[str, ...]:
        """A wrapper that runs a copy of plcvm which has no plcvm-jit beside it."""
        (self.folder / "bin").mkdir()
        alone = shutil.copy(BIN / "plcvm", self.folder / "bin")
        return ("sh", "-c", f'shift; exec {alone} "$@"', "sh")

    def test_auto_scans_at_once_and_changes_over_without_losing_a_value(self) -> None:
        gate = self.gate_assembler()
        daemon = self.run_on("auto")
        wait_for(gate.exists, "the assembler")
        daemon.wait_for_scans()
        self.assertEqual(daemon.status()["engine"], "interpreter")
        self.assertIn("native code is being translated", self.ctl("status").stdout)

        assembler = int(gate.read_text())
        self.assertEqual(os.sched_getscheduler(assembler), os.SCHED_OTHER)
        self.assertGreaterEqual(os.getpriority(os.PRIO_PROCESS, assembler), 10)
        self.assertEqual(Path(f"/proc/{assembler}/oom_score_adj").read_text(), "1000\n")

        gate.unlink()
        self.wait_for_native(daemon)
        daemon.wait_for_scans()
        self.assertIn("(native)", self.ctl("status").stdout)
        self.assertIsNone(daemon.status()["engine_obstacle"])
        daemon.ask("stop")
        self.assertEqual(daemon.get("p.torn"), 0)
        self.assertEqual(daemon.get("p.n"), daemon.task()["scans"])
        self.assertEqual(list(self.temporary.iterdir()), [])

    def test_faults_are_those_of_the_interpreter(self) -> None:
        faults = {}
        for engine in ["interpreter", "native"]:
            daemon = self.run_on(engine)
            self.assertEqual(daemon.status()["engine"], engine)
            daemon.set("p.index", 4)
            index = daemon.wait_for_fault()
            self.assertEqual(daemon.get("p.twice"), 2 * daemon.get("p.n") - 2)
            daemon.ask("restart")
            daemon.set("p.spin", True)
            endless = daemon.wait_for_fault()
            faults[engine] = (index["code"], index["message"], index["line"])
            self.assertEqual((endless["code"], endless["line"]), ("V4003", 8))
            self.assertEqual(daemon.terminate(), 0)
        self.assertEqual(faults["native"], faults["interpreter"])

    def test_an_online_change_gets_native_code_of_its_own(self) -> None:
        for engine in ["auto", "native"]:
            with self.subTest(engine):
                self.compile(COUNTER)
                daemon = self.run_on(engine)
                self.wait_for_native(daemon)
                shifted = COUNTER.replace("VAR n", "VAR added : LINT; n")
                self.compile(shifted.replace(":= 1;", ":= 7;"))
                daemon.ask("reload")
                self.assertTrue(engine == "auto" or daemon.status()["engine"] == "native")
                self.wait_for_native(daemon)
                daemon.set("p.index", 2)
                wait_for(lambda: daemon.get("p.cells[2]") == 7, "the new code's value")
                self.assertEqual(daemon.get("p.torn"), 0)
                self.assertEqual(daemon.terminate(), 0)

    def test_a_change_overtakes_a_translation(self) -> None:
        gate = self.gate_assembler()
        daemon = self.run_on("auto")
        wait_for(gate.exists, "the assembler")
        first = gate.read_text()
        self.compile(COUNTER.replace(":= 1;", ":= 7;"))
        daemon.ask("reload")
        wait_for(lambda: not is_alive(int(first)), "the first assembler's end")
        wait_for(lambda: gate.read_text() != first, "the second assembler")
        gate.unlink()
        self.wait_for_native(daemon)
        daemon.set("p.index", 2)
        wait_for(lambda: daemon.get("p.cells[2]") == 7, "the new code's value")

    def run_as_native_code(self) -> tuple[Daemon, Path]:
        """Returns a daemon with `engine: auto`, and the gate of its next translation."""
        gate = self.gate_assembler()
        daemon = self.run_on("auto")
        wait_for(gate.exists, "the assembler")
        gate.unlink()
        self.wait_for_native(daemon)
        daemon.wait_for_scans(1)
        return daemon, gate

    def test_a_change_waits_if_the_interpreter_would_be_too_slow(self) -> None:
        manager = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self.env["NOTIFY_SOCKET"] = str(self.folder / "notify")
        manager.bind(self.env["NOTIFY_SOCKET"])
        manager.settimeout(TIMEOUT)
        self.compile(HEAVY)
        daemon, gate = self.run_as_native_code()
        self.compile(HEAVY.replace("] := 1;", "] := 7;"))
        self.assertIn("would wait for native code", self.ctl("reload", "--dry-run").stdout)

        client = self.connect(daemon)
        client.send("reload")
        while b"EXTEND_TIMEOUT_USEC=660000000" not in manager.recv(4096):
            continue
        manager.close()
        wait_for(gate.exists, "the assembler")
        daemon.wait_for_scans()
        status = daemon.status()
        self.assertEqual((status["engine"], status["changes"]), ("native", 0))

        gate.unlink()
        self.assertRegex(client.receive()["waits_for_native"], "interpreter could .* task cyc")
        status = daemon.status()
        self.assertEqual((status["engine"], status["changes"]), ("native", 1))
        wait_for(lambda: daemon.get("p.cells[0]") == 7, "the new code's value")

    def test_a_change_that_needs_native_code_is_refused_without_it(self) -> None:
        self.compile(HEAVY)
        daemon, _ = self.run_as_native_code()
        (self.folder / "tools" / "as").write_text("#!/bin/sh\necho disk full >&2\nexit 1\n")
        self.compile(HEAVY.replace("] := 1;", "] := 7;"))
        refusal = daemon.try_ask("reload")["error"]
        self.assertRegex(refusal, "^not reloaded: the interpreter .* translator failed: disk full")
        daemon.wait_for_scans()
        self.assertEqual((daemon.status()["engine"], daemon.get("p.cells[0]")), ("native", 1))

    def test_shutting_down_ends_the_wait_of_a_change(self) -> None:
        self.compile(HEAVY)
        daemon, gate = self.run_as_native_code()
        self.compile(HEAVY.replace("] := 1;", "] := 7;"))
        self.connect(daemon).send("reload")
        wait_for(gate.exists, "the assembler")
        assembler = int(gate.read_text())
        self.assertEqual(daemon.terminate(), 0, daemon.log())
        wait_for(lambda: not is_alive(assembler), "the assembler's end")

    def test_a_change_does_not_wait_if_the_interpreter_has_time(self) -> None:
        daemon, gate = self.run_as_native_code()
        self.compile(COUNTER.replace("T#2ms", "T#1h"))
        with (self.folder / "line1.yaml").open("a") as config:
            config.write("tasks: {cyc: {watchdog: 60s}}\n")
        self.assertNotIn("waits_for_native", daemon.ask("reload"))
        wait_for(gate.exists, "the assembler")
        self.assertEqual(daemon.status()["engine"], "interpreter")

    def test_auto_uses_cached_code_from_the_first_scan(self) -> None:
        self.start_and_stop()
        self.compile(COUNTER.replace("] := 1;", "] := 7;"))
        self.start_and_stop()
        daemon = self.run_on("auto")
        self.assertEqual(daemon.status()["engine"], "native")
        self.compile(COUNTER)
        reloading = self.connect(daemon)
        self.assertNotIn("waits_for_native", reloading.ask("reload"))
        self.assertEqual(reloading.ask("status")["engine"], "native")

    def test_a_long_run_changes_over_too(self) -> None:
        source = self.folder / "p.st"
        command: list[str | Path] = [BIN / "plcvm", "run", "-v", "--dump-vars", source]
        log = self.folder / "run.log"
        with subprocess.Popen([*command, "-l", log], stdout=subprocess.PIPE, text=True) as run:
            try:
                wait_for(lambda: log.exists() and "running native" in log.read_text(), "the change")
            finally:
                run.terminate()
            self.assertIn("p.torn: 0\n", run.communicate()[0])

    def start_and_stop(self) -> str:
        daemon = self.run_on("native")
        daemon.wait_for_scans()
        self.assertEqual(daemon.terminate(), 0)
        return str(re.findall("native code is ready, (.*)", daemon.log())[0])

    def test_the_cache_serves_the_same_program_only(self) -> None:
        self.assertRegex(self.start_and_stop(), r"^translated in \S+ s$")
        self.assertEqual(stat.S_IMODE(self.cache.stat().st_mode), 0o700)
        self.assertIn("taken from the cache", self.start_and_stop())
        self.compile(COUNTER.replace("n + 1;\n  cells", "n + 2;\n  cells"))
        self.assertIn("translated", self.start_and_stop())
        self.assertEqual(len(list(self.cache.iterdir())), 2)

    def test_a_cache_that_others_can_write_is_left_alone(self) -> None:
        self.cache.mkdir()
        self.cache.chmod(0o777)
        self.assertRegex(self.start_and_stop(), "not cached: .*nobody else may write")
        self.assertEqual(list(self.cache.iterdir()), [])

    def test_without_the_translator_auto_carries_on_and_native_fails(self) -> None:
        wrapper = self.without_translator()
        daemon = self.run_on("auto", wrapper)
        daemon.wait_for_log("staying on the interpreter: the translator plcvm-jit is not installed")
        daemon.wait_for_scans()
        self.assertIn("plcvm-native", daemon.status()["engine_obstacle"])
        self.assertEqual(daemon.terminate(), 0)

        daemon = self.launch("native", wrapper)
        self.assertEqual(daemon.wait(), 1)
        self.assertIn("engine: native is set, but the translator", daemon.log())

        command: list[str | Path] = [*wrapper, "plcvm", "benchmark", self.folder / "p.plcb"]
        self.assertIn('"engine": "interpreter"', self.execute(*command).stdout)
        refused = self.execute(*command, "--engine", "native")
        self.assertEqual((refused.returncode, refused.stdout), (2, ""))
        self.assertIn("no native code", refused.stderr)

    def test_without_an_assembler_the_interpreter_carries_on(self) -> None:
        self.env["PATH"] = str(self.temporary)
        daemon = self.run_on("auto")
        daemon.wait_for_log("staying on the interpreter: the translator failed: ")
        daemon.wait_for_scans()
        self.assertEqual(daemon.status()["engine"], "interpreter")
        self.assertEqual(list(self.temporary.iterdir()), [])

    def test_shutting_down_ends_a_translation(self) -> None:
        gate = self.gate_assembler()
        for engine in ["auto", "native"]:
            with self.subTest(engine):
                daemon = self.launch(engine)
                wait_for(gate.exists, "the assembler")
                assembler = int(gate.read_text())
                self.assertEqual(daemon.terminate(), 0, daemon.log())
                wait_for(lambda: not is_alive(assembler), "the assembler's end")
                self.assertEqual(list(self.temporary.iterdir()), [])
                gate.unlink()
