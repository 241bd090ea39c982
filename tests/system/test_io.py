"""The daemon with drivers: health, safe outputs, forces, watchdog actions and the simulation."""

import os
import shutil
import tempfile
import unittest
from pathlib import Path
from subprocess import run

import iplc
from changing import ChangingTest, numbers, program, values
from harness import BIN, ROOT, Daemon, Json, wait_for

EXAMPLES = ROOT / "etc/plcvm/examples"
PLANT = program(
    "VAR x AT %IW0 : INT; q AT %QW0 : INT; ok : BOOL; divisor : INT := 1; hang : BOOL; END_VAR",
    "WHILE hang DO q := 666; END_WHILE; q := 666; q := (x + 100) / divisor;",
    interval="2ms",
)


def build_driver(source: Path, output: Path, *flags: str) -> None:
    command = ["cc", "-shared", "-fPIC", *flags, f"-I{ROOT}/include", "-o", output, source]
    run([str(word) for word in command], check=True)


def driver_status(daemon: Daemon) -> Json:
    first: Json = daemon.status()["io"][0]
    return first


def wait_for_health(daemon: Daemon, health: str) -> None:
    wait_for(lambda: driver_status(daemon)["health"] == health, health)


def wait_for_values(daemon: Daemon, **wanted: str) -> None:
    names = [f"p.{name}" for name in wanted]
    wait_for(lambda: values(daemon, *names) == list(wanted.values()), str(wanted))


