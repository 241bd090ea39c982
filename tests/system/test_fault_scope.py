"""With `fault_scope: resource`, a fault halts one resource and the others scan on."""

import re
import time
from pathlib import Path

from changing import ChangingTest, numbers, program, values
from field import FieldTest, wait_for_health, wait_for_value
from harness import BIN, TIMEOUT, Client, Daemon, Json, wait_for
from modbus_peers import RawClient, TcpDevice

# In each good round of the press, `strokes` equals `copy`. Its motor holds itself on, and shares a
# byte with the belt's. Both resources assign the horn, and nothing assigns `spare`.
PLANT = """PROGRAM Press
VAR d : DINT := 1; scans, restored : DINT; go, hang : BOOL; END_VAR
VAR RETAIN strokes, copy : DINT; warm : TON; clock : RTC; filler : ARRAY[1..1] OF DINT; END_VAR
IF scans = 0 THEN restored := strokes; END_IF;
scans := scans + 1;
strokes := strokes + 1;
made := made + 1;
own := own + 1;
warm(IN := TRUE, PT := T#1h);
clock(PDT := DT#2020-01-01-00:00:00);
motor := motor OR go;
horn := TRUE;
force := 700;
WHILE hang DO scans := scans + 1; END_WHILE;
copy := copy + 1 / d;
END_PROGRAM
PROGRAM Gauge
VAR seen : DINT; END_VAR
seen := own;
gauge_lamp := TRUE;
END_PROGRAM
PROGRAM Belt
VAR d : DINT := 1; seen : DINT; hang : BOOL; END_VAR VAR RETAIN metres : DINT; END_VAR
metres := metres + 1 / d;
seen := made;
belt_on := TRUE;
horn := TRUE;
speed := 40 + setpoint;
WHILE hang DO seen := seen + 1; END_WHILE;
END_PROGRAM
PROGRAM Count VAR edges : DINT; END_VAR edges := edges + 1; END_PROGRAM
PROGRAM Idle IF bell THEN idle_seen := setpoint; END_IF; END_PROGRAM
VAR_GLOBAL made, own : DINT; bell : BOOL := TRUE; idle_seen : INT;
    motor AT %QX0.0 : BOOL; belt_on AT %QX0.1 : BOOL; horn AT %QX0.2 : BOOL;
    gauge_lamp AT %QX0.3 : BOOL; force AT %QW1 : INT; speed AT %QW2 : INT;
    spare AT %QW3 : INT; setpoint AT %MW0 : INT; END_VAR
CONFIGURATION line
RESOURCE press ON PLC
    TASK stroke(INTERVAL := T#2ms, PRIORITY := 1); TASK gauging(INTERVAL := T#10ms, PRIORITY := 4);
    PROGRAM p WITH stroke : Press; PROGRAM g WITH gauging : Gauge; PROGRAM i WITH stroke : Idle;
END_RESOURCE
RESOURCE belt ON PLC
    TASK move(INTERVAL := T#5ms, PRIORITY := 2); TASK ring(SINGLE := bell, PRIORITY := 3);
    PROGRAM b WITH move : Belt; PROGRAM c WITH ring : Count;
END_RESOURCE
END_CONFIGURATION
"""
LARGE = PLANT.replace("ARRAY[1..1]", "ARRAY[1..200000]")
WITH_SEQUENCE = """VAR_GLOBAL ticks : CHANNEL[4] OF DINT; divisor : DINT := 1; aside : DINT; END_VAR
SEQUENCE Tick WHILE TRUE DO SLEEP(T#2ms); SEND(ticks, 1 / divisor); END_WHILE; END_SEQUENCE
PROGRAM Side VAR d : DINT := 1; END_VAR aside := aside + 1 / d; END_PROGRAM
PROGRAM Main VAR got, count, seen : DINT; END_VAR
IF TRY_RECEIVE(ticks, got) THEN count := count + 1; END_IF;
seen := divisor;
END_PROGRAM
CONFIGURATION line
RESOURCE side ON PLC TASK a(INTERVAL := T#2ms, PRIORITY := 1); PROGRAM s WITH a : Side; END_RESOURCE
RESOURCE main ON PLC TASK b(INTERVAL := T#2ms, PRIORITY := 1); PROGRAM m WITH b : Main;
    SEQUENCE clock : Tick; END_RESOURCE
END_CONFIGURATION
"""
SIDE_ALONE = "resources: {side: {fault_scope: resource}}"
# The second resource assigns only bit 8 of `flags`, and `other`, which the first one reads.
WAYS = """FUNCTION_BLOCK Setter VAR_IN_OUT target : INT; END_VAR target := 1; END_FUNCTION_BLOCK
FUNCTION_BLOCK Valve VAR coil AT %Q* : INT; END_VAR coil := 3; END_FUNCTION_BLOCK
PROGRAM Writer
VAR_OUTPUT result : INT; END_VAR
VAR d : DINT := 1; i : INT; setter : Setter; valve : Valve; at_second : POINTER TO INT;
    bound : INT; alarms : DWORD := 16#40; END_VAR
setter(target := passed);
at_second := ADR(pointed); at_second^ := 2;
valve();
elements[i] := 4;
flags.0 := d > 0; flags.9 := TRUE;
merged := (merged OR 1) OR alarms;
result := 7; bound := 12 + other; lamp := 21;
d := 1 / d;
END_PROGRAM
PROGRAM Bystander flags.8 := passed >= 0; other := 8; END_PROGRAM
VAR_GLOBAL passed AT %QW0 : INT; pointed AT %QW1 : INT; elements AT %QW3 : ARRAY[0..0] OF INT;
    flags AT %QW4 : WORD; merged AT %QD5 : DWORD; other AT %QW7 : INT; lamp : INT; END_VAR
CONFIGURATION line
RESOURCE one ON PLC TASK a(INTERVAL := T#2ms, PRIORITY := 1);
    PROGRAM w WITH a : Writer(result => %QW6); END_RESOURCE
RESOURCE two ON PLC TASK b(INTERVAL := T#2ms, PRIORITY := 1); PROGRAM y WITH b : Bystander;
END_RESOURCE
VAR_CONFIG one.w.valve.coil AT %QW2 : INT; END_VAR
END_CONFIGURATION
"""
STROKE, GAUGING, MOVE = 0, 1, 2
MOTOR, BELT, HORN, LAMP = 1, 2, 4, 8


