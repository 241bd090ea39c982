"""Runtimes that share variables through Mosquitto."""

import json
import shutil
import signal
from pathlib import Path
from typing import Any

import test_mqtt
from field import end, entry, program, text_of, wait_for_health, wait_for_value
from harness import BIN, ROOT, Daemon, wait_for

NEVER_HEARD, GOOD, STALE, HALTED, LOST, MISMATCH, BROKER_DOWN, CONFLICT = range(8)
SENDER = program("count : DINT; twice : DINT;", "count := count + 1; twice := count * 2;")
RECEIVER = program(
    """count : DINT; twice : DINT; quality : USINT; good : BOOL; age : TIME; age_ms : LINT;
    torn : BOOL;""",
    "torn := torn OR twice <> count * 2; age_ms := TIME_TO_LINT(age);",
)
SUBSCRIPTIONS = """subscribe: [{from: "A:count", to: count, quality: quality, age: age},
    {from: "A:Double", to: twice, quality: good}]"""
PUBLICATIONS = "node: A, publish: [count, twice as double]"


class MeshTest(test_mqtt.MqttTest):
    def compile(self, source: Path) -> None:
        result = self.execute(BIN / "plcvmc", source)
        self.assertEqual(result.returncode, 0, result.stderr)

    def start_node(
        self, name: str, source: str, settings: str, port: int = 0, more: str = ""
    ) -> Daemon:
        (self.folder / f"{name}.st").write_text(source)
        self.compile(self.folder / f"{name}.st")
        config = self.folder / f"{name}.yaml"
        config.write_text(
            f"container: {name}.plcb\nengine: interpreter\nwatchdog: {{timeout: 60s}}\n"
            "realtime: {priority: 0}\n"  # so that a scan which hangs starves nothing
            f'io: [{{driver: mesh, broker: "127.0.0.1:{port or self.port}", backoff_max: 50ms,'
            f" {' '.join(settings.split())}}}]\n{more}"
        )
        daemon = self.spawn(config)
        daemon.wait_until_ready()
        return daemon

    def start_sender(self, name: str = "sender") -> Daemon:
        return self.start_node(name, SENDER, PUBLICATIONS)

    def start_receiver(self, settings: str = "") -> Daemon:
        return self.start_node("receiver", RECEIVER, f"{SUBSCRIPTIONS}, {settings}")

    def send_as_peer(self, values: dict[str, Any], **header: Any) -> None:
        usual = {"mesh": 1, "session": "s", "state": "running", "clock_ns": 0, "round_age_ns": 0}
        self.send("plcvm/mesh/A", json.dumps(usual | header | {"values": values}).encode())

    def wait_for_growth(self, daemon: Daemon, name: str, step: int) -> None:
        target = daemon.get(name) + step
        wait_for(lambda: daemon.get(name) >= target, f"{name} to grow")


