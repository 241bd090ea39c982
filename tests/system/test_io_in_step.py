"""Drivers that follow a task. The wire is judged by the count and order of its frames, never by
their times."""

import itertools
import os
import unittest
from pathlib import Path
from typing import NamedTuple

from changing import TWO_RESOURCES, ChangingTest, numbers, program
from ethercat_slaves import LRD, LWR, OP, coupler, input_terminal, output_terminal
from ethercat_wire import ADAPTER, Wire, datagrams, private_network
from harness import BIN, ROOT, Daemon, succeeds, wait_for
from test_io import build_driver, driver_status, wait_for_health

SAFE_COUNT = 0xFFFF
VARIABLES = """VAR sensors AT %IB0 : USINT; count AT %QW0 : UINT; echo AT %QB2 : USINT;
pulse AT %QX3.0 : BOOL; divisor : UINT := 1; END_VAR"""
BODY = "count := count + 1 / divisor; echo := sensors; pulse := count MOD 5 = 0;"

needs_realtime = unittest.skipUnless(succeeds("chrt", "-f", "80", "true"), "needs SCHED_FIFO")


def worker_priority(daemon: Daemon) -> int:
    threads = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    worker = next(path for path in threads if (path / "comm").read_text() == "plc-io0\n")
    return os.sched_getparam(int(worker.name)).sched_priority


def plant(interval: str = "20ms") -> str:
    return program(VARIABLES, BODY, interval=interval)


class Frame(NamedTuple):
    """A cyclic frame as it came back. `scan` is None if it has no outputs."""

    sensors: int
    scan: int | None
    echo: int


