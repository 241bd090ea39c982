"""The Debian package, installed and used under a real systemd."""

import json
import os
import re
import shutil
import tempfile
import unittest
from pathlib import Path
from typing import Any

from frozen_thread import FrozenThread
from machine import Machine, dependencies
from support import built_package, run, wait_for
from transcript import Command, File, steps

EXAMPLE = "/etc/plcvm/line1.yaml"
COUNTER = "/etc/plcvm/counter.plcb"
FAULTING_STATEMENT = "window[n MOD 63] := noise;"
machine: Machine


def setUpModule() -> None:
    global machine
    (native,) = built_package().parent.glob("plcvm-native_*.deb")
    needed = {*dependencies(built_package()), *dependencies(native)} - {"plcvm"}
    machine = Machine([*needed, "avahi-daemon", "curl", "libmicrohttpd12", "openssl"])
    unittest.addModuleCleanup(machine.close)
    shutil.copy(built_package(), machine.path("/root/plcvm.deb"))
    shutil.copy(native, machine.path("/root/plcvm-native.deb"))
    install("/root/plcvm.deb")


def install(package: str) -> None:
    machine.run("dpkg", "--install", package)


def systemctl(verb: str, instance: str, status: int | None = 0) -> str:
    return machine.run("systemctl", "--full", verb, f"plcvm@{instance}", status=status)


def unit_property(instance: str, name: str) -> str:
    return machine.run("systemctl", "show", "--value", "-p", name, f"plcvm@{instance}").strip()


def plc_status(instance: str) -> Any:
    return json.loads(machine.run("plcvmctl", "-i", instance, "--json", "status", status=None))


def wait_for_scans(instance: str) -> None:
    def scans() -> int:
        return int(plc_status(instance)["tasks"][0]["scans"])

    before = scans()
    wait_for("more scans", lambda: scans() > before + 3)


def journal(instance: str, *options: str) -> str:
    machine.run("journalctl", "--sync")
    return machine.run("journalctl", "--quiet", "--unit", f"plcvm@{instance}", *options)


def process_status(pid: str) -> dict[str, str]:
    text = machine.run("cat", f"/proc/{pid}/status")
    return dict(re.findall(r"^(\w+):\s*(.*)$", text, re.MULTILINE))


def compile_counter(version: int) -> None:
    machine.path("/root/counter.st").write_text(
        f"""PROGRAM Main VAR RETAIN kept : INT; END_VAR VAR plain, version : INT; END_VAR
        version := {version}; END_PROGRAM
        CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#5ms, PRIORITY := 1);
        PROGRAM p WITH t : Main; END_RESOURCE END_CONFIGURATION"""
    )
    machine.run("plcvmc", "-o", COUNTER, "/root/counter.st")
    machine.path(COUNTER).chmod(0o644)


def read_counter(instance: str) -> list[str]:
    wait_for_scans(instance)
    return machine.run("plcvmctl", "get", "p.kept", "p.plain", "p.version").split()


class ServiceTest(unittest.TestCase):
    def configure(self, instance: str, text: str = "container: median.iplc\n") -> None:
        path = machine.path(f"/etc/plcvm/{instance}.yaml")
        path.write_text(text)
        path.chmod(0o644)
        self.addCleanup(path.unlink)

    def start(self, instance: str, status: int = 0) -> None:
        self.addCleanup(systemctl, "reset-failed", instance, None)
        self.addCleanup(systemctl, "stop", instance, None)
        systemctl("start", instance, status)

    def start_counter(self, instance: str) -> None:
        """The instance's configuration names counter.plcb. Its variables become 7, 8 and 1."""
        compile_counter(1)
        self.addCleanup(machine.path(COUNTER).unlink)
        self.start(instance)
        machine.run("plcvmctl", "set", "p.kept", "7")
        machine.run("plcvmctl", "set", "p.plain", "8")


