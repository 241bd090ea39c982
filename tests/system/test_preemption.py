"""A fast task beside a slow one under the daemon, with and without `realtime.preemption`."""

import json
import os
import unittest
from pathlib import Path

import iplc
from changing import ChangingTest, numbers
from field import FieldTest, wait_for_health
from harness import BIN, Client, Daemon, has_thread_sanitizer, succeeds, wait_for
from modbus_peers import RawClient

# The slow scan lasts for as many turns as `work` says, and checks that its view holds still. In any
# state that is published, `first` equals `second`.
PLANT = """PROGRAM Fast
VAR torn : DINT; END_VAR VAR RETAIN scans : DINT; END_VAR
scans := scans + 1;
ticks := ticks + 1;
IF first <> second THEN torn := torn + 1; END_IF;
fast_lamp := TRUE;
echo := setpoint;
END_PROGRAM
PROGRAM Slow
VAR i, before, moved, rounds : DINT; work : DINT := 2000000; d : DINT := 1; END_VAR
before := ticks;
first := first + 1;
FOR i := 1 TO work DO
    IF ticks <> before THEN moved := moved + 1; END_IF;
END_FOR;
second := second + 1 / d;
rounds := rounds + 1;
slow_lamp := TRUE;
END_PROGRAM
VAR_GLOBAL ticks : DINT; fast_lamp AT %QX0.0 : BOOL; slow_lamp AT %QX0.1 : BOOL;
    setpoint AT %MW0 : INT; echo AT %QW1 : INT; END_VAR
VAR_GLOBAL RETAIN first, second : DINT; END_VAR
CONFIGURATION line RESOURCE res ON PLC
    TASK quick(INTERVAL := T#1ms, PRIORITY := 1);
    TASK long(INTERVAL := T#200ms, PRIORITY := 5);
    PROGRAM f WITH quick : Fast;
    PROGRAM s WITH long : Slow;
END_RESOURCE END_CONFIGURATION
"""
WORK = "work : DINT := 2000000"
# The thread sanitizer has spin locks. On two CPUs, two SCHED_FIFO threads can spin for ever on one
# that a third, of lower priority, holds.
USES_FIFO = not has_thread_sanitizer() and succeeds("chrt", "-f", "80", "true")
PRIORITY = 80 if USES_FIFO else 0
PREEMPTION = f"realtime: {{preemption: true, priority: {PRIORITY}}}\nretain: {{interval: 20ms}}"
TWO_LEVELS = """TASK quick(INTERVAL := T#1ms, PRIORITY := 1); PROGRAM f WITH quick : Main;
TASK long(INTERVAL := T#9ms, PRIORITY := 5); PROGRAM s WITH long : Main;"""
# The fast task counts the scans in which its input is the last scan's output.
ANSWER = "IF %IW0 = %QW1 THEN answers := answers + 1; END_IF; echo := echo + 1;"
ANSWERING = (
    PLANT.replace("echo := setpoint;", ANSWER)
    .replace("VAR torn", "VAR answers, torn")
    .replace("T#1ms", "T#10ms")
)


def more_tasks(count: int) -> str:
    """Each has a priority of its own."""
    return " ".join(f"TASK t{n}(INTERVAL := T#1s, PRIORITY := {10 + n});" for n in range(count))


def threads(daemon: Daemon) -> dict[str, int]:
    """The kernel's priority of each dispatch thread."""
    tasks = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    names = {int(path.name): (path / "comm").read_text().strip() for path in tasks}
    return {n: os.sched_getparam(i).sched_priority for i, n in names.items() if "plc-res" in n}


