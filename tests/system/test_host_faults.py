"""A host that runs out of disk or descriptors, steps its clock, or sends SIGTERM at a bad time."""

import itertools
import os
import resource
import socket
import struct
import subprocess
import time
import unittest
from collections.abc import Callable
from datetime import datetime, timezone
from pathlib import Path

from changing import TWO_RESOURCES, program, write
from harness import BIN, ROOT, TIMEOUT, Daemon, is_sanitized, needs_root, succeeds, wait_for
from serving import bearer
from upsets import RUNNING_OUTPUT, SAFE_OUTPUT, WEB, Trouble, UpsetTest, cpu_ticks, plant

YEAR = 365 * 24 * 3600

LOGGING = """SEQUENCE Logger
VAR n : DINT; done : BOOL; text : STRING[1000]; END_VAR
FOR n := 1 TO 99 DO text := CONCAT(text, '0123456789'); END_FOR;
text := CONCAT(text, '$L');
WHILE TRUE DO
    done := FILE_WRITE('last.txt', text);
    SEND(results, FILE_APPEND('all.txt', text) AND done);
    SLEEP(T#5ms);
END_WHILE;
END_SEQUENCE
PROGRAM Main
VAR RETAIN setting : DINT; END_VAR
VAR done : BOOL; successes, failures : DINT; END_VAR
IF TRY_RECEIVE(results, done) THEN
    IF done THEN successes := successes + 1; ELSE failures := failures + 1; END_IF;
END_IF;
END_PROGRAM
CONFIGURATION line
VAR_GLOBAL results : CHANNEL[1] OF BOOL; END_VAR
RESOURCE res ON PLC
    TASK cyc(INTERVAL := T#2ms, PRIORITY := 1);
    PROGRAM p WITH cyc : Main;
    SEQUENCE logger : Logger;
END_RESOURCE END_CONFIGURATION
"""

FIFTY_DAYS = """SEQUENCE Sleeper
SLEEP(T#50d);
SEND(woken, TIME());
END_SEQUENCE
PROGRAM Main
VAR on : TON; off : TOF; pulse : TP; begun : BOOL; END_VAR
VAR on_at, off_at, pulse_at, woken_at, up : TIME; END_VAR
on(IN := TRUE, PT := T#50d);
off(IN := NOT begun, PT := T#50d);
pulse(IN := TIME() >= T#49d, PT := T#1d);
begun := TRUE;
IF NOT on.Q THEN on_at := TIME(); END_IF;
IF off.Q THEN off_at := TIME(); END_IF;
IF pulse.Q THEN pulse_at := TIME(); END_IF;
TRY_RECEIVE(woken, woken_at);
up := __SYSTEM_UP_TIME;
END_PROGRAM
CONFIGURATION line
VAR_GLOBAL woken : CHANNEL[1] OF TIME; END_VAR
RESOURCE res ON PLC
    TASK cyc(INTERVAL := T#1h, PRIORITY := 1);
    PROGRAM p WITH cyc : Main;
    SEQUENCE sleeper : Sleeper;
END_RESOURCE END_CONFIGURATION
"""


def wait_for_more(daemon: Daemon, name: str, more: int = 1) -> None:
    target = daemon.get(name) + more
    wait_for(lambda: daemon.get(name) >= target, f"{name} to rise")