def resource(daemon: Daemon, name: str) -> Json:
    found: Json = next(each for each in daemon.status()["resources"] if each["name"] == name)
    return found


def states(daemon: Daemon) -> list[str]:
    status = daemon.status()
    return [status["state"], *(each["state"] for each in status["resources"])]


def wait_for_entries(daemon: Daemon, text: str, count: int) -> None:
    wait_for(lambda: daemon.log().count(text) == count, f"{count} times '{text}'")


def duration_ms(literal: str) -> float:
    units = {"m": 60_000, "s": 1000, "ms": 1, "us": 0, "ns": 0}
    return sum(float(n) * units[unit] for n, unit in re.findall(r"([\d.]+)([a-z]+)", literal))


def time_of_day_ms(literal: str) -> float:
    minutes, seconds = literal.split(":")[1:]
    return (int(minutes) * 60 + float(seconds)) * 1000


class FaultScope(ChangingTest, FieldTest):
    realtime = "priority: 0"  # so that the endless loops leave the machine usable

    def write_config(self, more: str, scope: str, io: str = "") -> None:
        self.port = self.reserve_port()
        if "\nwatchdog" not in f"\n{more}":
            more += "\nwatchdog: {timeout: 20s}"
        self.config.write_text(
            "container: line1.plcb\nstate_dir: state\nengine: interpreter\n"
            f"realtime: {{{self.realtime}}}\nretain: {{interval: 20ms}}\nfault_scope: {scope}\n"
            f"io: [{{driver: modbus-server, listen: '127.0.0.1:{self.port}'}}{io}]\n"
            f"safe_outputs: {{force: 9}}\n{more}\n"
        )

    def plant(self, more: str = "", source: str = PLANT, scope: str = "resource") -> Daemon:
        self.write_config(more, scope)
        return self.run_plant(source)

    def run_plant(self, source: str = PLANT) -> Daemon:
        daemon = self.boot(source)
        wait_for_health(daemon, "ok")
        self.client = RawClient(self.port)
        self.addCleanup(self.client.socket.close)
        daemon.set("p.go", True)
        self.wait_for_outputs(MOTOR | BELT | HORN | LAMP, 700, 40)
        return daemon

    def outputs(self) -> list[int]:
        """The coils as one number, the press's force and the belt's speed."""
        coils = bytes.fromhex(self.client.ask("01 0000 0004"))
        words = bytes.fromhex(self.client.ask("03 0001 0002"))
        return [coils[2], int.from_bytes(words[2:4]), int.from_bytes(words[4:6])]

    def wait_for_outputs(self, *wanted: int) -> None:
        try:
            wait_for(lambda: self.outputs() == list(wanted), f"the outputs {wanted}")
        except AssertionError as error:
            raise AssertionError(f"{error}, not {self.outputs()}") from None

    def trip(self, daemon: Daemon, name: str = "press") -> Json:
        daemon.set(f"{name[0]}.d", 0)
        fault: Json = wait_for(lambda: resource(daemon, name)["fault"], f"a fault of {name}")
        return fault

    def replay(self, path: str | Path, status: int) -> str:
        wait_for(Path(path).exists, "the recording")
        result = self.execute(BIN / "plcvm", "replay", "--watchdog", "20s", path, "--dump-vars")
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertIn("bit for bit", result.stderr)
        return result.stdout + result.stderr

    def test_a_trap_halts_one_resource_and_makes_only_its_outputs_safe(self) -> None:
        daemon = self.plant()
        daemon.ask("force", name="force", value=555)
        self.wait_for_outputs(MOTOR | BELT | HORN | LAMP, 555, 40)
        fault = self.trip(daemon)
        self.assertEqual(self.outputs(), [BELT, 9, 40])
        self.assertEqual(states(daemon), ["running", "faulted", "running"])
        self.assertEqual((daemon.status()["fault"], fault["resource"]), (fault, "press"))
        self.assertIsNone(resource(daemon, "belt")["fault"])
        daemon.wait_for_scans(10, MOVE)
        gauged = daemon.task(GAUGING)["scans"]
        daemon.wait_for_scans(10, MOVE)
        self.assertEqual(daemon.task(GAUGING)["scans"], gauged)
        copy, made, seen = numbers(daemon, "p.copy", "made", "b.seen")
        self.assertEqual((made, seen), (copy, copy))

        text = self.ctl("status", status=5).stdout
        self.assertIn("but resource press has FAULTED", text)
        self.assertIn("restart --resource press", text)
        self.assertEqual(daemon.log().count("resource press faulted: V4001"), 1)
        self.assertIn("--resource press", self.ctl("start", status=1).stderr)
        (event,) = daemon.ask("events", kinds=["fault"], recent=9)["events"]
        self.assertEqual(event["resource"], "press")
        shown = daemon.ask("hmi.values.get")["values"]
        sent = {key.split("/")[-1]: each.get("output") for key, each in shown.items()}
        self.assertEqual((sent["force"]["value"], sent["force"]["source"]), ("9", "safe"))
        self.assertEqual((sent["motor"]["value"], sent["motor"]["source"]), ("FALSE", "safe"))
        self.assertEqual((sent["belt_on"]["value"], sent["belt_on"]["source"]), ("TRUE", "program"))

    def test_drivers_go_on_writing_through_a_halted_resource(self) -> None:
        daemon = self.plant()
        self.trip(daemon)
        self.client.ask("06 0400 0002")
        self.wait_for_outputs(BELT, 9, 42)
        daemon.set("spare", 6)
        wait_for(lambda: self.client.ask("03 0003 0001") == "0302 0006", "the unassigned output")
        daemon.set("force", 3)
        daemon.wait_for_scans(10, MOVE)
        self.assertEqual(self.outputs(), [BELT, 9, 42])

    def test_a_restart_is_a_warm_start_of_that_resource_alone(self) -> None:
        daemon = self.plant()
        daemon.set("bell", False)
        daemon.wait_for_scans(200, MOVE)
        self.trip(daemon)
        copy, own = numbers(daemon, "p.copy", "own")
        timer, clock = values(daemon, "p.warm.ET", "p.clock.CDT")
        moved = daemon.task(MOVE)["scans"]
        self.assertEqual(self.ctl("restart", "--resource", "PRESS").stdout, "running\n")
        self.wait_for_outputs(BELT | HORN | LAMP, 700, 40)
        self.assertEqual(states(daemon), ["running"] * 3)
        self.ctl("status")
        self.assertIn("resource press running: restart requested", daemon.log())
        self.assertGreaterEqual(daemon.task(MOVE)["scans"], moved)

        self.trip(daemon)
        names = ("p.restored", "p.scans", "p.copy", "made", "c.edges")
        restored, scans, copy_now, made, edges = numbers(daemon, *names)
        self.assertEqual((restored, copy_now, made, edges), (copy, copy + scans - 1, copy_now, 0))
        self.assertIn(daemon.get("own"), (scans - 1, scans), f"it was {own}")
        self.assertEqual(values(daemon, "bell"), ["FALSE"])
        task = daemon.task(STROKE)
        ran_ms = 2 * (task["scans"] + task["skipped_slots"])
        timer_now, clock_now = values(daemon, "p.warm.ET", "p.clock.CDT")
        self.assertLess(abs(duration_ms(timer_now) - duration_ms(timer) - ran_ms), 300)
        self.assertLess(abs(time_of_day_ms(clock_now) - time_of_day_ms(clock) - ran_ms), 300)

    def test_a_plain_restart_after_a_single_one_initialises_shared_globals(self) -> None:
        daemon = self.plant()
        daemon.set("bell", False)
        daemon.ask("restart", resource="belt")
        self.wait_for_outputs(MOTOR | BELT | HORN | LAMP, 700, 40)
        self.assertEqual(values(daemon, "bell"), ["FALSE"])
        self.trip(daemon)
        self.ctl("restart")
        self.assertEqual((states(daemon), values(daemon, "bell")), (["running"] * 3, ["TRUE"]))
        self.wait_for_outputs(BELT | HORN | LAMP, 700, 40)
        self.assertEqual(daemon.log().count("faulted: V4001"), 1)

    def test_outputs_stay_safe_if_the_first_round_after_a_restart_traps(self) -> None:
        retained = "VAR RETAIN d : DINT := 1; END_VAR VAR scans"
        daemon = self.plant(source=PLANT.replace("VAR d : DINT := 1; scans", retained))
        self.trip(daemon)
        for count in range(2, 6):
            daemon.ask("restart", resource="press")
            deadline = time.monotonic() + TIMEOUT
            while daemon.log().count("faulted: V4001") < count:
                self.assertLess(time.monotonic(), deadline)
                coils, force, _ = self.outputs()
                self.assertEqual((coils & (MOTOR | BELT), force), (BELT, 9))

    def test_the_program_is_faulted_once_nothing_runs(self) -> None:
        daemon = self.plant()
        self.trip(daemon)
        fault = self.trip(daemon, "belt")
        self.assertEqual((states(daemon), daemon.status()["fault"]), (["faulted"] * 3, fault))
        self.assertEqual(self.outputs(), [0, 9, 0])
        refusal = self.ctl("restart", "--resource", "belt", status=1).stderr
        self.assertIn("no resource is running", refusal)
        self.ctl("restart")
        self.trip(daemon, "belt")
        self.assertEqual(daemon.ask("stop")["state"], "faulted")
        self.assertEqual(states(daemon), ["faulted", "stopped", "faulted"])
        self.assertEqual(self.outputs(), [0, 9, 0])
        self.assertEqual(daemon.log().count("faulted: V4001"), 3)

    def test_each_resource_has_its_own_scope(self) -> None:
        daemon = self.plant("resources: {belt: {fault_scope: resource}}", scope="program")
        for arguments, problem in [
            (["press"], "its fault_scope is program"),
            (["bolt"], "unknown resource 'bolt'"),
            (["belt", "--cold"], "can only be restarted warm"),
        ]:
            self.assertIn(problem, self.ctl("restart", "--resource", *arguments, status=1).stderr)
        self.trip(daemon, "belt")
        self.assertEqual(self.outputs(), [MOTOR | LAMP, 700, 0])
        daemon.ask("restart", resource="belt")
        self.trip(daemon)
        self.assertEqual(states(daemon), ["faulted", "faulted", "stopped"])
        self.assertEqual(self.outputs(), [0, 9, 0])

    def test_a_failure_of_io_halts_all(self) -> None:
        device = TcpDevice()
        entry = f", {{driver: modbus-client, connect: '{device.address}', on_error: fault,"
        entry += " read: [{table: holding_registers, address: 3, at: '%IW2'}]}"
        self.write_config("", "resource", entry)
        try:
            daemon = self.run_plant()
        finally:
            device.close()
        self.assertEqual(daemon.wait_for_fault()["code"], "V4110")
        self.assertEqual(states(daemon), ["faulted", "stopped", "stopped"])

    def assert_retained_values_are_saved(self, source: str) -> None:
        daemon = self.plant(source=source)
        self.trip(daemon)
        daemon.set("p.filler[1]", 77)
        metres = daemon.get("b.metres") + 20
        wait_for(lambda: (self.state / "retain.plcr").exists(), "the retain file")
        wait_for(lambda: int(self.stored()["b.metres"]) > metres, "the belt's values")
        stored = self.stored()
        self.assertEqual((stored["p.strokes"], stored["p.filler[1]"]), (stored["p.copy"], "77"))
        if source == PLANT:
            self.assertEqual(int(stored["p.copy"]), daemon.get("p.copy"))

        self.compile(source.replace("40 + setpoint", "41 + setpoint"))
        self.assertEqual(daemon.ask("reload")["state"], "running")
        self.wait_for_outputs(BELT, 9, 41)
        self.assertEqual(states(daemon), ["running", "stopped", "running"])
        self.assertIn("resource press is STOPPED", self.ctl("status", status=3).stdout)
        metres = daemon.get("b.metres") + 20
        wait_for(lambda: int(self.stored()["b.metres"]) > metres, "the belt's values")
        self.assertEqual(self.stored()["p.strokes"], stored["p.strokes"])
        self.ctl("start")
        self.wait_for_outputs(BELT | HORN | LAMP, 700, 41)
        self.assertEqual(numbers(daemon, "p.restored", "p.filler[1]"), [int(stored["p.copy"]), 77])

    def test_small_retained_values_through_a_fault_and_a_reload(self) -> None:
        self.assert_retained_values_are_saved(PLANT)

    def test_large_retained_values_through_a_fault_and_a_reload(self) -> None:
        self.assert_retained_values_are_saved(LARGE)

    def test_a_new_start_after_a_kill_has_the_last_good_values(self) -> None:
        daemon = self.plant()
        self.trip(daemon)
        copy, metres = numbers(daemon, "p.copy", "b.metres")
        wait_for(lambda: (self.state / "retain.plcr").exists(), "the retain file")
        wait_for(lambda: int(self.stored()["b.metres"]) > metres, "the belt's values")
        self.kill(daemon)
        daemon = self.boot()
        daemon.wait_for_scans()
        self.assertEqual((daemon.get("p.restored"), states(daemon)), (copy, ["running"] * 3))

    def test_a_reload_moves_no_instance_out_of_a_halted_resource(self) -> None:
        daemon = self.plant()
        self.trip(daemon)
        moved = PLANT.replace("PROGRAM p WITH stroke : Press;", "").replace("copy + 1 / d", "copy")
        self.compile(moved.replace("PROGRAM b WITH", "PROGRAM p WITH move : Press; PROGRAM b WITH"))
        for command in ("reload --dry-run", "reload"):
            refusal = self.ctl(*command.split(), status=1).stderr
            self.assertIn("instance p would leave resource press, which has halted", refusal)
        daemon.wait_for_scans(10, MOVE)
        self.assertEqual(self.outputs(), [BELT, 9, 40])
        daemon.ask("restart", resource="press")
        daemon.ask("reload")
        self.wait_for_outputs(BELT | HORN | LAMP, 700, 40)

    def test_a_trace_of_a_shared_global_follows_a_running_resource(self) -> None:
        daemon = self.plant()
        self.trip(daemon)
        client = self.connect(daemon)
        begun = client.ask("trace", names=["made"])
        self.assertEqual(begun["resource"], "belt")
        rows = wait_for(lambda: client.ask("trace", trace=begun["trace"])["rows"], "rows")
        self.assertEqual(rows[0]["values"], values(daemon, "made"))

    def test_recordings_replay(self) -> None:
        daemon = self.plant()
        recording = self.trip(daemon)["recording"]
        replayed = self.replay(recording, 1)
        summary = self.execute(BIN / "plcvm", "replay", "--info", recording).stdout
        self.assertIn("2 resources, 4 tasks", summary)
        self.assertIn(f"p.strokes: {daemon.get('p.strokes')}\n", replayed)
        daemon.wait_for_scans(20, MOVE)
        self.replay(daemon.ask("record", action="save")["path"], 1)
        daemon.ask("restart", resource="press")
        daemon.wait_for_scans(20, MOVE)
        self.replay(daemon.ask("record", action="save")["path"], 0)
        self.trip(daemon)
        daemon.ask("reload")
        daemon.wait_for_scans(20, MOVE)
        self.replay(daemon.ask("record", action="save")["path"], 0)
        replayed = self.replay(self.trip(daemon, "belt")["recording"], 1)
        self.assertIn(f"b.metres: {daemon.get('b.metres')}\n", replayed)

    def test_each_resource_has_its_own_watchdog(self) -> None:
        daemon = self.plant(
            "watchdog: {timeout: 300ms, restart_delay: 20ms, restart_limit: 2}\n"
            "resources: {press: {watchdog: {timeout: 200ms, action: restart}}}\n"
            "tasks: {gauging: {watchdog: 7s}}"
        )
        limits = [task["watchdog_us"] for task in daemon.status()["tasks"]]
        self.assertEqual(limits, [200_000, 7_000_000, 300_000, 300_000])
        for count in (1, 2):
            daemon.set("p.hang", True)
            wait_for_entries(daemon, "press running: restart after", count)
        daemon.set("p.hang", True)
        daemon.wait_for_log("not restarting resource press: the watchdog has had its 2 restarts")
        self.assertEqual(states(daemon), ["running", "faulted", "running"])
        self.assertEqual(daemon.log().count("resource press faulted: V4003"), 3)

        daemon.ask("restart", resource="press")
        daemon.set("b.hang", True)
        daemon.wait_for_log("resource belt faulted: V4003")
        time.sleep(0.2)
        self.assertEqual(states(daemon), ["running", "running", "faulted"])
        daemon.set("p.hang", True)
        daemon.wait_for_log("not restarting: that would start resource belt too")
        self.assertEqual(states(daemon), ["faulted"] * 3)

    def test_the_action_of_a_resource_that_halts_all_restarts_all(self) -> None:
        more = "watchdog: {timeout: 20s, restart_delay: 20ms}\n"
        more += "resources: {press: {watchdog: {timeout: 200ms, action: restart}}}"
        daemon = self.plant(more, scope="program")
        daemon.set("bell", False)
        daemon.set("p.hang", True)
        daemon.wait_for_log("running: restart after a watchdog fault")
        wait_for_value(daemon, "bell", "TRUE")

    def test_a_trap_after_a_pause_gives_the_others_their_outputs_back(self) -> None:
        daemon = self.plant("control: {mode: debug, paused_outputs: safe}")
        client: Client = self.connect(daemon)
        client.ask("debug.attach")
        line = PLANT.splitlines().index("force := 700;") + 1
        client.ask("debug.breakpoints", file="line1.st", breakpoints=[{"line": line}])
        wait_for(lambda: client.ask("debug.state")["stop"], "a stop")
        self.wait_for_outputs(0, 9, 0)
        daemon.set("p.d", 0)
        client.close()
        daemon.wait_for_fault()
        self.wait_for_outputs(BELT, 9, 40)
        daemon.ask("restart", resource="press")
        self.wait_for_outputs(BELT | HORN | LAMP, 700, 40)

    def test_native_code(self) -> None:
        self.write_config("", "resource")
        self.config.write_text(self.config.read_text().replace("interpreter", "native"))
        daemon = self.run_plant()
        self.trip(daemon)
        self.assertEqual(self.outputs(), [BELT, 9, 40])
        daemon.ask("restart", resource="press")
        self.wait_for_outputs(BELT | HORN | LAMP, 700, 40)
        self.assertEqual(daemon.status()["engine"], "native")