class Values(MeshTest):
    def setUp(self) -> None:
        super().setUp()
        self.start_broker()

    def test_the_example_pair(self) -> None:
        folder = Path(shutil.copytree(ROOT / "etc/plcvm/examples", self.folder / "example"))
        daemons = []
        for name in "boiler", "dryer":
            self.compile(folder / f"{name}.st")
            config = folder / f"{name}.yaml"
            text = config.read_text().replace("localhost", f"localhost:{self.port}")
            config.write_text(text + "engine: interpreter\nwatchdog: {timeout: 60s}\n")
            daemons.append(self.spawn(config))
            daemons[-1].wait_until_ready()
        boiler, dryer = daemons
        wait_for_value(dryer, "main.belt", "TRUE")
        boiler.ask("stop")
        wait_for_value(dryer, "TempQuality", HALTED)
        self.assertEqual(text_of(dryer, "main.belt"), "FALSE")

    def test_no_bit_is_lost_there_and_back(self) -> None:
        values = {
            "least": {"type": "LINT", "value": str(-(2**63))},
            "most": {"type": "ULINT", "value": str(2**64 - 1)},
            "odd": {"type": "LREAL", "bits": "FFF4000000000123"},
            "zero": {"type": "REAL", "bits": "80000000"},
            "flag": {"type": "BOOL", "value": "TRUE"},
            "label": {"type": "STRING", "bits": "61FF0124"},
            "wide": {"type": "WSTRING", "bits": "D80020AC"},
            "letter": {"type": "CHAR", "bits": "00"},
            "span": {"type": "LTIME", "value": "LTIME#1ns"},
            "moment": {"type": "LDT", "value": "LDT#2026-01-02-03:04:05.123456789"},
            "mode": {"type": "Gear", "value": "Gear#fast"},
        }
        source = "TYPE Gear : (slow, fast); END_TYPE\n" + program(
            "".join(f"{name} : {value['type']}; " for name, value in values.items())
        )

        def relay(name: str, peer: str) -> Daemon:
            wanted = ", ".join(f'{{from: "{peer}:{each}", to: {each}}}' for each in values)
            settings = f"max_age: 1h, publish: [{', '.join(values)}], subscribe: [{wanted}]"
            return self.start_node(name, source, settings)

        first, second = relay("B", "A"), relay("C", "B")
        wait_for_health(first, "ok")
        self.send_as_peer(values)
        wait_for_value(second, "flag", "TRUE")

        def relayed() -> Any:
            found = json.loads(self.next_message("plcvm/mesh/C"))["values"]
            return found["flag"]["value"] == "TRUE" and found

        found = wait_for(relayed, "the values")
        for name in "least", "most", "odd", "zero", "label", "wide", "letter":
            self.assertEqual(found[name], found[name] | values[name])
        self.assertEqual(found["span"]["value"], "LTIME#0.000001ms")
        self.assertEqual(found["moment"], values["moment"])
        self.assertEqual(text_of(second, "mode"), "fast")

    def test_what_does_not_fit_is_reported_and_not_applied(self) -> None:
        receiver = self.start_receiver("max_age: 1h")
        wait_for_health(receiver, "ok")
        self.assertEqual(receiver.get("quality"), NEVER_HEARD)
        self.assertGreater(receiver.get("age_ms"), 2**42)
        double = {"double": {"type": "DINT", "value": "2"}}
        for cause, count in [
            ("is of type REAL, but count is of type DINT", {"type": "REAL", "bits": "3F800000"}),
            ("does not fit count", {"type": "DINT", "value": str(2**31)}),
            ("it has no value", {"type": "DINT"}),
            ("is not published", None),
        ]:
            self.send_as_peer(double | {"count": {"type": "DINT", "value": "1"}})
            wait_for_value(receiver, "quality", GOOD)
            self.send_as_peer(double | ({"count": count} if count else {}))
            wait_for_health(receiver, "degraded", cause)
            wait_for_value(receiver, "quality", MISMATCH)
            receiver.wait_for_log(cause)
            self.assertEqual((receiver.get("count"), text_of(receiver, "good")), (1, "TRUE"))

        seven = {"count": {"type": "DINT", "value": "7"}}
        self.send_as_peer(seven, mesh=2)
        self.send_as_peer(seven, clock_ns=2**63 - 1)
        self.send_as_peer(seven, state="asleep")
        self.send_as_peer(seven, session="s" * 33)
        for payload in b"", b"[]", b'{"mesh": 1}':
            self.send("plcvm/mesh/A", payload)
        wait_for(lambda: "7 refused" in entry(receiver)["description"], "the refusals")
        self.assertEqual(receiver.get("count"), 1)

    def test_time_spent_on_the_way_counts_as_age(self) -> None:
        receiver = self.start_receiver("max_age: 100s, stale: zero")
        wait_for_health(receiver, "ok")
        values = {"count": {"type": "DINT", "value": "1"}}
        self.send_as_peer(values, clock_ns=1000 * 10**9)
        wait_for_value(receiver, "count", 1)
        self.send_as_peer(values, clock_ns=940 * 10**9, round_age_ns=60 * 10**9)
        wait_for_value(receiver, "quality", STALE)
        self.assertGreaterEqual(receiver.get("age_ms"), 120_000)
        self.assertEqual(receiver.get("count"), 0)

    def test_mistakes_are_named_with_their_line(self) -> None:
        mesh = "driver: mesh, broker: localhost"
        self.assert_refused(RECEIVER, "without TLS", "driver: mesh, broker: broker.example")
        for cause, settings in [
            ("a node's name", "node: a/b"),
            ("published twice", "publish: [count, twice as COUNT]"),
            ("nothing", "publish: [nothing]"),
            ("'from' and 'to'", "subscribe: [{to: count}]"),
            ("NODE:NAME", 'subscribe: [{from: "+:count", to: count}]'),
            ("this node itself", 'subscribe: [{from: "plant:count", to: count}]'),
            ("TIME or LTIME", 'subscribe: [{from: "A:x", to: count, age: age_ms}]'),
            ("neither a BOOL", 'subscribe: [{from: "A:x", to: count, quality: age}]'),
            ("fed already", 'subscribe: [{from: "A:x", to: count}, {from: "B:x", to: count}]'),
        ]:
            self.assert_refused(RECEIVER, cause, f"{mesh}, {settings}")