class Running(ServiceTest):
    def test_installing_starts_nothing(self) -> None:
        self.assertEqual(unit_property("line1", "ActiveState"), "inactive")
        self.assertEqual(unit_property("line1", "UnitFileState"), "disabled")

    def test_the_example_scans(self) -> None:
        self.start("line1")
        self.assertIn("running", machine.run("plcvmctl", "status"))
        wait_for_scans("line1")
        self.assertGreater(int(machine.run("plcvmctl", "get", "n")), 3)

    def test_it_is_advertised_from_inside_the_sandbox(self) -> None:
        discovery = "discovery: {enabled: true, interfaces: [lo]}"
        self.configure("seen", f"container: median.iplc\n{discovery}\n")
        self.start("seen")
        wait_for("the advert", lambda: "seen  running" in machine.run("plcvmctl", "discover", "1"))

    def test_it_is_unprivileged_yet_has_real_time(self) -> None:
        self.start("line1")
        pid = unit_property("line1", "MainPID")
        process = process_status(pid)
        user = machine.run("id", "-u", "plcvm").strip()
        self.assertNotEqual(user, "0")
        self.assertEqual(set(process["Uid"].split()), {user})
        cap_net_bind_service, cap_ipc_lock, cap_sys_nice = 10, 14, 23
        self.assertEqual(
            int(process["CapEff"], 16),
            1 << cap_net_bind_service | 1 << cap_ipc_lock | 1 << cap_sys_nice,
        )
        self.assertNotEqual(process["VmLck"], "0 kB")

        threads = os.listdir(machine.path(f"/proc/{pid}/task"))
        scheduling = [machine.run("chrt", "--pid", thread) for thread in threads]
        fifo = [text for text in scheduling if "SCHED_FIFO" in text]
        self.assertEqual(sum("priority: 80\n" in text for text in fifo), 1, scheduling)
        self.assertIn("SCHED_OTHER", machine.run("chrt", "--pid", pid))

        reported = plc_status("line1")
        self.assertTrue(reported["memory_locked"])
        self.assertEqual(reported["resources"][0]["policy"], "fifo")

    def test_the_modbus_server_gets_port_502_on_loopback(self) -> None:
        self.configure("scada", "container: median.iplc\nio: [{driver: modbus-server}]\n")
        self.start("scada")
        wait_for("the server", lambda: str(plc_status("scada")["io"][0]["health"]) == "ok")
        listeners = re.findall(r"(\w+):01F6 0+:0000 0A", machine.run("cat", "/proc/net/tcp"))
        self.assertEqual(listeners, ["0100007F"])
        read_a_coil = r"printf '\0\1\0\0\0\6\1\1\0\0\0\1' >&3; head -c10 <&3 | od -An -tx1"
        reply = machine.run("bash", "-c", f"exec 3<>/dev/tcp/127.0.0.1/502; {read_a_coil}")
        self.assertEqual(bytes.fromhex(reply), bytes.fromhex("0001 0000 0004 01 01 01 00"))

    def test_the_web_server_has_tls_and_tokens_that_outlast_a_restart(self) -> None:
        options = "-x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=localhost"
        certificate, key = "/etc/plcvm/panel.pem", "/etc/plcvm/panel.key"
        machine.run("openssl", "req", *options.split(), "-out", certificate, "-keyout", key)
        self.addCleanup(machine.run, "rm", certificate, key)
        machine.run("chgrp", "plcvm", certificate, key)
        machine.run("chmod", "640", certificate, key)
        tls = "tls: {certificate: panel.pem, key: panel.key}"
        self.configure("panel", f'container: median.iplc\nweb: {{listen: "0.0.0.0:443", {tls}}}\n')
        self.start("panel")
        token = machine.run("plcvmctl", "-i", "panel", "pair", "--token").strip()
        systemctl("restart", "panel")

        def scrape(secret: str) -> str:
            request = r"GET /metrics HTTP/1.0\r\nHost: localhost\r\nAuthorization: Bearer %s\r\n\r\n"
            script = f"printf '{request}' {secret} | openssl s_client -quiet 127.0.0.1:443"
            return machine.run("sh", "-c", script, status=None)

        self.assertIn('plcvm_state{state="running"} 1', scrape(token))
        self.assertIn("401 Unauthorized", scrape("wrong"))
        names = journal("panel", "--output=cat", "--output-fields=PLC_TOKEN_NAME")
        self.assertIn("viewer-1", names)

    def test_exposure_is_low(self) -> None:
        report = machine.run("systemd-analyze", "security", "plcvm@line1")
        self.assertLessEqual(float(re.findall(r"exposure level .*: ([\d.]+)", report)[0]), 2.5)

    def test_systemd_finds_nothing_wrong_with_the_unit(self) -> None:
        report = machine.run("systemd-analyze", "verify", "--man=no", "plcvm@line1.service")
        self.assertEqual(report, "")

    def test_other_users_cannot_control_it(self) -> None:
        self.start("line1")
        as_nobody = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]
        refusal = machine.run(*as_nobody, "plcvmctl", "-i", "line1", "stop", status=4)
        self.assertIn("permission", refusal.lower())
        wait_for_scans("line1")

    def test_two_instances_are_independent(self) -> None:
        self.configure("line2")
        self.start("line1")
        self.start("line2")
        self.assertRegex(machine.run("plcvmctl", "list"), r"line1 .*running.*\nline2 .*running")
        self.assertIn("-i", machine.run("plcvmctl", "status", status=2))
        systemctl("stop", "line2")
        wait_for_scans("line1")

    def test_a_stop_is_clean(self) -> None:
        self.configure("stopping")
        self.start("stopping")
        systemctl("stop", "stopping")
        self.assertFalse(machine.path("/run/plcvm/stopping").exists())
        self.assertIn("Deactivated successfully", journal("stopping"))
        self.assertEqual(journal("stopping", "--priority=warning"), "")


