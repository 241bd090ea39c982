"""The recorder under a real daemon, and plcvm replay on what it saves."""

import random
import time
import unittest
from pathlib import Path

from changing import TWO_RESOURCES, ChangingTest, program, write
from field import FieldTest, wait_for_health
from harness import BIN, ROOT, Daemon, DaemonTest, Result, needs_root, succeeds, wait_for
from modbus_peers import RawClient

FIXTURE = ROOT / "tests" / "fixtures" / "recording-1.0-change.plcrec"
LAST_SCAN = 96
DIVIDING = program("VAR q : DINT; d, seen : DINT := 1; END_VAR", "seen := d; q := 1 / d;")

# It faults at the first part after 300 scans without one. Every gap goes into `mix`.
SORTER = program(
    """VAR part AT %MW0 : INT; gate AT %QX0.0 : BOOL; seen, parts : INT; gap : TON;
    slot, slot_taken : DINT; mix : DINT; lanes : ARRAY[0..300] OF INT; END_VAR""",
    """gap(IN := part = seen AND parts > 0, PT := T#1h);
    IF part <> seen THEN seen := part; parts := parts + 1; gate := NOT gate;
        slot_taken := slot; lanes[slot] := part;
    ELSIF parts > 0 THEN slot := slot + 1; mix := mix * 31 + TIME_TO_DINT(gap.ET); END_IF;""",
)

# A sequence fills the lanes one by one, and then one too many.
FED = """VAR_GLOBAL orders, done : CHANNEL[2] OF DINT; END_VAR
SEQUENCE Feed VAR n : DINT; END_VAR
WHILE SEND(orders, n + 1) AND RECEIVE(done, n) DO SLEEP(T#2ms); END_WHILE;
END_SEQUENCE
PROGRAM Main VAR slot : DINT; lanes : ARRAY[0..30] OF INT; gate AT %QX0.0 : BOOL; END_VAR
IF TRY_RECEIVE(orders, slot) THEN gate := TRY_SEND(done, slot) XOR gate; lanes[slot] := 1; END_IF;
END_PROGRAM
CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#1ms, PRIORITY := 1);
PROGRAM p WITH t : Main; SEQUENCE s : Feed; END_RESOURCE END_CONFIGURATION
"""

# Each resource has outputs of its own, with and without a variable, and they share a byte.
OWN_OUTPUTS = """PROGRAM A VAR n AT %QW1 : INT; END_VAR n := n + 1; %QX0.0 := TRUE; END_PROGRAM
PROGRAM B VAR n : INT; END_VAR n := n + 1; %QW2 := n; %QX0.1 := TRUE; END_PROGRAM
CONFIGURATION c
RESOURCE one ON PLC TASK ta(INTERVAL := T#2ms, PRIORITY := 1); PROGRAM a WITH ta : A; END_RESOURCE
RESOURCE two ON PLC TASK tb(INTERVAL := T#2ms, PRIORITY := 1); PROGRAM b WITH tb : B; END_RESOURCE
END_CONFIGURATION
"""


def live_dump(daemon: Daemon) -> str:
    return "".join(f"{each['name']}: {each['value']}\n" for each in daemon.ask("vars")["variables"])


def await_recording(daemon: Daemon) -> Path:
    path = Path(daemon.wait_for_fault()["recording"])
    wait_for(path.exists, "the recording")
    return path


class ReplayTest(DaemonTest):
    def replay(self, *arguments: str | Path, status: int = 0) -> Result:
        result = self.execute(BIN / "plcvm", "replay", "--watchdog", "20s", *arguments)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def assert_replays_the_fault(self, daemon: Daemon, *options: str) -> Result:
        result = self.replay(await_recording(daemon), *options, "--dump-vars", status=1)
        self.assertEqual(result.stdout, live_dump(daemon))
        self.assertIn(daemon.wait_for_fault()["message"], result.stderr)
        self.assertIn("bit for bit", result.stderr)
        return result


