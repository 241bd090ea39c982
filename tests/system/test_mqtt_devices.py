"""MQTT with devices that choose their own payloads, and with brokers that have their own rules."""

import json
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import test_mqtt
from field import end, entry, program, text_of, wait_for_health, wait_for_value
from harness import TIMEOUT, Daemon, wait_for
from test_mqtt import PLANT, STATUS

METER = program(
    """volts AT %IW0 : INT; is_on AT %IX2.0 : BOOL; watts AT %ID1 : REAL; pump AT %QX0.0 : BOOL;
    bound : INT; setpoint : INT; label : STRING[12]; valid : BOOL; torn : BOOL; best : INT;""",
    "torn := torn OR bound <> setpoint; IF valid THEN best := MAX(best, volts); END_IF;",
)


class DeviceTest(test_mqtt.MqttTest):
    def start_meter(self, settings: str) -> Daemon:
        config = self.write_plant(METER, self.bridge(settings))
        config.write_text(config.read_text() + 'bindings: {bound: "%IW9"}\n')
        daemon = self.spawn(config)
        daemon.wait_until_ready()
        wait_for(lambda: entry(daemon)["health"] in ("ok", "degraded"), "the connection")
        return daemon

    def wait_for_counts(self, daemon: Daemon, counts: str) -> None:
        wait_for(lambda: counts in entry(daemon)["description"], counts)
        daemon.wait_for_scans()


class Inputs(DeviceTest):
    def setUp(self) -> None:
        super().setUp()
        self.broker = self.start_broker()

    def test_an_input_by_name_is_an_input(self) -> None:
        self.send("volts", b"42", "-r")
        self.send("both", b'{"bound": 7, "setpoint": 8}', "-r")
        daemon = self.start_meter(
            """stale: zero, subscribe: [{topic: volts, variable: volts},
            {topic: both, variables: [bound, setpoint]}]"""
        )
        for _ in range(2):
            wait_for_value(daemon, "volts", 42)
            wait_for_value(daemon, "bound", 7)
            self.assertEqual(daemon.get("setpoint"), 0)
            daemon.ask("restart")
            daemon.wait_for_scans()
        end(self.broker)
        wait_for_value(daemon, "volts", 0)
        wait_for_value(daemon, "bound", 0)

    def test_inputs_and_writes_of_one_message_arrive_in_one_round(self) -> None:
        daemon = self.start_meter("subscribe: [{topic: both, variables: [bound, setpoint]}]")
        burst = "".join(f'{{"bound": {n}, "setpoint": {n}}}\n' for n in range(1, 201))
        self.tool("mosquitto_pub", "both", "-q", "1", "-l", data=burst.encode())
        wait_for_value(daemon, "bound", 200)
        self.assertEqual(text_of(daemon, "torn"), "FALSE")

    def test_a_halt_locks_outputs_but_not_inputs(self) -> None:
        daemon = self.start_meter(
            """subscribe: [{topic: pump, variable: pump}, {topic: volts, variable: volts}],
            publish: [{topic: seen, at: "%IW0", retain: true}]"""
        )
        daemon.ask("stop")
        self.wait_for_retained(STATUS, b"halted")
        self.send("pump", b"true")
        daemon.wait_for_log("outputs cannot be written while the program is not running")
        self.send("volts", b"258")
        self.wait_for_retained("seen", b"\x02\x01")

    def test_each_member_has_its_own_age(self) -> None:
        daemon = self.start_meter(
            """stale: zero, subscribe: [{topic: tele, max_age: 1s, valid: valid,
            members: [{member: v, variable: volts}, {member: w, variable: watts}]}]"""
        )

        def shows(message: bytes, *values: str) -> bool:
            self.send("tele", message)
            return tuple(text_of(daemon, name) for name in ("volts", "watts", "valid")) == values

        wait_for(lambda: shows(b'{"v": 1, "w": 2.5}', "1", "2.5", "TRUE"), "both values")
        wait_for(lambda: shows(b'{"v": 3, "w": null}', "3", "0", "FALSE"), "one stale value")

    def test_a_message_that_waited_is_not_fresh(self) -> None:
        daemon = self.start_meter(
            "timeout: 60s, subscribe: [{topic: v, variable: volts, max_age: 1s, valid: valid}]"
        )
        daemon.process.send_signal(signal.SIGSTOP)
        self.addCleanup(daemon.process.send_signal, signal.SIGCONT)
        self.send("v", b"9")
        time.sleep(1.1)
        daemon.process.send_signal(signal.SIGCONT)
        self.wait_for_counts(daemon, " 1 applied")
        self.assertEqual((daemon.get("volts"), daemon.get("best")), (9, 0))

        def is_taken() -> bool:
            self.send("v", b"5")
            return daemon.get("best") == 5

        wait_for(is_taken, "a fresh value")