class Ethercat(ServiceTest):
    def test_raw_frames_are_granted_to_one_instance_only(self) -> None:
        (package,) = built_package().parent.glob("plcvm-ethercat_*.deb")
        shutil.copy(package, machine.path("/root/ethercat.deb"))
        install("/root/ethercat.deb")
        self.addCleanup(machine.run, "dpkg", "--purge", "plcvm-ethercat")
        drop_ins = "/etc/systemd/system/plcvm@granted.service.d"
        machine.run("mkdir", drop_ins)
        self.addCleanup(machine.run, "rm", "-r", drop_ins)
        machine.run("ln", "-s", "/usr/share/plcvm/ethercat.conf", drop_ins)
        machine.run("systemctl", "daemon-reload")

        # The adapter's kind is asked through the packet socket, so that has been opened.
        outcomes = {"granted": "lo is not an Ethernet adapter", "other": "needs CAP_NET_RAW"}
        entry = "{driver: ethercat, adapter: lo, on_error: warn, modules: [{model: EK1100}]}"
        for instance, problem in outcomes.items():
            self.configure(instance, f"container: median.iplc\nio: [{entry}]\n")
            self.start(instance)
            found = wait_for("a cause", lambda: str(plc_status(instance)["io"][0]["problem"] or ""))
            self.assertIn(problem, found)
            self.assertEqual(plc_status(instance)["resources"][0]["policy"], "fifo")


class Reloading(ServiceTest):
    def test_a_reload_keeps_values_and_a_restart_the_retained_ones(self) -> None:
        self.configure("counter", "container: counter.plcb\n")
        self.start_counter("counter")
        pid = unit_property("counter", "MainPID")

        machine.path(COUNTER).write_text("no container")
        systemctl("reload", "counter", 1)
        self.assertIn("The old program and its values are untouched", journal("counter", "-x"))
        self.assertEqual(read_counter("counter"), ["7", "8", "1"])
        compile_counter(2)
        systemctl("reload", "counter")
        self.assertEqual(read_counter("counter"), ["7", "8", "2"])
        self.assertEqual(unit_property("counter", "ActiveState"), "active")
        self.assertEqual(unit_property("counter", "MainPID"), pid)
        self.assertTrue(plc_status("counter")["memory_locked"])

        systemctl("restart", "counter")
        self.assertEqual(read_counter("counter"), ["7", "0", "2"])