class Modbus(ReplayTest, FieldTest):
    def test_a_fault_that_depends_on_the_timing_of_inputs(self) -> None:
        port = self.reserve_port()
        server = f'driver: modbus-server, listen: "127.0.0.1:{port}"'
        config = self.write_plant(SORTER, server, layout="openplc")
        config.write_text(config.read_text() + "state_dir: state\nrecorder: {window: 100ms}\n")
        daemon = self.spawn(config)
        daemon.wait_until_ready()
        wait_for_health(daemon, "ok")
        client = RawClient(port)
        self.addCleanup(client.socket.close)
        pauses = random.Random(6)

        def send_a_part() -> bool:
            time.sleep(pauses.random() / 100)
            part = pauses.randrange(1, 30000)
            client.ask(f"06 0400 {part:04X}")
            wait_for(lambda: daemon.get("p.seen") == part, "the scan to see the part")
            return bool(daemon.get("p.slot_taken") > 300)

        wait_for(send_a_part, "the fault")
        recording = await_recording(daemon)
        self.assertIn(f"recording {recording}", daemon.log())
        self.assertIn("from a snapshot", self.replay(recording, "--info").stdout)
        for engine in "interpreter", "native":
            result = self.assert_replays_the_fault(daemon, "--engine", engine)
            self.assertIn("V4005", result.stderr)


