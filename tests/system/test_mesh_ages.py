"""Values in the mesh that are old, or of doubtful origin, must never look good."""

import json
import signal
import time
from typing import Any

import test_mesh
from field import end, entry, program, text_of, wait_for_health, wait_for_value
from harness import Daemon, wait_for
from test_mesh import CONFLICT, GOOD, LOST, PUBLICATIONS, RECEIVER, SENDER, STALE, SUBSCRIPTIONS

TWO_RESOURCES = """PROGRAM Counter
VAR count : DINT; hang : BOOL; END_VAR
count := count + 1;
WHILE hang DO count := count + 1; END_WHILE;
END_PROGRAM
CONFIGURATION plant
RESOURCE one ON PLC TASK a(INTERVAL := T#5ms, PRIORITY := 1); PROGRAM left WITH a : Counter;
END_RESOURCE
RESOURCE two ON PLC TASK b(INTERVAL := T#5ms, PRIORITY := 1); PROGRAM right WITH b : Counter;
END_RESOURCE
END_CONFIGURATION
"""
DIVISION = "count := count / BOOL_TO_DINT(NOT hang)"
SLOW_AND_FAST = """PROGRAM Slow
VAR_EXTERNAL total : DINT; END_VAR
total := total + 1;
END_PROGRAM
PROGRAM Fast
VAR_EXTERNAL total : DINT; END_VAR VAR seen : DINT; END_VAR
seen := total;
END_PROGRAM
CONFIGURATION plant
VAR_GLOBAL total : DINT; END_VAR
RESOURCE res ON PLC
TASK a(INTERVAL := T#1h, PRIORITY := 1); TASK b(INTERVAL := T#5ms, PRIORITY := 2);
PROGRAM slow WITH a : Slow; PROGRAM fast WITH b : Fast;
END_RESOURCE
END_CONFIGURATION
"""
# The program checks every round, which a test that polls could not.
WATCHER = program(
    """count : DINT; twice : DINT; quality : USINT; good : BOOL; age : TIME; age_ms : LINT;
    good_rounds : DINT; stale_rounds : DINT; oldest_good : LINT; largest_stale : DINT;""",
    """age_ms := TIME_TO_LINT(age);
    IF quality = 1 THEN good_rounds := good_rounds + 1; oldest_good := MAX(oldest_good, age_ms);
    ELSE largest_stale := MAX(largest_stale, count); END_IF;
    IF quality = 2 THEN stale_rounds := stale_rounds + 1; END_IF;""",
)


def milliseconds_since(moment: float) -> int:
    return int((time.monotonic() - moment) * 1000)


class AgeTest(test_mesh.MeshTest):
    def start_watcher(self, settings: str = "") -> Daemon:
        return self.start_node("watcher", WATCHER, f"{SUBSCRIPTIONS}, {settings}")

    def message_of(self, node: str) -> Any:
        return json.loads(self.next_message(f"plcvm/mesh/{node}"))

    def freeze(self, daemon: Daemon) -> None:
        daemon.process.send_signal(signal.SIGSTOP)
        self.addCleanup(daemon.process.send_signal, signal.SIGCONT)