class Outages(MeshTest):
    def test_a_peer_that_faults_freezes_dies_and_leaves(self) -> None:
        self.start_broker()
        receiver = self.start_receiver("max_age: 500ms, lost_after: 2s")
        sender = self.start_sender()
        self.wait_for_growth(receiver, "count", 100)
        sender.set("divisor", 0)
        wait_for_value(receiver, "quality", HALTED)
        sender.ask("restart")
        wait_for_value(receiver, "quality", GOOD)

        sender.process.send_signal(signal.SIGSTOP)
        wait_for_value(receiver, "quality", LOST)
        wait_for_health(receiver, "degraded", "A:count is from a peer that is lost")
        self.assertGreaterEqual(receiver.get("age_ms"), 2000)
        sender.process.send_signal(signal.SIGCONT)
        wait_for_value(receiver, "good", "TRUE")

        # This node's timeouts are so long that only a last will or a final message makes a peer
        # lost.
        patient = self.start_node("patient", RECEIVER, f"{SUBSCRIPTIONS}, max_age: 1h")
        wait_for_value(patient, "quality", GOOD)
        end(sender.process)
        wait_for_value(patient, "quality", LOST)
        self.assertGreater(patient.get("count"), 0)
        sender = self.start_sender()
        wait_for_value(patient, "quality", GOOD)
        self.assertEqual(sender.terminate(), 0)
        wait_for_value(patient, "quality", LOST)
        self.assertEqual(text_of(receiver, "torn"), "FALSE")

    def test_a_broker_that_comes_late_and_restarts(self) -> None:
        receiver = self.start_receiver()
        self.start_sender()
        for _ in range(2):
            wait_for_value(receiver, "quality", BROKER_DOWN)
            broker = self.start_broker()
            wait_for_value(receiver, "quality", GOOD)
            self.wait_for_growth(receiver, "count", 5)
            end(broker)
        wait_for_value(receiver, "quality", BROKER_DOWN)
        self.assertEqual(text_of(receiver, "good"), "FALSE")
        self.assertGreater(receiver.get("count"), 0)
        self.wait_for_growth(receiver, "age_ms", 200)

    def test_two_runtimes_with_one_name(self) -> None:
        self.start_broker()
        receiver = self.start_receiver("max_age: 1h")
        first = self.start_sender()
        wait_for_value(receiver, "quality", GOOD)
        second = self.start_sender("clone")
        wait_for_value(receiver, "quality", CONFLICT)
        for daemon in first, second:
            wait_for_health(daemon, "degraded", "another runtime also calls itself A")
        held = receiver.get("count")
        first.wait_for_scans(20)
        self.assertEqual(receiver.get("count"), held)
        first.terminate()
        wait_for_value(receiver, "quality", GOOD)
        wait_for_health(second, "ok")

    def test_login(self) -> None:
        users = self.folder / "users"
        self.execute("mosquitto_passwd", "-b", "-c", users, "plc", "open sesame")
        port = self.reserve_port()
        self.start_broker(f"listener {port} 127.0.0.1\npassword_file {users}")
        self.start_sender()
        (self.folder / "secret").write_text("let me in\n")
        settings = f"{SUBSCRIPTIONS}, username: plc, password_file: secret"
        receiver = self.start_node("receiver", RECEIVER, settings, port)
        wait_for_health(receiver, "failed", "not authorised")
        wait_for_value(receiver, "quality", BROKER_DOWN)
        (self.folder / "secret").write_text("open sesame\n")
        wait_for_value(receiver, "quality", GOOD)