class FaultScopeWithPreemption(FaultScope):
    realtime = "priority: 0, preemption: true"


class OtherPrograms(ChangingTest, FieldTest):
    def test_the_only_resource_faults_and_restarts_as_the_program(self) -> None:
        self.settings("resources: {res: {fault_scope: resource}}")
        daemon = self.boot(program("VAR d : DINT := 1; END_VAR", "d := 1 / d;"))
        daemon.set("p.d", 0)
        daemon.wait_for_fault()
        self.assertEqual(states(daemon), ["faulted"] * 2)
        self.ctl("restart", "--resource", "res")
        self.assertEqual(states(daemon), ["running"] * 2)

    def test_a_resource_that_sequences_need_cannot_halt_alone(self) -> None:
        reader = WITH_SEQUENCE.replace("SEND(ticks, 1 / divisor)", "SEND(ticks, aside)")
        plain = re.sub(r"SEND\(.*\);|IF TRY_RECEIVE.*", "", WITH_SEQUENCE)
        for source, settings, reason in [
            (WITH_SEQUENCE, "fault_scope: resource", "main .* because its tasks use a channel"),
            (reader, SIDE_ALONE, "side .* because sequences read globals through it"),
            (plain, "fault_scope: resource", "the sequences need one resource that does not"),
        ]:
            self.settings(settings)
            self.compile(source)
            result = self.execute(BIN / "plcvm", "check", self.config)
            self.assertEqual(result.returncode, 2)
            self.assertRegex(result.stderr, f"line1.yaml:5.*{reason}")

    def test_sequences_carry_on_and_their_fault_halts_all(self) -> None:
        self.settings(SIDE_ALONE)
        daemon = self.boot(WITH_SEQUENCE)

        def assert_carries_on() -> None:
            count = daemon.get("m.count") + 5
            wait_for(lambda: daemon.get("m.count") > count, "messages")

        daemon.set("s.d", 0)
        daemon.wait_for_fault()
        assert_carries_on()
        self.assertEqual(daemon.ask("reload")["sequences"], "kept")
        assert_carries_on()
        daemon.ask("restart", resource="side")
        assert_carries_on()
        self.assertEqual(states(daemon), ["running"] * 3)
        daemon.set("divisor", 0)
        daemon.wait_for_fault()
        self.assertEqual(states(daemon), ["faulted", "stopped", "stopped"])
        daemon.ask("restart")
        assert_carries_on()

    def test_every_way_to_assign_an_output_counts(self) -> None:
        port = self.reserve_port()
        self.settings(
            "fault_scope: resource\nbindings: {w.bound: '%QW20', lamp: '%QW21'}\n"
            f"io: [{{driver: modbus-server, listen: '127.0.0.1:{port}'}}]"
        )
        daemon = self.boot(WAYS)
        wait_for_health(daemon, "ok")

        def words() -> list[int]:
            read = self.mbpoll(port, "-t 4 -r 0 -c 22")
            return [int(read[at]) for at in (0, 1, 2, 3, 4, 10, 6, 7, 20, 21)]

        wait_for(lambda: words() == [1, 2, 3, 4, 0x301, 0x41, 7, 8, 20, 21], "the outputs")
        daemon.set("w.d", 0)
        daemon.wait_for_fault()
        self.assertEqual(words(), [0, 0, 0, 0, 0x100, 0, 0, 8, 0, 0])