class Preemption(ChangingTest, FieldTest):
    def plant(self, more: str = "", source: str = PLANT) -> Daemon:
        self.settings(f"{PREEMPTION}\n{more}")
        return self.boot(source)

    def assert_views_were_stable(self, daemon: Daemon) -> None:
        daemon.wait_for_scans(2, task=1)
        self.assertEqual(numbers(daemon, "f.torn", "s.moved"), [0, 0])

    def attach(self, daemon: Daemon, text: str) -> Client:
        client = self.connect(daemon)
        self.assertTrue(client.ask("debug.attach")["ok"])
        line = next(n for n, line in enumerate(PLANT.splitlines(), 1) if text in line)
        client.ask("debug.breakpoints", file="line1.st", breakpoints=[{"line": line}])
        wait_for(lambda: client.ask("debug.state")["stop"], "a stop")
        return client

    def test_each_level_has_a_track_in_a_chrome_trace(self) -> None:
        self.plant(source=PLANT.replace(WORK, "work : DINT := 1").replace("T#200ms", "T#20ms"))
        output = self.ctl("events", "--follow", "--count", "4000", "--format", "chrome").stdout
        entries = json.loads(output)["traceEvents"]
        tracks = {e["tid"]: e["args"]["name"] for e in entries if e["name"] == "thread_name"}
        scans = {(e["name"], tracks[e["tid"]]) for e in entries if e["name"] in ("quick", "long")}
        self.assertEqual(scans, {("quick", "res, priority 1"), ("long", "res, priority 5")})

    def test_the_fast_task_and_its_io_go_on_during_a_slow_scan(self) -> None:
        """Without real-time priority, so that the endless scan leaves the machine usable."""
        port = self.reserve_port()
        self.config.write_text(
            "container: line1.plcb\nengine: interpreter\nrealtime: {preemption: true, priority: 0}\n"
            f'watchdog: {{timeout: 20s}}\nio: [{{driver: modbus-server, listen: "127.0.0.1:{port}"}}]'
        )
        daemon = self.boot(PLANT.replace(WORK, "work : DINT := 2000000000"))
        wait_for_health(daemon, "ok")
        client = RawClient(port)
        self.addCleanup(client.socket.close)
        self.assertEqual(client.ask("06 0400 002A"), "0604 0000 2A")
        wait_for(lambda: client.ask("03 0001 0001") == "0302 002A", "the echo")
        daemon.wait_for_scans(20)
        self.assertEqual(client.ask("01 0000 0002"), "0101 01")
        self.assertEqual(numbers(daemon, "first", "f.torn"), [0, 0])
        self.assertEqual(daemon.task(1)["scans"], 0)
        self.kill(daemon)

    def test_a_driver_follows_the_fast_task_during_a_slow_scan(self) -> None:
        """The driver's own period is too long to give any of the answers."""
        self.config.write_text(
            "container: line1.plcb\nengine: interpreter\nrealtime: {preemption: true, priority: 0}\n"
            "watchdog: {timeout: 60s}\nio: [{driver: simulation, task: quick, period: 60s,\n"
            '  lead: 5ms, signals: [{input: "%IW0", from: "%QW1"}]}]'
        )
        source = ANSWERING.replace(WORK, "work : DINT := 2000000000")
        daemon = self.boot(source)
        self.wait_for_answers(daemon, 30)
        self.assertEqual(daemon.task(1)["scans"], 0)
        self.assertEqual(daemon.status()["io"][0]["task"], "quick")
        self.kill(daemon)

    def test_a_driver_follows_its_task_to_another_level(self) -> None:
        self.settings(
            f"{PREEMPTION}\nio: [{{driver: simulation, task: quick, period: 60s, lead: 5ms,\n"
            '  signals: [{input: "%IW0", from: "%QW1"}]}]'
        )
        source = ANSWERING.replace(WORK, "work : DINT := 1000")
        daemon = self.boot(source.replace("PRIORITY := 1", "PRIORITY := 5"))
        for priority in 9, 1:
            self.compile(source.replace("PRIORITY := 1", f"PRIORITY := {priority}"))
            daemon.ask("reload")
            self.wait_for_answers(daemon, daemon.get("f.answers") + 20)
        self.assert_views_were_stable(daemon)

    def wait_for_answers(self, daemon: Daemon, count: int) -> None:
        wait_for(lambda: daemon.get("f.answers") >= count, "answers")

    def test_views_are_stable_on_both_engines(self) -> None:
        for engine in ("interpreter", "native"):
            self.settings(PREEMPTION)
            self.config.write_text(self.config.read_text().replace("interpreter", engine))
            daemon = self.boot(PLANT)
            self.assert_views_were_stable(daemon)
            status = daemon.status()
            self.assertEqual((status["preemption"], status["engine"]), (True, engine))
            self.assertEqual([resource["name"] for resource in status["resources"]], ["res"])
            self.assertEqual(daemon.terminate(), 0)

    @unittest.skipUnless(USES_FIFO, "needs SCHED_FIFO")
    def test_threads_follow_the_priorities_through_a_reload(self) -> None:
        daemon = self.plant()
        self.assertEqual(threads(daemon), {"plc-res0": 80, "plc-res1": 78, "plc-res2": 77})
        urgent = "TASK new(INTERVAL := T#5ms, PRIORITY := 0); PROGRAM n WITH new : Idle;"
        source = PLANT.replace("    PROGRAM f WITH", f"{urgent} PROGRAM f WITH")
        self.compile(f"PROGRAM Idle END_PROGRAM {source}")
        daemon.ask("reload")
        daemon.wait_for_scans(task=2)
        self.assertEqual(threads(daemon), {"plc-res0": 78, "plc-res1": 77, "plc-res2": 80})
        self.assertEqual([t["thread_priority"] for t in daemon.status()["tasks"]], [78, 77, 80])

    @unittest.skipUnless(USES_FIFO, "needs SCHED_FIFO")
    def test_a_level_that_always_overruns_starves_no_start_or_reload(self) -> None:
        """The overload ends by itself after ten seconds."""
        cpu = max(os.sched_getaffinity(0))
        self.settings(f"realtime: {{preemption: true, cpu: {cpu}}}")
        source = PLANT.replace("T#200ms", "T#100us").replace(
            "slow_lamp := TRUE;", "IF ticks > 10000 THEN work := 0; END_IF;"
        )
        daemon = self.boot(source)
        daemon.wait_for_scans(5, task=1)
        self.compile(source.replace("VAR torn", "VAR pad, torn"))
        daemon.ask("reload")
        self.assertGreater(daemon.get("s.work"), 0)
        self.assertEqual(daemon.terminate(), 0)

    def test_no_count_is_lost_in_reloads_restarts_and_the_daemons_end(self) -> None:
        daemon = self.plant()
        for version in range(4):
            self.compile(PLANT.replace("VAR torn", f"VAR pad : ARRAY[0..{version}] OF LINT; torn"))
            daemon.ask("reload")
            self.assert_views_were_stable(daemon)
        daemon.ask("stop")
        fast, slow = daemon.task(0)["scans"], daemon.task(1)["scans"]
        self.assertEqual(numbers(daemon, "ticks", "f.scans", "second"), [fast, fast, slow])
        daemon.ask("restart")
        self.assert_views_were_stable(daemon)
        self.assertEqual(daemon.terminate(), 0)
        stored = self.stored()
        self.assertEqual(stored["first"], stored["second"])
        self.assertGreater(int(stored["second"]), slow)

    def test_a_fault_publishes_nothing_and_replays(self) -> None:
        daemon = self.plant()
        daemon.ask("force", name="setpoint", value="9")
        self.assert_views_were_stable(daemon)
        daemon.set("s.d", 0)
        fault = daemon.wait_for_fault()
        self.assertEqual((fault["task"], fault["resource"]), ("long", "res"))
        first, second, rounds, echo = numbers(daemon, "first", "second", "s.rounds", "echo")
        self.assertEqual((first, second, echo), (rounds, rounds, 9))
        wait_for(Path(fault["recording"]).exists, "the recording")
        replay = [BIN / "plcvm", "replay", fault["recording"], "--watchdog", "20s"]
        self.assertIn("bit for bit", self.execute(*replay).stderr)
        corrected = self.folder / "corrected.plcb"
        for lamp, differs in (("TRUE", False), ("FALSE", True)):
            source = PLANT.replace("1 / d", "1").replace("slow_lamp := TRUE", f"slow_lamp := {lamp}")
            self.compile(source, corrected)
            result = self.execute(*replay, "--against", corrected)
            self.assertEqual("slow_lamp is FALSE" in result.stderr, differs, result.stderr)

    def test_the_tasks_of_an_ironplc_container_get_levels(self) -> None:
        container = iplc.Program()
        for name in ("ticks", "seen", "rounds", "go", "events", "share"):
            container.variable(name)
        container.variable("d", 1)
        count, assign = container.count, container.assign
        container.task(count("ticks"), assign("seen", "rounds"), interval_us=2000)
        divide = container.divide("share", "ticks", "d")
        container.task(count("rounds"), divide, interval_us=20_000, priority=3)
        container.task(count("events"), assign("go", 0), kind=iplc.EVENT, single="go", priority=2)
        settings = f"state_dir: state\nwatchdog: {{timeout: 20s}}\n{PREEMPTION}"
        daemon = self.start(container.assemble(), settings)
        self.assertEqual(len(threads(daemon)), 4)
        daemon.set("go", 1)
        wait_for(lambda: numbers(daemon, "events", "go") == [1, 0], "the event")
        wait_for(lambda: min(numbers(daemon, "seen", "share")) > 0, "values in both directions")
        daemon.set("d", 0)
        fault = daemon.wait_for_fault()
        self.assertEqual(daemon.get("rounds"), daemon.task(1)["scans"] - 1)
        wait_for(Path(fault["recording"]).exists, "the recording")
        replay = [BIN / "plcvm", "replay", fault["recording"], "--watchdog", "20s"]
        self.assertIn("bit for bit", self.execute(*replay).stderr)

    def test_a_paused_scan_keeps_its_view(self) -> None:
        daemon = self.plant("control: {mode: debug}", PLANT.replace(WORK, "work : DINT := 100000"))
        client = self.attach(daemon, "second := second")

        def evaluate(text: str) -> int:
            reply = client.ask("debug.evaluate", expression=text, frame=0)
            self.assertTrue(reply["ok"], reply)
            return int(reply["value"])

        self.assertEqual(evaluate("ticks"), evaluate("before"))
        self.assertEqual(evaluate("first"), evaluate("second") + 1)
        self.assertEqual(daemon.get("first"), daemon.get("second"))
        for name, value in (("first", 1001), ("second", 1000)):
            self.assertTrue(client.ask("debug.set", expression=name, value=value)["ok"])
        client.ask("debug.detach")
        self.assert_views_were_stable(daemon)
        self.assertGreater(daemon.get("second"), 1000)

    def test_check_names_two_writers_and_refuses_what_cannot_run(self) -> None:
        self.settings(PREEMPTION)
        self.compile(PLANT)
        self.assertNotIn("both write", self.execute(BIN / "plcvm", "check", self.config).stderr)
        self.compile(PLANT.replace("slow_lamp := TRUE", "ticks := 0; %QX0.0 := FALSE"))
        result = self.execute(BIN / "plcvm", "check", self.config)
        self.assertEqual(result.returncode, 0)
        for name in ("ticks", "fast_lamp"):
            self.assertIn(f"tasks quick and long may both write {name};", result.stderr)
        self.settings("realtime: {preemption: true, priority: 2}")
        result = self.execute(BIN / "plcvm", "check", self.config)
        self.assertEqual(result.returncode, 2)
        self.assertIn("needs a real-time priority of at least 3", result.stderr)

    def assert_needs_no_preemption(self, source: str, refusal: str) -> None:
        self.compile(source)
        self.settings("")
        self.assertEqual(self.execute(BIN / "plcvm", "check", self.config).returncode, 0)
        self.settings(PREEMPTION)
        result = self.execute(BIN / "plcvm", "check", self.config)
        self.assertEqual(result.returncode, 2)
        self.assertRegex(result.stderr, rf"line1\.yaml:\d+.*realtime\.preemption: .*{refusal}")

    def test_two_levels_cannot_use_one_end_of_a_channel(self) -> None:
        for call, other_end, verb in (
            ("TRY_SEND(orders, n)", "RECEIVE(orders, x)", "send on"),
            ("TRY_RECEIVE(orders, n)", "SEND(orders, x)", "receive from"),
        ):
            self.assert_needs_no_preemption(
                f"""VAR_GLOBAL orders : CHANNEL[2] OF DINT; END_VAR
                PROGRAM Main VAR n : DINT; END_VAR {call}; END_PROGRAM
                SEQUENCE Peer VAR x : DINT; END_VAR {other_end}; END_SEQUENCE
                CONFIGURATION line RESOURCE res ON PLC {TWO_LEVELS} SEQUENCE q : Peer;
                END_RESOURCE END_CONFIGURATION""",
                f"tasks on two threads {verb} channel orders",
            )

    def test_two_levels_cannot_share_a_global_whose_name_another_resource_has(self) -> None:
        self.assert_needs_no_preemption(
            f"""PROGRAM Main VAR_EXTERNAL g : DINT; END_VAR g := g + 1; END_PROGRAM
            CONFIGURATION line
            RESOURCE one ON PLC VAR_GLOBAL g : DINT; END_VAR {TWO_LEVELS} END_RESOURCE
            RESOURCE two ON PLC VAR_GLOBAL g : DINT; END_VAR PROGRAM p : Main; END_RESOURCE
            END_CONFIGURATION""",
            "tasks of different priorities use one.g, and another resource has",
        )

    def test_the_number_of_levels_is_limited(self) -> None:
        source = PLANT.replace("    PROGRAM f WITH", f"{more_tasks(15)} PROGRAM f WITH")
        self.assert_needs_no_preemption(source, "needs a thread, and 16 are the limit")

    def test_a_reload_adds_only_one_priority_and_a_trace_takes_one_level(self) -> None:
        daemon = self.plant()
        self.compile(PLANT.replace("    PROGRAM f WITH", f"{more_tasks(2)} PROGRAM f WITH"))
        self.assertIn("more priorities than its 3 threads", str(daemon.try_ask("reload")["error"]))
        refusal = daemon.try_ask("trace", names=["f.scans", "s.rounds"])
        self.assertIn("run on different threads", str(refusal["error"]))
        daemon.ask("trace", names=["f.scans", "second"])
        self.assert_views_were_stable(daemon)

    def test_without_it_the_long_scan_and_the_key_are_named(self) -> None:
        daemon = self.boot(PLANT)
        delay = wait_for(lambda: daemon.task()["delayed_by"], "a long scan")
        self.assertEqual(delay["task"], "long")
        self.assertRegex(self.ctl("status").stdout, "quick: .* task long; realtime.preemption")
        daemon.wait_for_log("scan of task long; realtime.preemption: true")


if __name__ == "__main__":
    unittest.main()