class Failing(ServiceTest):
    def test_a_fault_is_explained_and_a_restart_clears_it(self) -> None:
        source = machine.path("/etc/plcvm/median.st").read_text().splitlines()
        line = [text.strip() for text in source].index(FAULTING_STATEMENT) + 1
        self.start("line1")
        machine.run("plcvmctl", "set", "n", "-100")
        wait_for("the fault", lambda: "V4005" in unit_property("line1", "StatusText"))

        self.assertRegex(systemctl("status", "line1"), rf"Status: .*V4005.*median\.st:{line}\b")
        self.assertIn(f"median.st:{line}", machine.run("plcvmctl", "status", status=5))
        entry = json.loads(journal("line1", "--output=json", "PLC_FAULT_CODE=V4005"))
        fault = plc_status("line1")["fault"]
        self.assertIn("out of bounds", entry["MESSAGE"])
        self.assertEqual(entry["PRIORITY"], "3")
        self.assertEqual(entry["PLC_TASK"], fault["task"])
        self.assertEqual(entry["PLC_INSTANCE"], fault["instance"])
        self.assertEqual((entry["PLC_FILE"], entry["PLC_LINE"]), ("median.st", str(line)))
        explained = journal("line1", "--catalog", "PLC_FAULT_CODE=V4005")
        self.assertRegex(explained, "Subject: .*V4005")
        self.assertIn("restart", explained)

        machine.run("plcvmctl", "restart")
        wait_for_scans("line1")
        wait_for("a new status", lambda: "V4005" not in unit_property("line1", "StatusText"))
        self.assertEqual(unit_property("line1", "NRestarts"), "0")

    def test_the_watchdog_is_fed_while_scanning_and_after_a_fault(self) -> None:
        def wait_for_feeding() -> None:
            stamp = "WatchdogTimestampMonotonic"
            last = unit_property("feeding", stamp)
            wait_for("a feeding", lambda: unit_property("feeding", stamp) != last)

        self.configure("feeding")
        self.start("feeding")
        wait_for_feeding()
        machine.run("plcvmctl", "set", "n", "-100")
        wait_for("the fault", lambda: "V4005" in unit_property("feeding", "StatusText"))
        wait_for_feeding()
        self.assertEqual(unit_property("feeding", "NRestarts"), "0")

    def test_the_watchdog_ends_the_daemon_in_good_order_and_restarts_it(self) -> None:
        self.configure("starved")
        self.start("starved")
        machine.run("systemctl", "kill", "--signal=STOP", "plcvm@starved")
        wait_for("a restart", lambda: unit_property("starved", "NRestarts") == "1")
        self.assertIn("shutting down on SIGTERM", journal("starved"))

    def test_the_watchdog_catches_a_hung_dispatch_thread(self) -> None:
        self.configure("hung", "container: counter.plcb\nretain: {interval: 10ms}\n")
        self.start_counter("hung")
        saved = ["plcvm", "retained", "/var/lib/plcvm/hung/retain.plcr"]
        wait_for("a save", lambda: "p.kept: 7" in machine.run(*saved, status=None))
        thread = FrozenThread(machine.host_thread(unit_property("hung", "MainPID"), "plc-res0"))

        wait_for("the daemon's end", thread.reap)
        wait_for("a restart", lambda: unit_property("hung", "NRestarts") == "1")
        wait_for("readiness", lambda: unit_property("hung", "SubState") == "running")
        self.assertEqual(read_counter("hung"), ["7", "0", "1"])
        story = "has not finished a round.*Watchdog timeout.*exiting in the middle of it"
        self.assertRegex(journal("hung"), f"(?s){story}")

    def test_a_crash_is_followed_by_a_restart(self) -> None:
        self.configure("crashing")
        self.start("crashing")
        machine.run("systemctl", "kill", "--signal=KILL", "plcvm@crashing")
        wait_for("a restart", lambda: unit_property("crashing", "NRestarts") == "1")
        wait_for("readiness", lambda: unit_property("crashing", "SubState") == "running")
        wait_for_scans("crashing")

    def assert_refused(self, instance: str, explanation: str) -> None:
        self.start(instance, status=1)
        # One that was to be restarted would be "activating".
        self.assertEqual(unit_property(instance, "ActiveState"), "failed")
        self.assertEqual(unit_property(instance, "ExecMainStatus"), "2")
        self.assertRegex(journal(instance), explanation)
        self.assertRegex(systemctl("status", instance, status=3), explanation)

    def test_a_misspelt_key_is_explained(self) -> None:
        self.configure("misspelt", "container: median.iplc\nrealtime:\n  priorty: 70\n")
        self.assert_refused("misspelt", r"misspelt\.yaml:3.*priorty.*priority")

    def test_a_missing_configuration_is_explained(self) -> None:
        self.assert_refused("absent", r"/etc/plcvm/absent\.yaml.*No such file")

    def test_a_cut_container_is_explained(self) -> None:
        cut = machine.path("/etc/plcvm/cut.iplc")
        cut.write_bytes(machine.path("/etc/plcvm/median.iplc").read_bytes()[:300])
        cut.chmod(0o644)
        self.addCleanup(cut.unlink)
        self.configure("cut", "container: cut.iplc\n")
        self.assert_refused("cut", r"/etc/plcvm/cut\.iplc")


class Speed(ServiceTest):
    def test_native_code_comes_with_its_package_and_is_cached(self) -> None:
        self.configure("fast")
        self.start("fast")
        self.assertIn("plcvm-native", wait_for("a reason", lambda: self.obstacle("fast")))
        self.assertIn("staying on the interpreter", journal("fast", "PLC_ENGINE=interpreter"))

        self.addCleanup(machine.run, "dpkg", "--purge", "plcvm-native")
        install("/root/plcvm-native.deb")
        for origin in ["translated", "taken from the cache"]:
            systemctl("restart", "fast")
            wait_for(origin, lambda: "being translated" not in self.obstacle("fast"))
            self.assertEqual(self.obstacle("fast"), "")
            wait_for_scans("fast")
            self.assertEqual(plc_status("fast")["engine"], "native")
            self.assertIn(f"native code is ready, {origin}", journal("fast"))

    @staticmethod
    def obstacle(instance: str) -> str:
        return str(plc_status(instance)["engine_obstacle"] or "")

    def test_the_latency_device_reaches_the_sandbox(self) -> None:
        stand_in = machine.path("/dev/cpu_dma_latency")
        stand_in.touch(0o600, exist_ok=False)
        self.addCleanup(stand_in.unlink)
        machine.run("systemd-tmpfiles", "--create", "plcvm.conf")
        self.start("line1")
        self.assertTrue(plc_status("line1")["cpu_latency_held"])
        self.assertEqual(stand_in.read_bytes(), bytes(4))