@needs_root
@unittest.skipUnless(succeeds("unshare", "--mount", "true"), "needs a mount namespace")
class Disk(UpsetTest):
    """The state folder is a small disk, in a mount namespace that outlasts the daemons."""

    def setUp(self) -> None:
        super().setUp()
        self.state.mkdir()
        script = f"mount -t tmpfs -o size=4m none {self.state} && echo && exec cat"
        command = "unshare", "--mount", "sh", "-c", script
        holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.enterContext(holder)
        assert holder.stdout
        self.assertEqual(holder.stdout.readline(), b"\n")
        self.enter = "nsenter", "--mount", "--target", str(holder.pid)
        self.disk = self.state
        self.state = Path(f"/proc/{holder.pid}/root{self.disk}")

    def fill(self) -> None:
        with self.assertRaises(OSError):
            (self.state / "ballast").write_bytes(bytes(5 << 20))

    def empty(self) -> None:
        (self.state / "ballast").unlink()

    def remount(self, mode: str) -> None:
        command = *self.enter, "mount", "-o", f"remount,{mode}", str(self.disk)
        wait_for(lambda: succeeds(*command), "a moment without a file open for writing")

    def check_outage(self, cause: str, begin: Callable[[], None], end: Callable[[], None]) -> None:
        self.settings(f"retain: {{interval: 10ms}}\n{WEB}")
        self.daemon = self.boot(LOGGING, self.enter)
        token = self.token(name="early")
        wait_for_more(self.daemon, "p.successes")
        for setting, is_at_start in enumerate([False, True], 1):
            self.daemon.ask("stop")
            if is_at_start:
                self.assertEqual(self.daemon.terminate(), 0)
            begin()
            if is_at_start:
                self.daemon = self.boot(wrapper=self.enter)
            daemon = self.daemon
            daemon.ask("start")
            self.port = daemon.status()["web"]["port"]
            self.assertEqual(daemon.get("p.setting"), setting - 1)
            write(daemon, setting=setting)
            wait_for(lambda: cause in str(self.daemon.status()["retain"]), "degraded health")
            self.assertIn(cause, daemon.try_ask("record", action="save")["error"])
            self.assertIn(cause, daemon.try_ask("pair", token=True)["error"])
            self.assertEqual(self.post("status", bearer(token)).status, 200)
            daemon.ask("reload")
            wait_for_more(daemon, "p.failures", 20)
            self.assertIn(f"cannot write file 'last.txt': {cause}", daemon.log())
            self.assertLessEqual(daemon.log().count(cause), 5, daemon.log())
            self.assertEqual(self.stored(), {"p.setting": str(setting - 1)})
            for name in "last.txt", "all.txt":
                lines = (self.state / "files" / name).read_text().splitlines(keepends=True)
                self.assertEqual(set(lines), {"0123456789" * 99 + "\n"})

            end()
            wait_for(lambda: self.daemon.status()["retain"]["health"] == "ok", "recovery")
            self.assertEqual(self.stored(), {"p.setting": str(setting)})
            wait_for_more(daemon, "p.successes")
            daemon.ask("record", action="save")
            self.token()

    def test_a_full_one(self) -> None:
        self.check_outage("No space left", self.fill, self.empty)

    def test_a_read_only_one(self) -> None:
        self.check_outage("Read-only file", lambda: self.remount("ro"), lambda: self.remount("rw"))

    def test_native_code_does_without_its_cache(self) -> None:
        self.config.write_text(self.config.read_text().replace("interpreter", "native"))
        self.fill()
        daemon = self.boot(program("VAR n : DINT; END_VAR", "n := n + 1;"), self.enter)
        daemon.wait_for_log("native: cannot write an entry: No space left")
        self.assertEqual(daemon.status()["engine"], "native")
        self.assertEqual(list((self.state / "native").iterdir()), [])

    def test_the_compiler_leaves_the_old_container(self) -> None:
        self.compile(LOGGING)
        (self.state / "old.plcb").write_bytes(b"old")
        self.fill()
        command = BIN / "plcvmc", "-o", self.disk / "old.plcb", self.folder / "line1.st"
        for mode, cause in ("rw", "No space left"), ("ro", "Read-only file system"):
            self.remount(mode)
            result = self.execute(*self.enter, *command)
            self.assertEqual(result.returncode, 2)
            self.assertIn(f"old.plcb: cannot write: {cause}", result.stderr)
            self.assertEqual((self.state / "old.plcb").read_bytes(), b"old")
            self.assertEqual(sorted(os.listdir(self.state)), ["ballast", "old.plcb"])