@unittest.skipUnless(
    os.environ.get("CI") or succeeds("unshare", "--net", "true"), "needs a network namespace"
)
class OnTheWire(ChangingTest):
    def setUp(self) -> None:
        super().setUp()
        self.enterContext(private_network())
        self.sensors, self.valve = input_terminal(), output_terminal()
        outputs = [output_terminal(2809, 16), output_terminal(), self.valve]
        self.wire = Wire([coupler(), self.sensors, *outputs])
        self.addCleanup(self.wire.close)
        self.frames: list[Frame] = []
        self.wire.tamper = self.capture

    def capture(self, reply: bytearray) -> list[bytearray]:
        """The inputs change after each frame with outputs, so only a later frame can see that."""
        data = {datagram[0]: bytes(datagram[10:-2]) for datagram in datagrams(reply)}
        if LWR in data:
            scan = int.from_bytes(data[LWR][:2], "little")
            self.frames.append(Frame(data[LRD][0], scan, data[LWR][2]))
            self.sensors.inputs = (self.sensors.inputs + 1) % 256
        elif LRD in data:
            self.frames.append(Frame(data[LRD][0], None, 0))
        return [reply]

    def run_chain(self, watchdog: str = "6s", source: str = plant(), more: str = "") -> Daemon:
        models = ["EK1100", "EL1008", "EL2809", "EL2008", "EL2008"]
        self.settings(
            f"io: [{{driver: ethercat, adapter: {ADAPTER}, task: cyc, lead: 10ms, period: 5ms,\n"
            f"  watchdog: {watchdog}, timeout: 60s, on_error: fault, hang_timeout: 30s,\n"
            f"  modules: [{', '.join(f'{{model: {model}}}' for model in models)}]}}]\n"
            f"safe_outputs: {{p.count: {SAFE_COUNT}}}\nsafe_timeout: 3s\n{more}"
        )
        daemon = self.boot(source)
        self.wait_for_scans(3)
        return daemon

    def sent(self) -> list[int]:
        return [frame.scan for frame in list(self.frames) if frame.scan is not None]

    def scans(self) -> list[int]:
        return [scan for scan in self.sent() if scan != SAFE_COUNT]

    def wait_for_scans(self, count: int) -> None:
        target = len(self.scans()) + count
        wait_for(lambda: len(self.scans()) >= target, "scans on the wire")

    def wait_for_safe_frames(self) -> None:
        wait_for(lambda: self.sent()[-10:] == [SAFE_COUNT] * 10, "safe outputs")

    def assert_each_scan_was_sent_once(self) -> None:
        scans = self.scans()
        self.assertEqual(scans, list(range(1, len(scans) + 1)))

    def test_each_scan_is_sent_once_and_no_pulse_is_lost_though_a_reply_is_held_up(self) -> None:
        daemon = self.run_chain()
        self.wait_for_scans(20)
        with self.wire.lock:
            daemon.wait_for_scans(6)
        self.wait_for_scans(30)
        daemon.ask("stop")
        self.wait_for_safe_frames()
        self.assert_each_scan_was_sent_once()
        self.assertEqual(self.valve.driven.count(1), len(self.scans()) // 5)
        status = driver_status(daemon)
        self.assertEqual((status["task"], status["lost_scans"]), ("cyc", 0))
        self.assertGreater(status["late_inputs"], 0)

    def answers(self) -> list[bool]:
        """For each scan between a frame that read a new input and its own outputs, whether they
        answer that input."""
        frames = list(self.frames)
        return [
            write.echo == read.sensors
            for before, read, write in zip(frames, frames[1:], frames[2:], strict=False)
            if before.scan and read.scan is None and write.scan not in (None, SAFE_COUNT)
        ]

    def test_an_input_edge_is_answered_in_the_next_frame(self) -> None:
        """A busy machine may delay a thread, but the status must account for each such scan."""
        daemon = self.run_chain()
        self.wait_for_answers(50)
        unanswered = self.answers()[1:].count(False)
        delayed = driver_status(daemon)["late_inputs"] + daemon.task()["overruns"]
        self.assertLessEqual(unanswered, delayed)

    def test_it_follows_the_task_through_reloads(self) -> None:
        daemon = self.run_chain()
        for interval in "35ms", "15ms":
            self.compile(plant(interval))
            daemon.ask("reload")
            answered = self.answers().count(True)
            self.wait_for_answers(answered + 10)
        self.compile(plant().replace("cyc", "other"))
        refusal = daemon.try_ask("reload")
        self.assertRegex(str(refusal["error"]), r"line1\.yaml:\d+.*has no task 'cyc' to follow")
        self.wait_for_scans(5)
        self.assert_each_scan_was_sent_once()

    def wait_for_answers(self, count: int) -> None:
        wait_for(lambda: self.answers().count(True) >= count, "answers")

    def test_frames_go_on_through_a_stop_and_a_fault(self) -> None:
        daemon = self.run_chain()
        daemon.ask("stop")
        self.assertEqual(self.sent()[-1], SAFE_COUNT)
        self.wait_for_safe_frames()
        daemon.ask("start")
        self.wait_for_answers(self.answers().count(True) + 5)
        daemon.set("p.divisor", 0)
        daemon.wait_for_fault()
        self.wait_for_safe_frames()
        daemon.ask("restart")
        self.wait_for_answers(self.answers().count(True) + 5)
        runs = [list(run) for _, run in itertools.groupby(self.sent(), SAFE_COUNT.__eq__)]
        self.assertEqual(len(runs), 6)
        for run in runs[1::2]:
            self.assertEqual(run, list(range(1, len(run) + 1)))
        self.assertEqual(self.valve.states[-1], OP)

    def test_the_last_outputs_are_repeated_through_a_debuggers_pause(self) -> None:
        daemon = self.run_chain("2s", more="control: {mode: debug, paused_outputs: hold}")
        client = self.connect(daemon)
        for request in "debug.attach", "debug.pause":
            self.assertTrue(client.ask(request)["ok"])
        wait_for(lambda: len(set(self.sent()[-4:])) == 1, "repeated outputs")
        client.ask("debug.resume")
        self.wait_for_answers(self.answers().count(True) + 10)
        scans = [scan for scan, _ in itertools.groupby(self.scans())]
        self.assertEqual(scans, list(range(1, len(scans) + 1)))
        self.assertEqual((self.valve.states[-1], self.valve.watchdog_trips), (OP, 0))


class WithoutAWire(ChangingTest):
    def build_unruly(self, *flags: str) -> None:
        source = ROOT / "tests/system/unruly_driver.c"
        build_driver(source, self.folder / "unruly.so", *flags)

    def recorded(self) -> list[int]:
        record = self.folder / "record"
        return [int(line) for line in record.read_text().split()] if record.exists() else []

    def test_a_simulated_wire_answers_in_the_next_scan(self) -> None:
        self.settings(
            "io: [{driver: simulation, task: cyc, period: 60s, lead: 5ms,\n"
            '  signals: [{input: "%IW0", from: "%QW0"}]}]'
        )
        daemon = self.boot(
            program(
                "VAR x AT %IW0 : INT; q AT %QW0 : INT; answers : INT; END_VAR",
                "IF x = q THEN answers := answers + 1; END_IF; q := q + 1;",
                interval="10ms",
            )
        )
        wait_for(lambda: numbers(daemon, "p.answers")[0] >= 50, "answers")

    def test_a_hung_driver_delays_no_scan(self) -> None:
        self.build_unruly()
        self.settings(
            "io: [{library: unruly.so, task: cyc, orders: orders, record: record,\n"
            "  hang_timeout: 100ms}]"
        )
        daemon = self.boot(plant("2ms"))
        wait_for(lambda: len(self.recorded()) > 3, "outputs")
        (self.folder / "orders").write_text("hang")
        wait_for(lambda: "has not returned" in (driver_status(daemon)["problem"] or ""), "the hang")
        daemon.wait_for_scans(100)
        before = self.recorded()
        (self.folder / "orders").unlink()
        daemon.wait_for_log("scans behind task cyc")
        wait_for(lambda: self.recorded()[-1] >= before[-1] + 100, "new outputs")
        self.assertEqual(self.recorded(), sorted(self.recorded()))
        self.assertGreaterEqual(driver_status(daemon)["lost_scans"], 100)
        wait_for_health(daemon, "ok")
        self.assertRegex(self.ctl("status").stdout, r"follows cyc: [1-9][\d,]+ scans lost")

    @needs_realtime
    def test_a_driver_runs_just_below_the_scan_except_while_it_spins(self) -> None:
        self.build_unruly()
        self.settings("io: [{library: unruly.so, task: cyc, orders: orders}]")
        daemon = self.boot(plant("2ms"))
        self.assertEqual(worker_priority(daemon), 79)
        (self.folder / "orders").write_text("spin")
        daemon.wait_for_log("has lost real-time priority")
        self.assertEqual(worker_priority(daemon), 0)
        (self.folder / "orders").unlink()
        wait_for(lambda: worker_priority(daemon) == 79, "real-time priority")

    @needs_realtime
    def test_a_less_urgent_resource_runs_below_the_driver(self) -> None:
        self.settings(
            "resources: {two: {priority: 40}}\nio: [{driver: simulation, task: one.a, lead: 500us}]"
        )
        daemon = self.boot(TWO_RESOURCES)
        self.assertEqual([each["priority"] for each in daemon.status()["resources"]], [80, 40])
        self.assertEqual(worker_priority(daemon), 79)

    def test_a_driver_of_revision_1_works_beside_one_that_follows(self) -> None:
        self.build_unruly(f"-I{ROOT}/tests/fixtures/driver-1")
        self.settings(
            "io: [{library: unruly.so, record: record}, {driver: simulation, task: cyc}]\n"
            "safe_outputs: {p.q: 7}\nsafe_timeout: 3s"
        )
        daemon = self.boot(program("VAR x AT %IW0 : INT; q AT %QW0 : INT; END_VAR", "q := x + 1;"))
        wait_for(lambda: self.recorded()[-1:] == [43], "the answer")
        daemon.ask("stop")
        self.assertEqual(self.recorded(), [7, 43, 7])

    def test_a_driver_that_cannot_follow_refuses_the_key(self) -> None:
        self.build_unruly(f"-I{ROOT}/tests/fixtures/driver-1")
        self.settings("io: [{library: unruly.so, task: cyc}]")
        self.compile(plant())
        result = self.execute(BIN / "plcvm", "check", self.config)
        self.assertEqual(result.returncode, 2)
        self.assertRegex(result.stderr, r"line1\.yaml:\d+.*unknown key 'task'")