class Packaging(ServiceTest):
    def setUp(self) -> None:
        self.addCleanup(install, "/root/plcvm.deb")

    @staticmethod
    def next_release() -> str:
        with tempfile.TemporaryDirectory() as folder:
            tree = Path(folder, "tree")
            run("dpkg-deb", "--raw-extract", built_package(), tree)
            control = tree / "DEBIAN/control"
            control.write_text(re.sub(r"(?m)^Version: .*", r"\g<0>.1", control.read_text()))
            with (tree / EXAMPLE[1:]).open("a") as example:
                example.write("# The next release brings another example.\n")
            run("dpkg-deb", "-Znone", "--build", tree, machine.path("/root/next.deb"))
        return "/root/next.deb"

    def test_an_upgrade_keeps_a_machine_running_with_its_settings_and_values(self) -> None:
        example = machine.path(EXAMPLE)
        self.addCleanup(example.write_text, example.read_text())
        edited = "container: counter.plcb\nrealtime: {priority: 61}\n"
        example.write_text(edited)
        self.start_counter("line1")
        pid = unit_property("line1", "MainPID")

        machine.run("dpkg", "--install", "--force-confdef", self.next_release())
        self.assertRegex(machine.run("dpkg-query", "--show", "plcvm"), r"\.1\n")
        self.assertEqual(unit_property("line1", "MainPID"), pid)
        self.assertEqual(unit_property("line1", "NeedDaemonReload"), "no")
        self.assertEqual(read_counter("line1"), ["7", "8", "1"])
        self.assertTrue(machine.run("readlink", f"/proc/{pid}/exe").endswith(" (deleted)\n"))

        machine.run("plcvmctl", "set", "p.kept", "9")
        systemctl("restart", "line1")
        self.assertEqual(read_counter("line1"), ["9", "0", "1"])
        self.assertEqual(plc_status("line1")["resources"][0]["priority"], 61)
        self.assertEqual(example.read_text(), edited)

    def test_removal_stops_it_and_a_purge_cleans_up(self) -> None:
        self.configure("own")
        systemctl("enable", "line1")
        self.start("line1")
        machine.run("dpkg", "--remove", "plcvm")
        self.assertEqual(unit_property("line1", "ActiveState"), "inactive")
        self.assertTrue(machine.path(EXAMPLE).exists())
        self.assertTrue(machine.path("/var/lib/plcvm/line1").exists())

        machine.run("dpkg", "--purge", "plcvm")
        left = machine.run("find", "/etc", "/usr", "/var/lib", "-path", "*plcvm*")
        self.assertFalse(machine.path("/run/plcvm").exists())
        self.assertEqual(left.split(), ["/etc/plcvm", "/etc/plcvm/own.yaml"])


class Tutorial(unittest.TestCase):
    FOLDER = "/root/tutorial"

    def follow(self, command: Command) -> None:
        """One whose output is shown is repeated until it agrees: a reader is slower than this."""
        shell = ["env", f"--chdir={self.FOLDER}", "bash", "-c", f"umask 022; {command.line}"]
        output = ""

        def agrees() -> bool:
            nonlocal output
            output = machine.run(*shell, status=None if command.shown else 0)
            return command.agrees_with(output)

        try:
            wait_for("the output shown", agrees)
        except AssertionError as error:
            raise AssertionError(f"{command.line}: {error}\n{output}") from None

    def test_its_commands_print_what_it_shows(self) -> None:
        machine.run("mkdir", self.FOLDER)
        self.addCleanup(machine.run, "rm", "-f", "/etc/plcvm/packer.yaml", "/etc/plcvm/packer.plcb")
        self.addCleanup(machine.run, "systemctl", "disable", "--now", "plcvm@packer")
        for step in steps(Path("docs/programming/tutorial.md").read_text(encoding="utf-8")):
            if isinstance(step, File):
                path = machine.path(os.path.join(self.FOLDER, step.name))
                path.write_text(step.text)
                path.chmod(0o644)
            else:
                self.follow(step)
        self.assertEqual(unit_property("packer", "UnitFileState"), "enabled")
        self.assertIn("<!doctype html>", machine.run("curl", "-sf", "127.0.0.1:8080/").lower())