class Payloads(DeviceTest):
    def setUp(self) -> None:
        super().setUp()
        self.start_broker()

    def test_members_are_picked_and_the_rest_is_ignored(self) -> None:
        daemon = self.start_meter(
            r"""subscribe: [{topic: stat, variable: is_on, format: text},
            {topic: tele, members: [{member: ENERGY.Voltage, variable: volts},
                {member: "ENERGY.Power[1]", variable: watts}, {member: POWER, variable: IS_ON},
                {member: 'list[0].a\.b', variable: label}]}]"""
        )
        self.send(
            "tele",
            b"""{"Time": "2026-01-02T03:04:05", "Wifi": null, "Id": 99999999999999999999999,
            "Odd": "\\u0000", "Odd": [], "POWER": "ON", "list": [{"a.b": "found"}, 3],
            "ENERGY": {"Voltage": "230", "Power": [1, 41.5]}}""",
        )
        wanted = {"volts": "230", "watts": "41.5", "is_on": "TRUE", "label": "'found'"}
        for name, value in wanted.items():
            wait_for_value(daemon, name, value)

        for ignored in b"{}", b"[]", b'{"ENERGY": 5, "POWER": null, "list": {"0": 1}}':
            self.send("tele", ignored)
        for member in [
            b'"POWER": "TOGGLE"',
            b'"POWER": 2',
            b'"POWER": {}',
            b'"ENERGY": {"Voltage": 40000}',
            b'"ENERGY": {"Voltage": 1.5}',
            b'"ENERGY": {"Power": [0, "NaN"]}',
            b'"ENERGY": {"Power": [0, "unavailable"]}',
        ]:
            self.send("tele", b'{"list": [{"a.b": "wrong"}], %s}' % member)
        self.send("tele", b'{"list": [{"a.b": "a\\u0000b"}]}')
        self.wait_for_counts(daemon, " 1 applied, 8 refused, 3 ignored")
        self.assertEqual({name: text_of(daemon, name) for name in wanted}, wanted)
        self.send("stat", b"OFF")
        wait_for_value(daemon, "is_on", "FALSE")

    def test_bare_words_and_text_are_taken(self) -> None:
        daemon = self.start_bridge(
            """subscribe: [{topic: plain, variable: flag},
            {topic: door, variable: flag, payload_on: open, payload_off: closed},
            {topic: label, variable: label, format: text},
            {topic: level, variable: level, format: text},
            {topic: small, variable: small, format: text},
            {topic: delay, variable: delay, format: text}]"""
        )
        for topic, payload, name, value in [
            ("plain", b"ON", "flag", "TRUE"),
            ("plain", b"0", "flag", "FALSE"),
            ("plain", b"1\r\n", "flag", "TRUE"),
            ("plain", b"off", "flag", "FALSE"),
            ("door", b"OPEN", "flag", "TRUE"),
            ("label", b'"12" x', "label", "'\"12\" x'"),
            ("label", b"", "label", "''"),
            ("level", b" 21\n", "level", "21"),
            ("small", b"7.0", "small", "7"),
            ("delay", b"T#2s", "delay", "T#2000ms"),
        ]:
            self.send(topic, payload)
            wait_for_value(daemon, name, value)
        for topic, payload in [
            ("plain", b"OFFSET"),
            ("door", b"OFF"),
            ("label", b"\xff"),
            ("label", b"a\0b"),
            ("level", b""),
            ("level", b"21,5"),
            ("small", b"128"),
        ]:
            self.send(topic, payload)
        self.wait_for_counts(daemon, " 10 applied, 7 refused")
        daemon.wait_for_log("flag takes 'open' or 'closed'")

    def test_bare_words_text_and_members_are_published(self) -> None:
        daemon = self.start_bridge(
            """publish: [{topic: power, variable: lamp, format: text, retain: true},
            {topic: digit, variable: lamp, payload_on: 1, payload_off: 0, retain: true},
            {topic: label, variable: label, format: text, retain: true},
            {topic: set, retain: true, members: [{member: color.x, variable: level},
                {member: state, variable: lamp, payload_on: "ON", payload_off: "OFF"},
                {member: color.more.n, variable: lamp, payload_on: 1, payload_off: 0},
                {member: color.y, variable: small}]}]"""
        )
        self.wait_for_retained(STATUS, b"running")
        for topic, payload in ("power", b"ON"), ("digit", b"1"), ("label", b'a "b"\n'):
            self.assertEqual(self.next_message(topic), payload)
        self.assertEqual(
            json.loads(self.next_message("set")),
            {"color": {"x": 0.1, "more": {"n": 1}, "y": -4}, "state": "ON"},
        )
        daemon.set("divisor", 0)
        self.wait_for_retained("power", b"OFF")
        self.wait_for_retained("digit", b"0")

    def test_mistakes_are_named_with_their_line(self) -> None:
        many = ", ".join(f"{{member: m{n}, variable: flag}}" for n in range(257))
        for cause, topic in [
            ("dots between them", "variable: flag, member: a..b"),
            ("dots between them", 'variable: flag, member: "a[x]"'),
            ("more than 16 steps", f"variable: flag, member: a{'.a' * 16}"),
            ("more than 256 members", f"members: [{many}]"),
            ("element of an array", 'variable: flag, member: "a[0]"'),
            ("overlap", "members: [{member: a, variable: flag}, {member: a.b, variable: small}]"),
            ("'member' and 'variable'", "members: [{member: a}]"),
            ("only JSON", "variable: flag, member: a, format: text"),
            ("go together", "variable: flag, payload_on: up"),
            ("must differ", "variable: flag, payload_on: up, payload_off: UP"),
            ("goes with a BOOL", "variable: small, payload_on: up, payload_off: down"),
        ]:
            settings = f"driver: mqtt, broker: localhost, publish: [{{topic: a, {topic}}}]"
            self.assert_refused(PLANT, cause, settings)


