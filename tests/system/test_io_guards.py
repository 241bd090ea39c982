"""No output stays on that should not, and no value gets in that its type cannot hold."""

import json
from pathlib import Path

from changing import program
from field import FieldTest, entry, text_of, wait_for_health, wait_for_value
from harness import BIN, Client, Daemon, Json, wait_for
from modbus_peers import RawClient, TcpDevice

TYPED = program(
    """VAR RETAIN gear : INT(0..10); END_VAR
    VAR free AT %MW0 : INT; mode AT %MW1 : Mode; total AT %MD1 : DINT(0..100000) := 40000;
    raw AT %MW1 : INT; top AT %MX3.7 : BOOL; level AT %IW0 : INT(4..20) := 12; health : INT;
    aim : POINTER TO INT; END_VAR""",
    "aim := ADR(gear);",
    "TYPE Mode : (Idle := 1, Busy := 5) INT; END_TYPE",
    "5ms",
)

TWO_RESOURCES = """PROGRAM First VAR speed : INT; END_VAR
speed := 13;
END_PROGRAM
PROGRAM Second VAR RETAIN rounds : INT; END_VAR VAR done : BOOL; END_VAR
IF NOT done THEN rounds := rounds + 1; END_IF; done := TRUE;
END_PROGRAM
CONFIGURATION line
RESOURCE one ON PLC TASK a(INTERVAL := T#5ms, PRIORITY := 1); PROGRAM l WITH a : First; END_RESOURCE
RESOURCE two ON PLC TASK b(INTERVAL := T#5ms, PRIORITY := 1); PROGRAM r WITH b : Second;
END_RESOURCE END_CONFIGURATION
"""


class GuardTest(FieldTest):
    def device(self) -> TcpDevice:
        device = TcpDevice()
        self.addCleanup(device.close)
        return device

    def client_of(self, device: TcpDevice, settings: str) -> str:
        return f'driver: modbus-client, connect: "{device.address}", timeout: 10s, {settings}'

    def boot(self, source: str, *entries: str, control: str = "", more: str = "") -> Daemon:
        config: Path = self.write_plant(source, *entries)
        config.write_text(f"{config.read_text()}control: {{mode: debug, {control}}}\n{more}")
        daemon = self.spawn(config)
        daemon.wait_until_ready()
        daemon.wait_for_scans()
        return daemon

    def serve(self, source: str, blocks: str) -> tuple[Daemon, RawClient]:
        port = self.reserve_port()
        daemon = self.boot(
            source, f'driver: modbus-server, listen: "127.0.0.1:{port}", map: [{blocks}]'
        )
        client = RawClient(port)
        self.addCleanup(client.socket.close)
        return daemon, client

    def compile(self, source: str) -> None:
        (self.folder / "plant.st").write_text(source)
        result = self.execute(BIN / "plcvmc", self.folder / "plant.st")
        self.assertEqual(result.returncode, 0, result.stderr)

    def wait_for_stop(self, debugger: Client) -> None:
        wait_for(lambda: debugger.ask("debug.state")["stop"], "a stop")

    def pause_at(self, daemon: Daemon, line: int) -> Client:
        debugger = self.connect(daemon)
        self.assertTrue(debugger.ask("debug.attach")["ok"])
        debugger.ask("debug.breakpoints", file="plant.st", breakpoints=[{"line": line}])
        self.wait_for_stop(debugger)
        return debugger


class Outputs(GuardTest):
    WRITES = """write: [{table: coils, address: 0, at: "%QX0.0", count: 3},
        {table: holding_registers, address: 0, at: "%QW4", count: 2}]"""

    def test_a_removed_output_goes_off_and_the_dry_run_says_so(self) -> None:
        device = self.device()
        unit = device.unit
        variables = "VAR lamp AT %QX0.1 : BOOL; END_VAR"
        body = "%QX0.0 := TRUE; lamp := TRUE; %QW4 := 900; %QW5 := 1;"
        daemon = self.boot(program(variables, body), self.client_of(device, self.WRITES))
        wait_for(lambda: (unit.bits[:3], unit.registers[:2]) == ([1, 1, 0], [900, 1]), "outputs")

        self.compile(program(variables, "%QX0.2 := TRUE; %QW5 := 1;"))
        report = self.ctl("reload", "--dry-run").stdout
        self.assertIn("off    %QX0.0\noff    %QW4\n", report)
        self.assertIn("warning: p.lamp: no code assigns this output any more", report)
        reply: Json = json.loads(self.ctl("--json", "reload").stdout)
        self.assertEqual(reply["off"], [{"name": "%QX0.0"}, {"name": "%QW4"}])
        wait_for(lambda: (unit.bits[:3], unit.registers[:2]) == ([0, 1, 1], [0, 1]), "outputs")
        self.assertEqual(daemon.status()["state"], "running")

    def test_the_outputs_of_a_task_that_is_disabled_go_off(self) -> None:
        device = self.device()
        self.boot(program("", "%QW4 := 900;"), self.client_of(device, self.WRITES))
        wait_for(lambda: device.unit.registers[0] == 900, "the output")
        config = self.folder / "plant.yaml"
        config.write_text(config.read_text() + "tasks: {cyc: {enabled: false}}\n")
        self.assertIn("off    %QW4\n", self.ctl("reload").stdout)
        wait_for(lambda: device.unit.registers[0] == 0, "the output to go off")

    def test_a_device_that_fails_during_a_pause_makes_the_other_outputs_safe(self) -> None:
        vital, other = TcpDevice(), self.device()
        reads = 'on_error: fault, read: [{table: holding_registers, address: 0, at: "%IW0"}]'
        daemon = self.boot(
            program("", "%QW4 := 900;"),
            self.client_of(vital, reads),
            self.client_of(other, self.WRITES),
            more='safe_outputs: {"%QW4": 9}\n',
        )
        wait_for(lambda: other.unit.registers[0] == 900, "the output")
        debugger = self.pause_at(daemon, 3)
        vital.close()
        wait_for(lambda: other.unit.registers[0] == 9, "the safe output")
        self.assertEqual(daemon.status()["state"], "paused")
        debugger.ask("debug.resume")
        wait_for(lambda: daemon.status()["state"] == "faulted", "the fault")
        self.assertEqual(daemon.status()["fault"]["code"], "V4110")
        self.assertEqual(other.unit.registers[0], 9)

    def test_a_pause_in_the_first_round_shows_no_zeros(self) -> None:
        daemon, client = self.serve(
            TWO_RESOURCES,
            """{table: holding_registers, address: 0, variable: l.speed},
            {table: holding_registers, address: 1, variable: r.rounds}""",
        )
        debugger = self.pause_at(daemon, 2)
        # Which resource is first is a race, and only a round of the other one shows anything new.
        for _ in range(200):
            before = client.ask("03 0001 0001")
            daemon.ask("restart")
            self.wait_for_stop(debugger)
            speed, rounds = client.ask("03 0000 0002").split()[1:]
            self.assertEqual(speed, "000D")
            if rounds != before.split()[1] and text_of(daemon, "r.done") == "TRUE":
                return
        self.fail("the second resource never ran first")