class Live(ReplayTest, ChangingTest):
    def recordings(self) -> list[Path]:
        return sorted(self.state.glob("recordings/*"))

    def test_saving_across_a_change_with_two_resources(self) -> None:
        daemon = self.boot(TWO_RESOURCES)
        daemon.wait_for_scans(20)
        self.compile(TWO_RESOURCES.replace("total + 1", "total + 2"))
        daemon.ask("reload")
        daemon.ask("force", name="first_total", value=5)
        daemon.wait_for_scans(20)
        saved = self.ctl("record", "save").stdout.strip()
        self.assertIn("bit for bit", self.replay(saved).stderr)
        self.assertRegex(self.replay(saved, "--info").stdout, "(?s)a start.*an online change")

        daemon.wait_for_scans(5)
        daemon.set("r.divisor", 0)
        self.assert_replays_the_fault(daemon)
        self.assertIn(f"recorded in {await_recording(daemon)}", self.ctl("status", status=5).stdout)
        self.assertEqual(daemon.status()["recorder"]["missed_scans"], 0)

    def test_saving_while_snapshots_come_thick_and_fast(self) -> None:
        self.settings("recorder: {window: 10ms}")
        daemon = self.boot(TWO_RESOURCES)
        for turn in range(20):
            daemon.set("total", turn)
            daemon.wait_for_scans(2)
            result = self.replay(daemon.ask("record", action="save")["path"])
            self.assertIn("bit for bit", result.stderr)

    def assert_only_a_changed_output_differs(self, daemon: Daemon) -> None:
        recording = daemon.ask("record", action="save")["path"]
        for old, new, expected in [
            ("", "", "the outputs are the same"),
            ("%QW2 := n;", "%QW2 := -n;", "byte [45] of the outputs is"),
            ("%QW2 := n;", "%QW2 := n; %QW3 := 1;", "byte 6 of the outputs is 16#01"),
            ("INT; END_VAR n := n + 1; %QX", "INT; END_VAR n := n + 2; %QX", r"a\.n is"),
        ]:
            self.compile(OWN_OUTPUTS.replace(old, new))
            self.assertRegex(self.replay(recording, "--against", self.container).stderr, expected)

    def test_two_resources_are_compared_from_a_snapshot(self) -> None:
        self.settings("recorder: {window: 100ms}")
        daemon = self.boot(OWN_OUTPUTS)
        daemon.wait_for_scans(200)
        self.assert_only_a_changed_output_differs(daemon)

    def test_two_resources_are_compared_across_a_change(self) -> None:
        daemon = self.boot(OWN_OUTPUTS)
        daemon.wait_for_scans(20)
        daemon.ask("reload")
        daemon.wait_for_scans(20)
        self.assert_only_a_changed_output_differs(daemon)

    def test_the_messages_of_sequences_reach_a_corrected_program(self) -> None:
        self.settings("recorder: {window: 30ms}")
        recording = await_recording(self.boot(FED))
        self.assertIn("bit for bit", self.replay(recording, status=1).stderr)
        moved = FED.replace("VAR_GLOBAL", "VAR_GLOBAL pad : LINT; spare : CHANNEL[1] OF INT;")
        for source, status in [(moved, 1), (moved.replace("[slot]", "[slot MOD 31]"), 0)]:
            self.compile(source)
            result = self.replay(recording, "--against", self.container, "--dump-vars", status=status)
            self.assertIn("the outputs are the same", result.stderr)
            self.assertIn("p.slot: 31\n", result.stdout)

    def test_the_path_of_a_recording_is_absolute(self) -> None:
        self.compile(DIVIDING)
        daemon = self.spawn(Path(self.config.name), wrapper=["env", "-C", str(self.folder)])
        daemon.wait_until_ready()
        daemon.wait_for_scans()
        self.assertTrue(Path(self.ctl("record", "save").stdout.strip()).exists())

    def test_a_watchdog_restart_keeps_the_recording_of_the_scan_that_hung(self) -> None:
        self.config.write_text(
            "container: line1.plcb\nstate_dir: state\nengine: interpreter\n"
            "watchdog: {timeout: 200ms, action: restart, restart_delay: 1ms}\n"
        )
        body = "n := n + 1; WHILE stuck DO spins := spins + 1; END_WHILE;"
        daemon = self.boot(program("VAR n, spins : DINT; stuck : BOOL; END_VAR", body))
        daemon.set("p.stuck", True)
        daemon.wait_for_log("restart after a watchdog fault")
        daemon.wait_for_log("saved the recording")
        result = self.replay(self.recordings()[0], "--dump-vars", status=1)
        self.assertRegex(result.stderr, r"(?s)V4003.*scan \d+ hung")
        self.assertIn("p.spins: 0\np.stuck: TRUE\n", result.stdout)

        daemon.wait_for_scans()
        later = self.replay(daemon.ask("record", action="save")["path"])
        self.assertRegex(later.stderr, "an earlier run ended .* V4003")

    def test_a_shutdown_right_after_the_fault_keeps_the_recording(self) -> None:
        daemon = self.boot(DIVIDING)
        write(daemon, d=0)
        wait_for(lambda: daemon.get("p.seen") == 0, "the scan that faults")
        self.assertEqual(daemon.terminate(), 0)
        (recording,) = self.recordings()
        self.assertIn("bit for bit", self.replay(recording, status=1).stderr)

    def test_a_fault_while_initialising_is_recorded(self) -> None:
        source = program("VAR d : DINT; q : DINT := 1 / d; END_VAR", "d := d + 1;")
        daemon = self.boot(source)
        self.assertIn("in no recorded scan", self.assert_replays_the_fault(daemon).stderr)
        self.compile(source.replace("1 / d", "1"))
        comparison = self.replay(await_recording(daemon), "--against", self.container)
        self.assertIn("V4001 was in no scan", comparison.stderr)

    def test_the_oldest_make_way_and_a_renamed_one_stays(self) -> None:
        self.settings("recorder: {max_files: 2}")
        daemon = self.boot(DIVIDING)
        first = Path(daemon.ask("record", action="save")["path"])
        kept = first.rename(first.with_name("kept.plcrec"))
        later = [Path(daemon.ask("record", action="save")["path"]) for _ in range(4)]
        self.assertEqual(self.recordings(), [*later[2:], kept])
        self.assertEqual(kept.stat().st_mode & 0o777, 0o600)

    def test_the_limit_on_disk_space(self) -> None:
        self.settings("recorder: {max_disk_mib: 1}")
        array = "VAR a : ARRAY[1..{}] OF DINT; END_VAR"
        daemon = self.boot(program(array.format(100000), "a[1] := a[1] + 1;", interval="50ms"))
        saved = [Path(daemon.ask("record", action="save")["path"]) for _ in range(3)]
        self.assertEqual(self.recordings(), saved[1:])
        self.compile(program(array.format(300000), "a[1] := a[1] + 1;", interval="50ms"))
        daemon.ask("reload")
        daemon.wait_for_scans()
        self.assertIn("recorder.max_disk_mib", self.ctl("record", "save", status=1).stderr)
        self.assertEqual(self.recordings(), saved[1:])

    @needs_root
    @unittest.skipUnless(succeeds("unshare", "--mount", "true"), "needs a mount namespace")
    def test_a_full_disk_is_reported_and_the_recording_can_be_saved_later(self) -> None:
        self.state.mkdir()
        mount = f'mount -t tmpfs -o size=2m none {self.state} && exec "$@"'
        daemon = self.boot(DIVIDING, ["unshare", "--mount", "sh", "-c", mount, "sh"])
        root = f"/proc/{daemon.process.pid}/root"
        ballast = Path(f"{root}{self.state}/ballast")
        ballast.write_bytes(bytes(1900 * 1024))
        write(daemon, d=0)
        daemon.wait_for_log("no recording was saved")
        self.assertIsNone(daemon.wait_for_fault()["recording"])
        self.assertIn("No space left", self.ctl("status", status=5).stdout)

        ballast.unlink()
        self.replay(root + daemon.ask("record", action="save")["path"], status=1)
        self.assertIsNone(daemon.status()["recorder"]["error"])

    def test_why_the_recorder_is_off(self) -> None:
        self.compile(program("VAR a : ARRAY[1..300000] OF DINT; END_VAR", "a[1] := 1 / a[2];"))
        for settings, cause in [
            ("state_dir: state\nrecorder: {enabled: false}", "recorder.enabled is false"),
            ("", "no state_dir"),
            ("state_dir: state\nrecorder: {max_memory_mib: 1}", "max_memory_mib of at least 3"),
        ]:
            self.config.write_text(f"container: line1.plcb\nengine: interpreter\n{settings}\n")
            daemon = self.boot()
            self.assertIsNone(daemon.wait_for_fault()["recording"])
            self.assertEqual(daemon.status()["recorder"]["state"], "off")
            self.assertIn(cause, self.ctl("record", "save", status=1).stderr)
            if "at least" in cause:
                daemon.wait_for_log(cause)
            self.assertEqual(daemon.terminate(), 0)
        self.assertIn("record save", self.ctl("--socket", "none", "record", "x", status=2).stderr)