@unittest.skipIf(is_sanitized(), "sanitizers need descriptors themselves")
class Descriptors(UpsetTest):
    def serve_modbus(self) -> int:
        holder = self.enterContext(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        port: int = holder.getsockname()[1]
        server = f'{{driver: modbus-server, listen: "127.0.0.1:{port}"}}'
        self.describe(WEB, server, interval="10ms")
        return port

    def test_without_any_the_scan_and_the_watchdog_go_on_and_callers_wait(self) -> None:
        systemd = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self.env |= {"NOTIFY_SOCKET": f"@{self.folder}/notify", "WATCHDOG_USEC": "800000"}
        systemd.bind(f"\0{self.folder}/notify")
        systemd.settimeout(TIMEOUT)
        modbus_port = self.serve_modbus()
        self.daemon = daemon = self.boot(plant())
        self.addCleanup(systemd.close)  # a full queue would hold up the daemon's end
        self.port = daemon.status()["web"]["port"]
        daemon.wait_for_log("io modbus-server is ok")
        client = self.connect(daemon)
        self.assertTrue(client.ask("status")["ok"])
        pid = daemon.process.pid
        limits = resource.prlimit(pid, resource.RLIMIT_NOFILE)
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (3, limits[1]))

        self.assertIn("Too many open files", client.ask("reload")["error"])
        self.assertIn("Too many open files", client.ask("record", action="save")["error"])
        browser = self.open()
        browser.request("GET", "/api/v1/session")
        master = self.enterContext(socket.create_connection(("127.0.0.1", modbus_port), TIMEOUT))
        master.sendall(struct.pack(">HHHBBHH", 1, 0, 6, 1, 3, 0, 1))
        newcomer = self.connect(daemon)
        newcomer.send("status")
        while b"retained values are not being saved" not in systemd.recv(4096):
            pass
        ticks, began = cpu_ticks(daemon), time.monotonic()
        for _ in range(5):
            while b"WATCHDOG=1" not in systemd.recv(4096):
                pass
        busy = (cpu_ticks(daemon) - ticks) / os.sysconf("SC_CLK_TCK")
        self.assertLess(busy, (time.monotonic() - began) / 4)
        systemd.close()

        resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)
        self.assertTrue(newcomer.receive()["ok"])
        with browser.getresponse() as response:
            self.assertEqual(response.status, 200)
        self.assertEqual(master.recv(64)[-2:], struct.pack(">H", RUNNING_OUTPUT))
        daemon.ask("reload")
        daemon.wait_for_log("being saved again")
        self.assert_works(daemon)
        self.assertEqual(daemon.log().count("retained values are not being saved"), 1)
        self.assertIn("cannot accept a client: Too many open files", daemon.log())

    def test_a_start_with_too_few_fails_for_systemd_to_try_again(self) -> None:
        self.describe(WEB)
        self.daemon = self.boot(plant())
        write(self.daemon, setting=41)
        token = self.token()
        self.assertEqual(self.daemon.terminate(), 0)
        for limit in itertools.count(4):
            daemon = self.spawn(self.config, ["prlimit", f"--nofile={limit}"])
            if self.has_started(daemon):
                break
            self.assertEqual(daemon.wait(), 1, daemon.log())
            self.assertIn("Too many open files", daemon.log().splitlines()[-1])
            self.assertNotIn("damaged", daemon.log())
        self.assertGreater(limit, 8)
        self.assertEqual(daemon.terminate(), 0)
        self.daemon = self.boot()
        self.port = self.daemon.status()["web"]["port"]
        self.assertEqual(self.daemon.get("p.setting"), 41)
        self.assertEqual(self.post("status", bearer(token)).status, 200)


class Clocks(UpsetTest):
    def assert_slots_fit(self, daemon: Daemon, began: float) -> None:
        """However slow the machine, a task has had no more slots than its grid has points."""
        task = daemon.task()
        points = (time.monotonic() - began) * 1e6 / task["interval_us"] + 1
        self.assertLessEqual(task["scans"] + task["skipped_slots"], points)

    def test_a_step_of_the_time_of_day_changes_only_dates(self) -> None:
        self.describe(WEB, interval="1ms")
        wrapper = self.preload("step_wall_clock")
        began = time.monotonic()
        self.daemon = daemon = self.boot(plant(), wrapper)
        self.port = daemon.status()["web"]["port"]
        invitation = daemon.ask("pair")["invitation"]
        saved: list[Path] = []
        for years in 30, -30, 60, 0, -10, -10:
            self.orders[0] = years * YEAR
            self.assert_works(daemon)
            saved.append(Path(daemon.ask("record", action="save")["path"]))
            today = datetime.fromtimestamp(time.time() + years * YEAR, timezone.utc)
            self.assertAlmostEqual(int(saved[-1].name[:4]), today.year, delta=1)
            self.assertEqual(set(saved[-1].parent.iterdir()), set(saved[-3:]))
            if len(saved) == 1:  # as the kernel would have dated it
                os.utime(saved[0], (today.timestamp(), today.timestamp()))
        self.assert_slots_fit(daemon, began)
        self.assertEqual(self.post("pair", invitation=invitation).status, 200)
        self.assertNotIn("not being saved", daemon.log())

        write(daemon, setting=41)
        wait_for(lambda: self.stored()["p.setting"] == "41", "a save")
        self.kill(daemon)
        self.assertEqual(self.boot().get("p.setting"), 41)

    def test_a_programs_time_passes_32_bits_of_milliseconds(self) -> None:
        self.compile(FIFTY_DAYS)
        options = "--sim-clock", "--scans=1211", "--engine=interpreter", "--dump-vars"
        result = self.execute(BIN / "plcvm", "run", self.container, *options)
        hours = {"on_at": 1199, "off_at": 1200, "pulse_at": 1199, "woken_at": 1200, "up": 1210}
        for name, hour in hours.items():
            self.assertIn(f"{name}: T#{hour * 3600_000}ms\n", result.stdout, result.stderr)

    @unittest.skipUnless(succeeds("unshare", "--time", "true"), "needs a time namespace")
    def test_the_hosts_uptime_passes_32_bits_of_milliseconds(self) -> None:
        self.describe()
        self.compile(plant())
        began = time.monotonic()
        offset = 2**32 // 1000 - 1 - int(began)
        daemon = self.boot(wrapper=["unshare", "--time", f"--monotonic={offset}"])
        wait_for(lambda: time.monotonic() + offset > 2**32 / 1000, "the 33rd bit")
        daemon.ask("reload")
        self.assert_works(daemon)
        self.assertGreater(daemon.ask("events")["events"][-1]["time_ns"], 2**32 * 10**6)
        self.assert_slots_fit(daemon, began)
        replay = self.execute(BIN / "plcvm", "replay", daemon.ask("record", action="save")["path"])
        self.assertEqual(replay.returncode, 0, replay.stderr)