class Ages(AgeTest):
    def test_a_resource_that_hangs_while_another_runs(self) -> None:
        self.start_broker()
        watcher = self.start_watcher()
        settings = "node: A, publish: [left.count as count, right.count as double]"
        sender = self.start_node("sender", TWO_RESOURCES, settings)
        self.addCleanup(end, sender.process)
        wait_for_value(watcher, "quality", GOOD)
        sender.set("left.hang", True)
        wait_for_value(watcher, "quality", STALE)
        self.wait_for_growth(watcher, "age_ms", 500)
        self.wait_for_growth(watcher, "twice", 10)
        wait_for_value(watcher, "good", "TRUE")
        # This is the only age that a node of the first release reads.
        self.assertGreater(self.message_of("A")["round_age_ns"], 10**9)

    def test_a_resource_that_halts_alone(self) -> None:
        self.start_broker()
        watcher = self.start_watcher()
        source = TWO_RESOURCES.replace("WHILE hang DO count := count + 1; END_WHILE", DIVISION)
        settings = "node: A, publish: [left.count as count, right.count as double]"
        sender = self.start_node("sender", source, settings, more="fault_scope: resource")
        wait_for_value(watcher, "quality", GOOD)
        sender.set("left.hang", True)
        wait_for_value(watcher, "quality", STALE)
        self.wait_for_growth(watcher, "twice", 10)
        wait_for_value(watcher, "good", "TRUE")
        sender.ask("restart", resource="one")
        wait_for_value(watcher, "quality", GOOD)

    def test_a_restarted_broker_gets_an_old_round(self) -> None:
        watcher = self.start_watcher()
        sender = self.start_node("sender", SENDER.replace("T#5ms", "T#1h"), PUBLICATIONS)
        wait_for_value(sender, "count", 1)
        made = time.monotonic()
        for _ in range(2):
            time.sleep(1.1)
            least_age = milliseconds_since(made)
            broker = self.start_broker()
            wait_for_value(watcher, "quality", STALE)
            wait_for_value(watcher, "count", 1)
            self.assertGreaterEqual(watcher.get("age_ms"), least_age)
            end(broker)
            wait_for_health(watcher, "failed")
        self.assertEqual(watcher.get("good_rounds"), 0)

    def test_a_slow_task_beside_a_fast_one(self) -> None:
        self.start_broker()
        watcher = self.start_watcher()
        self.start_node(
            "sender", SLOW_AND_FAST, "node: A, publish: [total as count, fast.seen as double]"
        )
        wait_for_value(watcher, "count", 1)
        wait_for_value(watcher, "quality", STALE)
        wait_for_value(watcher, "good", "TRUE")
        wait_for(lambda: self.message_of("A")["round_age_ns"] < 10**9 // 2, "a small common age")

    def test_a_frozen_subscriber_wakes_to_messages_of_a_restarted_peer(self) -> None:
        self.start_broker()
        watcher = self.start_watcher("keepalive: 1h, timeout: 60s")
        sender = self.start_sender()
        wait_for_value(watcher, "quality", GOOD)
        sender.terminate()
        wait_for_value(watcher, "quality", LOST)
        good_rounds = watcher.get("good_rounds")

        self.freeze(watcher)
        sender = self.start_node("sender", SENDER.replace("+ 1", "- 1"), PUBLICATIONS)
        wait_for(lambda: self.message_of("A")["state"] == "running", "the new session")
        self.freeze(sender)
        time.sleep(1.5)
        watcher.process.send_signal(signal.SIGCONT)
        wait_for(lambda: watcher.get("count") < 0, "the queued values")
        watcher.wait_for_scans()
        self.assertGreaterEqual(watcher.get("age_ms"), 1500)
        self.assertEqual(watcher.get("good_rounds"), good_rounds)

        sender.process.send_signal(signal.SIGCONT)
        wait_for_value(watcher, "quality", GOOD)

    def test_a_long_freeze_is_not_taken_for_a_drift_of_the_clocks(self) -> None:
        self.start_broker()
        watcher = self.start_watcher("keepalive: 1h, timeout: 60s, max_age: 1h")
        wait_for_health(watcher, "ok")
        self.send_as_peer({"count": {"type": "DINT", "value": "1"}}, clock_ns=0)
        wait_for_value(watcher, "count", 1)

        self.freeze(watcher)
        self.send_as_peer({"count": {"type": "DINT", "value": "2"}}, clock_ns=1)
        asleep = time.monotonic()
        time.sleep(3)
        least_age = milliseconds_since(asleep)
        watcher.process.send_signal(signal.SIGCONT)
        wait_for_value(watcher, "count", 2)
        watcher.wait_for_scans()
        self.assertGreaterEqual(watcher.get("age_ms"), least_age)

    def test_no_round_sees_a_good_value_that_is_too_old(self) -> None:
        self.start_broker()
        watcher = self.start_watcher("max_age: 300ms, lost_after: 1h, stale: zero, timeout: 60s")
        wait_for_health(watcher, "degraded")
        for session in range(5):
            good_rounds = watcher.get("good_rounds")

            def turns_good(session: int = session, before: int = good_rounds) -> bool:
                values = {"count": {"type": "DINT", "value": "7"}}
                self.send_as_peer(values, session=str(session), clock_ns=time.monotonic_ns())
                return watcher.get("good_rounds") > before

            wait_for(turns_good, "a good value")
            # The scan and the driver wake together, so the scan cannot count on the driver.
            self.freeze(watcher)
            time.sleep(0.35)
            watcher.process.send_signal(signal.SIGCONT)
            self.wait_for_growth(watcher, "stale_rounds", 1)
        self.assertLess(watcher.get("oldest_good"), 300)
        self.assertEqual(watcher.get("largest_stale"), 0)


class Names(AgeTest):
    def setUp(self) -> None:
        super().setUp()
        self.start_broker()

    def assert_conflict_lasts(self, watcher: Daemon) -> None:
        wait_for_value(watcher, "quality", CONFLICT)
        before = watcher.get("good_rounds"), watcher.get("count")
        watcher.wait_for_scans(400)
        self.assertEqual((watcher.get("good_rounds"), watcher.get("count")), before)

    def test_two_nodes_with_one_name_and_one_client_id(self) -> None:
        watcher = self.start_watcher()
        settings = f"{PUBLICATIONS}, client_id: clone"
        first, second = (self.start_node(name, SENDER, settings) for name in ("first", "second"))
        self.assert_conflict_lasts(watcher)
        for daemon in first, second:
            wait_for_health(daemon, "degraded", "may have the client_id clone")
        end(first.process)
        wait_for_value(watcher, "quality", GOOD)
        wait_for_health(second, "ok")

    def test_two_nodes_with_one_name_that_refresh_slowly(self) -> None:
        watcher = self.start_watcher("max_age: 100ms, lost_after: 200ms")
        settings = "node: A, publish: [divisor as count], refresh: 1h, max_age: 100ms"
        first = self.start_node("first", SENDER, settings)
        wait_for_value(watcher, "count", 1)
        wait_for_value(watcher, "quality", LOST)
        second = self.start_node("second", SENDER.replace(":= 1;", ":= 2;"), settings)
        self.assert_conflict_lasts(watcher)
        self.assertEqual(watcher.get("count"), 1)
        for daemon in first, second:
            wait_for_health(daemon, "degraded", "another runtime also calls itself A")
        first.terminate()
        wait_for_value(watcher, "count", 2)
        wait_for_health(second, "ok")

    def test_two_slow_nodes_that_do_not_answer_each_other(self) -> None:
        watcher = self.start_watcher("max_age: 100ms, lost_after: 200ms")
        wait_for_health(watcher, "degraded")

        def take_turn(number: int) -> None:
            values = {"count": {"type": "DINT", "value": str(number)}}
            self.send_as_peer(values, session="ab"[number % 2], clock_ns=time.monotonic_ns())
            time.sleep(0.4)

        for number in range(3):
            take_turn(number)
        wait_for(lambda: text_of(watcher, "quality") != str(GOOD), "the conflict")
        before = watcher.get("good_rounds"), watcher.get("count")
        for number in range(3, 8):
            take_turn(number)
        self.assertEqual((watcher.get("good_rounds"), watcher.get("count")), before)

    def test_restarts_in_a_row_are_no_conflict(self) -> None:
        watcher = self.start_watcher("max_age: 1h")
        for _ in range(3):
            sender = self.start_node("sender", SENDER, f"{PUBLICATIONS}, client_id: fixed")
            wait_for_value(watcher, "quality", GOOD)
            end(sender.process)
            wait_for_value(watcher, "quality", LOST)
        self.assertNotIn("two runtimes", watcher.log())


class Access(AgeTest):
    def test_a_node_whose_messages_the_broker_drops(self) -> None:
        rules = self.folder / "rules"
        rules.write_text("topic read plcvm/mesh/#\n")
        port = self.reserve_port()
        broker = self.start_broker(
            f"listener {port} 127.0.0.1\nallow_anonymous true\nacl_file {rules}"
        )
        listener = self.start_node("listener", RECEIVER, f"{SUBSCRIPTIONS}, max_age: 1h", port)
        settings = "node: A, publish: [count, twice as double], refresh: 1h, health: good"
        sender = self.start_node("sender", RECEIVER, settings, port)
        wait_for_health(sender, "degraded", "does not pass on this node's messages")
        wait_for_value(sender, "good", "FALSE")
        self.assertEqual(entry(listener)["health"], "ok")

        rules.write_text("topic readwrite plcvm/mesh/#\n")
        broker.send_signal(signal.SIGHUP)
        wait_for_health(sender, "ok")
        wait_for_value(sender, "good", "TRUE")
        wait_for_value(listener, "quality", GOOD)