class Values(GuardTest):
    def test_a_modbus_write_that_does_not_fit_gets_exception_3_and_changes_nothing(self) -> None:
        daemon, client = self.serve(
            TYPED,
            """{table: holding_registers, address: 0, variable: p.gear},
            {table: holding_registers, address: 1, at: "%MW0", count: 4},
            {table: coils, address: 0, at: "%MX2.0", count: 16}""",
        )
        self.assertEqual(client.ask("06 0000 0004"), "0600 0000 04")
        self.assertEqual(client.ask("06 0000 01F4"), "8603")
        self.assertEqual(client.ask("10 0000 0003 06 0005 0009 0002"), "9003")
        self.assertEqual(client.ask("06 0004 0001"), "8603")
        self.assertEqual(client.ask("05 0001 FF00"), "8503")
        self.assertEqual(client.ask("05 0002 FF00"), "0500 02FF 00")
        wait_for_value(daemon, "p.mode", "Busy")
        stored = [text_of(daemon, f"p.{name}") for name in ("gear", "free", "total")]
        self.assertEqual(stored, ["4", "0", "40000"])
        wait_for(lambda: "500 does not fit p.gear, whose range is 0..10" in daemon.log(), "a line")

    def test_a_raw_mqtt_message_that_does_not_fit_is_refused(self) -> None:
        port = self.reserve_port()
        self.start_peer(port, "/usr/sbin/mosquitto", "-p", str(port))
        daemon = self.boot(
            TYPED,
            f'''driver: mqtt, broker: "127.0.0.1:{port}",
            subscribe: [{{topic: raw, at: "%MW0", count: 2}}]''',
        )
        wait_for_health(daemon, "ok")
        for payload in (b"\x01\x00\x05\x00", b"\x02\x00\x02\x00"):
            (self.folder / "payload").write_bytes(payload)
            options = f"-h 127.0.0.1 -p {port} -q 1 -t raw -f".split()
            self.execute("mosquitto_pub", *options, self.folder / "payload")
        wait_for(lambda: "on raw: 2 does not fit p.mode" in daemon.log(), "the refusal")
        wait_for_value(daemon, "p.mode", "Busy")
        self.assertEqual(text_of(daemon, "p.free"), "1")

    def test_an_input_that_does_not_fit_is_held_and_degrades_its_entry(self) -> None:
        device = self.device()
        device.unit.registers[0] = 18
        reads = 'health: p.health, read: [{table: holding_registers, address: 0, at: "%IW0"}]'
        daemon = self.boot(TYPED, self.client_of(device, reads))
        wait_for_value(daemon, "p.level", 18)
        device.unit.registers[0] = 500
        wait_for_health(daemon, "degraded", "500 does not fit p.level")
        self.assertEqual([text_of(daemon, name) for name in ("p.level", "p.health")], ["18", "3"])
        self.ctl("status", status=7)
        device.unit.registers[0] = 5
        wait_for_value(daemon, "p.level", 5)
        self.assertEqual(entry(daemon)["health"], "ok")

    def test_set_force_and_the_debugger_check_every_name_of_the_bits(self) -> None:
        daemon = self.boot(TYPED)
        client = self.connect(daemon)
        client.ask("debug.attach")
        for name, value, cause in (
            ("p.raw", "2", "2 does not fit p.mode"),
            ("p.top", "TRUE", "only a part of p.mode"),
            ("p.aim", "64", "p.aim is a pointer"),
        ):
            for reply in (
                client.ask("set", name=name, value=value),
                client.ask("force", name=name, value=value),
                client.ask("debug.set", expression=name, value=value),
            ):
                self.assertIn(cause, reply["error"])
        reply = client.ask("debug.set", expression="p.aim^", value="11")
        self.assertIn("11 does not fit p.gear", reply["error"])
        self.assertEqual([text_of(daemon, name) for name in ("p.mode", "p.gear")], ["Idle", "0"])
        self.assertTrue(client.ask("set", name="p.raw", value="5")["ok"])
        self.assertTrue(client.ask("set", name="p.aim", value="NULL")["ok"])
        self.assertEqual(text_of(daemon, "p.mode"), "Busy")
