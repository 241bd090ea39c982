"""What the HMI says of outputs, inputs and writes is what the plant gets and the daemon does."""

from field import FieldTest, wait_for_health
from harness import Daemon, Json, wait_for
from hmi_plant import HmiTest, program

PLANT = program(
    """
    pump AT %QX0.3 : BOOL;
    valve AT %QW1 : INT;
    spare AT %QW9 : INT := 4;
    level AT %IW0 : INT;
    healthy : BOOL;
    speed : INT; // @hmi(min = 0, max = 100)
    divisor : INT := 1;
    END_VAR VAR RETAIN recipe : INT;
    """,
    "pump := FALSE; valve := -7;\nspare := spare / divisor;\npump := TRUE; valve := 300",
)
LINE_IN_THE_MIDDLE = PLANT.splitlines().index("spare := spare / divisor;") + 1
WRITES = "hmi: {write: {enabled: true, allow: [p.speed, p.recipe, p.level]}}\n"


def value(daemon: Daemon, name: str) -> Json:
    return dict(daemon.ask("hmi.values.get")["values"][f"p/{name}"])


class WithAField(HmiTest, FieldTest):
    def boot(self, drivers: str, control: str = "mode: debug") -> Daemon:
        safe = "safe_outputs: {'%QB2': 25, p.spare: 6}\n"
        return self.run_plant(PLANT, f"{WRITES}{safe}control: {{{control}}}\nio: [{drivers}]")

    def boot_server(self, control: str = "mode: debug") -> Daemon:
        self.port = self.reserve_port()
        return self.boot(f"{{driver: modbus-server, listen: '127.0.0.1:{self.port}'}}", control)

    def assert_plant_gets(self, daemon: Daemon, pump: bool, valve: int, source: str) -> None:
        def seen() -> list[str]:
            return self.mbpoll(self.port, "-t 0 -r 3") + self.mbpoll(self.port, "-t 4 -r 1")

        wait_for(lambda: seen() == [str(int(pump)), str(valve)], "the outputs")
        self.assertEqual(value(daemon, "pump")["output"]["value"], str(pump).upper())
        wanted = {"value": str(valve), "number": valve, "source": source}
        self.assertEqual(value(daemon, "valve")["output"], wanted)

    def assert_writable(self, daemon: Daemon, name: str, refusal: str | None) -> None:
        said = value(daemon, name)
        self.assertEqual(said["writable"], refusal is None)
        self.assertIn(refusal or "", said.get("refusal", ""))
        for dry_run in [True, False]:
            reply = daemon.try_ask("hmi.write", name=f"p.{name}", value=3, dry_run=dry_run)
            self.assertEqual(reply.get("error"), said.get("refusal"))

    def test_outputs_through_a_force_a_stop_and_a_fault(self) -> None:
        daemon = self.boot_server()
        self.assert_plant_gets(daemon, True, 300, "program")
        self.assertNotIn("output", value(daemon, "speed"))
        daemon.ask("force", name="%QB3", value=2)
        self.assert_plant_gets(daemon, True, 556, "force")
        self.assertNotIn("forced", value(daemon, "pump"))
        daemon.ask("stop")
        self.assert_plant_gets(daemon, False, 25, "safe")
        self.assertEqual(value(daemon, "pump")["value"], "TRUE")
        daemon.ask("unforce", all=True)
        daemon.ask("start")
        self.assert_plant_gets(daemon, True, 300, "program")
        daemon.set("p.divisor", 0)
        daemon.wait_for_fault()
        self.assert_plant_gets(daemon, False, 25, "safe")

    def test_outputs_in_a_pause(self) -> None:
        for rule, pump, valve, source in [("hold", True, 300, "held"), ("safe", False, 25, "safe")]:
            daemon = self.boot_server(f"mode: debug, paused_outputs: {rule}")
            client = self.connect(daemon)
            client.ask("debug.attach")
            requested = {"line": LINE_IN_THE_MIDDLE}
            client.ask("debug.breakpoints", file="plant.st", breakpoints=[requested])
            self.wait_for_pause(daemon)
            self.assertEqual(value(daemon, "valve")["value"], "-7")
            self.assert_plant_gets(daemon, pump, valve, source)
            self.assertEqual(daemon.terminate(), 0)

    def wait_for_pause(self, daemon: Daemon) -> None:
        wait_for(lambda: daemon.status()["state"] == "paused", "the pause")

    def test_an_output_without_a_driver_has_its_safe_value_too(self) -> None:
        daemon = self.boot("")
        self.assertEqual(value(daemon, "spare")["output"]["number"], 4)
        daemon.ask("stop")
        self.assertEqual(value(daemon, "spare")["output"]["number"], 6)

    def test_a_lost_device_leaves_inputs_stale_and_outputs_uncertain(self) -> None:
        port = self.reserve_port()
        device = self.start_pymodbus(port)
        daemon = self.boot(
            f"{{driver: modbus-client, name: rack, connect: '127.0.0.1:{port}', health: p.healthy,"
            " timeout: 5s, read: [{table: holding_registers, address: 0, at: '%IW0'}],"
            " write: [{table: holding_registers, address: 1, at: '%QW1'}]}"
        )
        wait_for(lambda: "quality" not in value(daemon, "level"), "a good input")
        self.assert_writable(daemon, "level", "the driver rack overwrites")
        daemon.ask("stop")
        self.assertEqual(value(daemon, "level")["quality"], "stale")
        daemon.ask("start")
        device.kill()
        wait_for_health(daemon, "failed")
        names = ["level", "valve", "healthy", "pump", "speed"]
        qualities = [value(daemon, name).get("quality") for name in names]
        self.assertEqual(qualities, ["stale", "uncertain", None, None, None])
        self.assertEqual(value(daemon, "level")["cause"], "the driver rack has failed")

    def test_a_write_is_offered_exactly_if_it_is_taken(self) -> None:
        daemon = self.boot("")
        self.assertNotIn("writable", value(daemon, "divisor"))
        self.assertFalse(daemon.try_ask("hmi.write", name="p.speed", value=101, dry_run=True)["ok"])
        reply = daemon.ask("hmi.write", name="p.speed", value=9, dry_run=True)
        self.assertEqual(reply["value"], "9")
        self.assertEqual(daemon.get("p.speed"), 0)
        self.assertNotIn("set p.speed", daemon.log())
        self.assert_writable(daemon, "speed", None)
        daemon.ask("force", name="p.speed", value=20)
        self.assert_writable(daemon, "speed", "forced to 20")
        daemon.ask("unforce", all=True)
        daemon.ask("stop")
        self.assert_writable(daemon, "speed", "not running")
        self.assert_writable(daemon, "recipe", None)