class Termination(UpsetTest):
    def prepare(self, more: str = "") -> None:
        """A driver that writes down each output, and a stored setting of 41."""
        library = self.build("unruly_driver", f"-I{ROOT}/include")
        self.describe(more, f"{{library: {library}, record: record}}")
        self.containers = self.editions()
        daemon = self.boot()
        write(daemon, setting=41)
        self.assertEqual(daemon.terminate(), 0)

    def outputs(self) -> list[int]:
        return [int(word) for word in (self.folder / "record").read_text().split()]

    def assert_ends_well(self, daemon: Daemon, setting: int, status: int = 0) -> None:
        self.assertEqual(daemon.wait(), status, daemon.log())
        self.assertEqual(self.stored()["p.setting"], str(setting), daemon.log())
        self.assertEqual(self.outputs()[-1], SAFE_OUTPUT)
        self.assertLessEqual(set(self.outputs()), {RUNNING_OUTPUT, SAFE_OUTPUT})
        self.assertFalse(daemon.socket_path.exists())

    def boot_running(self, setting: int, wrapper: list[str] | None = None) -> Daemon:
        daemon = self.boot(wrapper=wrapper or [])
        write(daemon, setting=setting)
        daemon.wait_for_scans()
        wait_for(lambda: self.outputs()[-1] == RUNNING_OUTPUT, "the output")
        return daemon

    def test_at_any_point_of_the_start(self) -> None:
        self.prepare()
        wrapper = self.preload("fail_allocations")
        for _ in self.each_allocation(Trouble.SEND_SIGTERM, stride=47, first=30):
            daemon = self.spawn(self.config, wrapper)
            self.has_started(daemon)
            self.disarm()
            if not self.orders[2]:
                daemon.process.terminate()
            self.assert_ends_well(daemon, 41)

    def test_at_any_point_of_a_reload(self) -> None:
        self.prepare()
        wrapper = list(self.preload("fail_allocations"))
        for number in self.each_allocation(Trouble.SEND_SIGTERM, stride=71):
            self.disarm()
            self.container.write_bytes(self.containers[0])
            daemon = self.boot_running(number, wrapper)
            self.container.write_bytes(self.containers[1])
            for archive in self.state.glob("retain.lost-*"):
                archive.unlink()
            self.orders[0] = number
            self.ask_or_be_dropped(daemon, "reload")
            self.disarm()
            if not self.orders[2]:
                daemon.process.terminate()
            self.assert_ends_well(daemon, number)
            files = [path.read_bytes() for path in self.state.glob("retain*.plcr")]
            self.assertTrue(any(b"only_in_0" in file for file in files), number)

    def test_in_a_pause(self) -> None:
        self.prepare("control: {mode: debug}")
        daemon = self.boot_running(42)
        client = self.connect(daemon)
        client.ask("debug.attach")
        line = plant().splitlines().index("beat(IN := NOT beat.Q, PT := T#4ms);") + 1
        client.ask("debug.breakpoints", file="line1.st", breakpoints=[{"line": line}])
        wait_for(lambda: client.ask("debug.state")["stop"], "the pause")
        scans = daemon.get("p.scans")
        daemon.process.terminate()
        self.assert_ends_well(daemon, 42)
        self.assertEqual(self.stored()["p.scans"], str(scans))

    def test_in_a_scan_that_hangs(self) -> None:
        self.prepare()
        daemon = self.boot_running(42)
        write(daemon, hang=True)
        daemon.wait_for_log("has not finished a round")
        daemon.process.terminate()
        self.assert_ends_well(daemon, 42, status=1)

    def test_a_hung_scan_saves_no_shared_value_out_of_step(self) -> None:
        self.settings("retain: {interval: 1h}\nrealtime: {priority: 0}")
        hanging = "WHILE divisor = 2 DO i := 0; END_WHILE; count := count + 1;"
        daemon = self.boot(TWO_RESOURCES.replace("count := count + 1 / divisor;", hanging))
        daemon.wait_for_scans(5, task=1)
        daemon.set("r.divisor", 2)
        daemon.wait_for_log("has not finished a round")
        self.assertEqual(daemon.terminate(), 1)
        self.assertIn("stay as they were last saved", daemon.log())
        stored = self.stored()
        self.assertEqual(int(stored["total"]), int(stored["l.count"]) + int(stored["r.count"]))


if __name__ == "__main__":
    unittest.main()