class UnrulyDriverTest(ChangingTest):
    library: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.library = Path(tempfile.mkdtemp(prefix="plcvm-test-")) / "unruly.so"
        cls.addClassCleanup(shutil.rmtree, cls.library.parent)
        build_driver(ROOT / "tests/system/unruly_driver.c", cls.library)

    def describe(self, keys: str = "", more: str = "safe_timeout: 3s") -> None:
        self.settings(
            f"io: [{{library: {self.library}, orders: orders, record: record, health: p.ok,\n"
            f"  backoff_max: 20ms, {keys}}}]\nsafe_outputs: {{p.q: 7}}\n{more}"
        )

    def open(self, keys: str = "", more: str = "safe_timeout: 3s") -> Daemon:
        self.describe(keys, more)
        return self.run_plant()

    def run_plant(self) -> Daemon:
        daemon = self.boot(PLANT)
        self.wait_for_output(142)
        return daemon

    def order(self, word: str) -> None:
        (self.folder / "next").write_text(word)
        (self.folder / "next").replace(self.folder / "orders")

    def outputs(self) -> list[int]:
        record = self.folder / "record"
        return [int(line) for line in record.read_text().split()] if record.exists() else []

    def wait_for_output(self, value: int) -> None:
        wait_for(lambda: self.outputs()[-1:] == [value], f"the output {value}")

    def test_a_slow_device_is_safe_before_each_halt_shows(self) -> None:
        daemon = self.open("pause: 100ms")
        daemon.ask("stop")
        self.assertEqual(self.outputs(), [7, 142, 7])
        daemon.ask("start")
        self.wait_for_output(142)
        daemon.set("p.divisor", 0)
        daemon.wait_for_fault()
        self.assertEqual(self.outputs()[3:], [142, 7])
        daemon.ask("restart")
        self.wait_for_output(142)
        self.assertEqual(daemon.terminate(), 0)
        self.assertEqual(self.outputs()[5:], [142, 7])
        self.assertNotIn("not confirmed", daemon.log())

    def test_a_stop_makes_outputs_safe_though_the_scan_hangs(self) -> None:
        self.describe(more="realtime: {priority: 0}")
        daemon = self.run_plant()
        daemon.set("p.hang", True)
        self.connect(daemon).send("stop")
        self.wait_for_output(7)
        self.kill(daemon)

    def test_failure_and_recovery(self) -> None:
        daemon = self.open("stale: zero")
        self.order("fail")
        wait_for_values(daemon, ok="FALSE", x="0")
        self.assertRegex(self.ctl("status", status=7).stdout, r"unruly +failed +1 +as ordered")
        daemon.wait_for_log("io unruly has failed: as ordered")
        self.order("")
        wait_for_values(daemon, ok="TRUE", x="42")
        self.ctl("status")
        wait_for(lambda: daemon.log().count("io unruly is ok") == 2, "the recovery in the log")
        self.assertEqual(daemon.log().count("has failed"), 1)
        self.assertNotIn("\033", daemon.log())

    def test_an_ignored_failure_shows_only_in_the_health(self) -> None:
        daemon = self.open("on_error: ignore")
        self.order("fail")
        wait_for_values(daemon, ok="FALSE", x="42")
        self.ctl("status")
        self.assertEqual(daemon.terminate(), 0)
        self.assertNotIn("has failed", daemon.log())

    def test_a_failure_may_fault(self) -> None:
        daemon = self.open("on_error: fault, name: rack")
        self.order("fail")
        fault = daemon.wait_for_fault()
        self.assertEqual((fault["code"], fault["message"]), ("V4110", "I/O has failed: rack"))
        self.assertIn("SAFE OUTPUTS NOT CONFIRMED", self.ctl("status", status=5).stdout)
        self.order("")
        self.wait_for_output(7)
        wait_for_health(daemon, "ok")
        self.assertFalse(driver_status(daemon)["safe_outputs_unconfirmed"])
        daemon.ask("restart")
        self.wait_for_output(142)

    def test_no_round_runs_before_a_driver_that_may_fault_has_answered(self) -> None:
        self.order("hang")
        self.describe("on_error: fault, hang_timeout: 500ms", "safe_timeout: 10ms")
        daemon = self.boot(PLANT)
        self.assertEqual(daemon.wait_for_fault()["code"], "V4110")
        self.assertEqual(daemon.task()["scans"], 0)
        self.order("")
        wait_for_health(daemon, "ok")
        daemon.ask("restart")
        self.wait_for_output(142)

    def test_a_hung_driver_holds_up_neither_scans_nor_the_end(self) -> None:
        daemon = self.open("hang_timeout: 100ms", "safe_timeout: 200ms")
        self.order("hang")
        wait_for(lambda: "has not returned" in (driver_status(daemon)["problem"] or ""), "the hang")
        wait_for_values(daemon, ok="FALSE")
        daemon.wait_for_scans()
        self.assertEqual(daemon.terminate(), 0)
        self.assertIn("io unruly has not confirmed its safe outputs", daemon.log())

    def test_a_false_confirmation_does_not_count(self) -> None:
        daemon = self.open(more="safe_timeout: 200ms")
        self.order("lie")
        exchanges = driver_status(daemon)["exchanges"]
        wait_for(lambda: driver_status(daemon)["exchanges"] > exchanges + 1, "exchanges")
        self.assertEqual(daemon.ask("stop")["state"], "stopped")
        self.assertEqual(daemon.log().count("has not confirmed"), 1)

    def test_chatter_is_limited(self) -> None:
        daemon = self.open()
        self.order("chatter")
        daemon.wait_for_log("chatter 31")
        daemon.wait_for_scans(50)
        self.assertLess(daemon.log().count("chatter"), 100)

    def test_forces_are_shown_logged_and_outlast_a_reload(self) -> None:
        daemon = self.open()
        self.ctl("force", "%IW0", "-50")
        self.assertEqual(daemon.get("p.x"), -50)
        self.wait_for_output(50)
        self.ctl("force", "P.Divisor", "2")
        self.wait_for_output(25)
        self.assertIn("unforce it first", self.ctl("set", "p.x", "1", status=1).stderr)
        self.assertRegex(self.ctl("status").stdout, rf"p.divisor +2 +{os.getuid()}")

        self.compile(PLANT.replace("divisor", "other"))
        self.assertIn("force on p.divisor", self.ctl("reload", status=1).stderr)
        self.compile(PLANT.replace("VAR x", "VAR new : LINT; x").replace("100", "200"))
        self.ctl("reload")
        self.wait_for_output(75)
        self.ctl("unforce", "%IW0")
        self.wait_for_output(121)
        self.assertIn("is not forced", self.ctl("unforce", "%IW0", status=1).stderr)
        self.ctl("unforce", status=2)
        self.ctl("unforce", "--all")
        self.assertEqual(daemon.status()["forces"], [])
        self.assertIn(f"uid {os.getuid()} forced %IW0 to -50", daemon.log())
        self.assertIn(f"uid {os.getuid()} unforced p.divisor", daemon.log())

    def test_reloads_leave_the_outputs_alone(self) -> None:
        daemon = self.open()
        for turn in range(10):
            self.compile(PLANT.replace("VAR x", f"VAR pad : ARRAY[0..{turn}] OF INT; x"))
            daemon.ask("reload")
            daemon.wait_for_scans()
        self.assertEqual(self.outputs(), [7, 142])

    def test_the_watchdog_restarts_a_few_times_and_a_reload_stays_possible(self) -> None:
        self.describe(more="realtime: {priority: 0}")
        action = "300ms, action: restart, restart_delay: 10ms, restart_limit: 2"
        self.config.write_text(self.config.read_text().replace("20s", action))
        daemon = self.boot(PLANT.replace("hang : BOOL", "hang : BOOL := TRUE"))
        daemon.wait_for_log("not restarting")
        self.assertEqual(daemon.log().count("restart after a watchdog fault"), 2)
        self.assertEqual(daemon.status()["fault"]["code"], "V4003")
        self.assertEqual(self.outputs(), [7])
        self.compile(PLANT)
        daemon.ask("reload")
        daemon.ask("start")
        self.wait_for_output(142)

    def test_workers_keep_off_the_scans_priority_and_cpu(self) -> None:
        cpus = os.sched_getaffinity(0)
        daemon = self.open(more=f"realtime: {{cpu: {max(cpus)}}}")
        threads = Path(f"/proc/{daemon.process.pid}/task").iterdir()
        (worker,) = (int(t.name) for t in threads if (t / "comm").read_text() == "plc-io0\n")
        self.assertEqual(os.sched_getscheduler(worker), os.SCHED_OTHER)
        self.assertEqual(os.sched_getaffinity(worker), cpus - {max(cpus)} or cpus)

    def test_check_opens_no_device_and_refuses_what_is_no_driver(self) -> None:
        def check() -> str:
            result = self.execute(BIN / "plcvm", "check", self.config)
            return f"{result.returncode} {result.stderr}"

        self.compile(PLANT)
        self.describe()
        self.assertEqual((check(), self.outputs()), ("0 ", []))
        source = ROOT / "tests/system/unruly_driver.c"
        build_driver(source, self.folder / "future.so", "-DREVISION=99")
        for entry, complaint in [
            ("library: future.so", "built for revision 99"),
            ("library: line1.st", "cannot load the driver"),
            ("driver: simulaton", "did you mean 'simulation'"),
            ("driver: simulation, signals: [{input: p.q}]", "exactly one of"),
            ("driver: simulation, signals: [{input: p.x, value: 1, lag: 1s}]", "key 'lag'"),
        ]:
            self.settings(f"io: [{{{entry}}}]")
            self.assertRegex(check(), rf"^2 .*line1.yaml:5:\d+: io.*{complaint}")