class Brokers(DeviceTest):
    def test_a_broker_that_refuses_retained_messages(self) -> None:
        self.start_broker("retain_available false")
        command = ["mosquitto_sub", "-h", "127.0.0.1", "-p", str(self.port), "-t", STATUS]
        daemon = self.start_bridge("retain_status: false, refresh: 50ms")
        words = self.folder / "words"
        with words.open("wb") as output:
            self.addCleanup(end, subprocess.Popen(command, stdout=output))
        wait_for(lambda: "running" in words.read_text(), "the repeated status")
        end(daemon.process)
        wait_for(lambda: words.read_text().endswith("offline\n"), "the last will")

    def test_a_tls_handshake_that_gets_no_answer_does_not_spin(self) -> None:
        self.make_certificate("server")
        with socket.create_server(("127.0.0.1", 0)) as silent:
            silent.settimeout(TIMEOUT)
            broker = f"127.0.0.1:{silent.getsockname()[1]}"
            daemon = self.start_plant(
                PLANT, self.bridge("ca_file: server.pem, timeout: 60s", broker)
            )
            with silent.accept()[0] as connection:
                connection.settimeout(TIMEOUT)
                self.assertEqual(connection.recv(1), b"\x16")
                before = worker_seconds(daemon)
                daemon.wait_for_scans(400)
                self.assertLess(worker_seconds(daemon) - before, 0.1)


def worker_seconds(daemon: Daemon) -> float:
    """The processor time that the first driver's thread has used."""
    threads = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    worker = next(each for each in threads if (each / "comm").read_text() == "plc-io0\n")
    fields = (worker / "stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