class Stored(ReplayTest):
    recording = FIXTURE

    def correct(self, old: str, new: str) -> Path:
        source = self.folder / "corrected.st"
        source.write_text(FIXTURE.with_suffix(".st").read_text().replace(old, new))
        return source

    def test_stopping_and_history(self) -> None:
        lines = self.replay(self.recording, "--history", "L.Count", status=1).stdout.splitlines()
        history = [line.split("\t") for line in lines]
        self.assertEqual(history[0], ["0", "-", "l.count", "0"])
        for scan, _, _, value in history[3], history[-2]:
            result = self.replay(self.recording, "--stop-at", scan, "--dump-vars")
            self.assertIn(f"l.count: {value}\n", result.stdout)
        self.assertIn("replayed 5 scans", self.replay(self.recording, "--scans", "5").stderr)
        both = self.replay(self.recording, "--history=l.pause", "--history=l.label", status=1)
        self.assertIn("\tl.pause.Q\tTRUE\n", both.stdout)
        self.assertIn("\tl.label\t'tank'\n", both.stdout)

        refusal = self.replay(self.recording, "--stop-at", "1000", status=2)
        self.assertIn(f"to scan {LAST_SCAN}", refusal.stderr)
        self.assertIn("l.count", self.replay(self.recording, "--history=l.cuont", status=2).stderr)

    def test_against_a_corrected_program(self) -> None:
        guarded = self.correct("total / divisor", "total / MAX(divisor, 1)")
        result = self.replay(self.recording, "--against", guarded, "--dump-vars")
        self.assertIn(f"the outputs are the same in all {LAST_SCAN} scans", result.stderr)
        self.assertIn(f"passes scan {LAST_SCAN}", result.stderr)
        self.assertIn("divisor: 0\n", result.stdout)

        slower = self.correct("T#30ms", "T#50ms")
        result = self.replay(self.recording, "--against", slower, status=1)
        self.assertRegex(result.stderr, r"first differ after .*valve is FALSE, and was TRUE")
        self.assertIn(f"the corrected program faults in scan {LAST_SCAN}", result.stderr)

        renamed = self.correct("RESOURCE two", "RESOURCE three")
        refusal = self.replay(self.recording, "--against", renamed, status=2)
        self.assertIn("corrected.st: its resources", refusal.stderr)

    def test_a_damaged_recording_is_refused_with_the_cause(self) -> None:
        whole = self.recording.read_bytes()
        damaged = self.folder / "damaged.plcrec"
        for contents, cause in [
            (b"", "empty"),
            (whole[:12], "cut short"),
            (whole[:-100], f"cut short: it has {len(whole) - 100} bytes"),
            (whole + b"\n", "too long"),
            (whole[:900] + bytes([whole[900] ^ 1]) + whole[901:], "checksum does not match"),
            (whole[:8] + b"\x02" + whole[9:], "has format 2"),
            (FIXTURE.with_suffix(".st").read_bytes(), "not a recording"),
        ]:
            damaged.write_bytes(contents)
            self.assertRegex(self.replay(damaged, status=2).stderr, f"V6002 - {damaged}: .*{cause}")
        self.assertIn("plcvm replay", self.execute(BIN / "plcvm", "run", self.recording).stderr)

        damaged.write_bytes(whole)
        self.replay(damaged, "--dump-vars", damaged, status=2)
        self.assertEqual(damaged.read_bytes(), whole)