class SimulationTest(ChangingTest):
    def test_signals(self) -> None:
        self.settings("""
io:
  - driver: simulation
    period: 1ms
    signals:
      - {input: p.limited, value: -1000}
      - {input: "%ID0", type: real, value: 2.5}
      - {input: p.echo, from: p.big, delay: 50ms}
      - {input: p.lagged, from: p.on, gain: 100, offset: 5, lag: 50ms}
      - {input: p.sine, wave: sine, low: -10, high: 10, period: 97ms}
      - {input: p.pulse, wave: pulse, period: 31ms}""")
        source = program(
            """VAR limited : SINT; r AT %ID0 : REAL; echo : LINT; big : LINT := 9007199254740993;
            lagged, sine, least, most, edges : INT; on, pulse : BOOL; edge : R_TRIG; END_VAR""",
            """least := MIN(least, sine); most := MAX(most, sine);
            edge(CLK := pulse); IF edge.Q THEN edges := MIN(edges + 1, 3); END_IF;""",
        )
        daemon = self.boot(source)
        wait_for_values(daemon, limited="-128", r="2.5", echo="9007199254740993", lagged="5")
        daemon.set("p.on", True)
        wait_for_values(daemon, lagged="105", least="-10", most="10", edges="3")

    def test_injected_failures(self) -> None:
        self.settings("""
io:
  - {driver: simulation, backoff_max: 10ms, failures: [{duration: 150ms, every: 300ms}]}
  - {driver: simulation, failures: [{kind: degrade}]}""")
        daemon = self.boot(PLANT)
        wait_for(lambda: driver_status(daemon)["outages"] >= 2, "two outages")
        daemon.wait_for_log("io simulation-2 is degraded: simulated degradation")

    def test_bindings_give_an_ironplc_program_addresses(self) -> None:
        plant = iplc.Program()
        for name in ["sensor", "actuator", "echo"]:
            plant.variable(name)
        for name in ["switch", "lamp", "seen"]:
            plant.variable(name, type_name="BOOL")
        plant.task(
            plant.assign("actuator", "sensor"), plant.assign("lamp", "switch"), interval_us=2000
        )
        settings = """
engine: interpreter
watchdog: {timeout: 20s}
bindings: {sensor: "%ID1", actuator: "%QD1", echo: "%ID2",
           switch: "%IX0.3", lamp: "%QX1.5", seen: "%IX0.4"}
io:
  - driver: simulation
    signals:
      - {input: "%IW2", value: -5}
      - {input: "%IW3", value: -1}
      - {input: "%IX0.3", value: true}
      - {input: "%ID2", from: "%QD1"}
      - {input: "%IX0.4", from: "%QX1.5"}"""
        daemon = self.start(plant.assemble(), settings)
        wait_for(lambda: values(daemon, "echo", "seen") == ["-5", "TRUE"], "the loop")
        daemon.ask("force", name="lamp", value=False)
        wait_for(lambda: values(daemon, "seen") == ["FALSE"], "the force")

    def test_the_oven_example_heats_until_its_door_opens(self) -> None:
        shutil.copytree(EXAMPLES, self.folder, dirs_exist_ok=True)
        self.config = self.folder / "oven.yaml"
        with self.config.open("a") as config:
            config.write("engine: interpreter\nwatchdog: {timeout: 20s}\n")
        self.compile((self.folder / "oven.st").read_text(), self.folder / "oven.plcb")
        daemon = self.boot()
        wait_for(lambda: numbers(daemon, "main.temperature")[0] > 220, "warmth")
        self.ctl("force", "main.door_shut", "FALSE")
        wait_for(lambda: values(daemon, "main.heater") == ["FALSE"], "the heater")

    def test_the_example_driver_needs_only_the_header(self) -> None:
        source = EXAMPLES / "file_driver.c"
        build_driver(source, self.folder / "file.so", "-std=c11", "-Wall", "-Wextra", "-Werror")
        (self.folder / "in").write_text("21\n")
        self.settings(
            'io: [{library: file.so, read: in, input: "%ID0", write: out, output: "%QD0"}]\n'
            "safe_timeout: 3s"
        )
        daemon = self.boot(program("VAR x AT %ID0 : DINT; q AT %QD0 : DINT; END_VAR", "q := x*2;"))
        wait_for(lambda: (self.folder / "out").read_text() == "42\n", "the output")
        self.assertEqual(daemon.terminate(), 0)
        self.assertEqual((self.folder / "out").read_text(), "0\n")


if __name__ == "__main__":
    unittest.main()
