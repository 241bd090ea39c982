"""Advertising and finding runtimes. Every Avahi here lives in namespaces of the test's own."""

import json
import os
import signal
import subprocess
import unittest
from pathlib import Path

from field import FieldTest, end, program
from harness import BIN, TIMEOUT, Daemon, Json, succeeds, wait_for

BUS = """<busconfig><listen>unix:path={socket}</listen><auth>EXTERNAL</auth>
<policy context="default"><allow user="*"/><allow own="*"/>
<allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""
AVAHI = "[server]\nhost-name={name}\nuse-ipv6=no\n[wide-area]\nenable-wide-area=no\n"
# Avahi's own files and the machine's static services are hidden too.
HOLDER = """mount -t tmpfs none /run && mount -t tmpfs none /etc/avahi && ip link set lo up &&
echo ready && exec cat"""


class Host:
    """A network and a mount namespace, with a system bus and room for an avahi-daemon."""

    def __init__(self, test: FieldTest, name: str) -> None:
        self._test = test
        self._folder = test.folder / name
        self._folder.mkdir()
        holder = subprocess.Popen(
            ["unshare", "--net", "--mount", "sh", "-c", HOLDER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        test.enterContext(holder)
        assert holder.stdout and holder.stdout.readline() == b"ready\n"
        self.pid = str(holder.pid)
        self._socket = self._folder / "bus"
        address = f"DBUS_SYSTEM_BUS_ADDRESS=unix:path={self._socket}"
        self.enter = ["nsenter", "--target", self.pid, "--net", "--mount", "env", address]
        (self._folder / "bus.conf").write_text(BUS.format(socket=self._socket))
        (self._folder / "avahi.conf").write_text(AVAHI.format(name=name))

    def run(self, *command: str | Path) -> str:
        result = self._test.execute(*self.enter, *command)
        self._test.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def start(self, *command: str | Path | bytes) -> "subprocess.Popen[bytes]":
        with (self._folder / "log").open("ab") as log:
            process = subprocess.Popen([*self.enter, *command], stdout=log, stderr=log)
        self._test.addCleanup(end, process)
        return process

    def start_bus(self) -> "subprocess.Popen[bytes]":
        self._socket.unlink(missing_ok=True)
        bus = self.start("dbus-daemon", "--nofork", "--config-file", self._folder / "bus.conf")
        wait_for(self._socket.exists, "the bus")
        return bus

    def start_avahi(self) -> "subprocess.Popen[bytes]":
        options = ["--no-drop-root", "--no-chroot", "--no-rlimits"]
        avahi = self.start("avahi-daemon", *options, "--file", self._folder / "avahi.conf")
        probe = [*self.enter, "avahi-browse", "--cache", "_none._tcp"]
        wait_for(lambda: succeeds(*probe), "avahi-daemon")
        return avahi

    def link(self, other: "Host", name: str, subnet: int) -> None:
        self.run("ip", "link", "add", name, "type", "veth", "peer", name, "netns", other.pid)
        for number, host in enumerate((self, other), start=1):
            host.run("ip", "address", "add", f"10.0.{subnet}.{number}/24", "dev", name)
            host.run("ip", "link", "set", name, "up")

    def discover(self) -> dict[str, Json]:
        reply = json.loads(self.run(BIN / "plcvmctl", "--json", "discover", "1"))
        return {runtime["name"]: runtime for runtime in reply["runtimes"]}

    def wait_for_states(self, states: dict[str, str | None]) -> dict[str, Json]:
        def probe() -> list[dict[str, Json]]:
            found = self.discover()
            return [found] * ({name: each["state"] for name, each in found.items()} == states)

        result: dict[str, Json] = wait_for(probe, f"the runtimes {states}")[0]
        return result


class DiscoveryTest(FieldTest):
    def setUp(self) -> None:
        super().setUp()
        self.peers = self.folder / "peers.json"
        self.env["PLCVM_PEERS_FILE"] = str(self.peers)
        self.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={self.folder}/no-bus"

    def write_config(self, name: str, settings: str) -> Path:
        config = self.write_plant(program("")).with_name(f"{name}.yaml")
        config.write_text(
            f"container: plant.plcb\nengine: interpreter\nwatchdog: {{timeout: 20s}}\n{settings}\n"
        )
        return config


@unittest.skipUnless(
    os.environ.get("CI") or succeeds("unshare", "--net", "--mount", "true"), "needs namespaces"
)
class Network(DiscoveryTest):
    def start_on(self, host: Host, name: str, settings: str) -> Daemon:
        daemon = self.spawn(self.write_config(name, settings), host.enter)
        daemon.wait_until_ready()
        return daemon

    def wait_for_status(self, daemon: Daemon, key: str, text: str) -> None:
        wait_for(lambda: text in (daemon.status()["discovery"][key] or ""), f"{key} {text}")

    def test_runtimes_are_found_on_their_interfaces_under_unique_names(self) -> None:
        near, far = Host(self, "near"), Host(self, "far")
        near.link(far, "plant0", 1)
        for host in near, far:
            host.start_bus()
            host.start_avahi()
        web = 'web: {listen: "0.0.0.0:8080", waive: [tls]}\nstate_dir: state'
        press = self.start_on(far, "press", f"discovery: {{enabled: true}}\n{web}")
        self.assertIsNone(self.start_on(far, "quiet", "").status()["discovery"])
        late = self.start_on(far, "late", "discovery: {enabled: true, interfaces: [office0]}")
        inside = self.start_on(far, "inside", "discovery: {enabled: true, interfaces: [lo]}")
        self.wait_for_status(late, "problem", "none of discovery.interfaces exists")
        self.wait_for_status(inside, "advertised_as", "inside")
        found = near.wait_for_states({"press": "running"})["press"]
        self.assertEqual(
            (found["host"], found["addresses"], found["web"]),
            ("far.local", ["10.0.1.2"], "http://far.local:8080/"),
        )

        near.link(far, "office0", 2)
        press.set("divisor", 0)
        wait_for(lambda: len(near.discover().get("press", found)["addresses"]) == 2, "both links")
        twin = self.start_on(near, "twin", "discovery: {enabled: true, name: press}")
        local_twin = self.start_on(far, "inside2", "discovery: {enabled: true, name: inside}")
        self.wait_for_status(local_twin, "advertised_as", "inside #2")
        self.assertEqual(local_twin.terminate(), 0)
        self.wait_for_status(twin, "advertised_as", "press")
        self.assertIn("'press #2', since another runtime has its name", twin.log(), press.log())
        states: dict[str, str | None] = {"press": "faulted", "press #2": "running"}
        found = near.wait_for_states(states | {"late": "running"})["late"]
        self.assertIsNone(found["web"])
        # On a new link, the answer with the link-local address may come first.
        wait_for(lambda: near.discover().get("late", found)["addresses"] == ["10.0.2.2"], "IPv4")

    def test_avahi_and_the_bus_may_be_absent_hang_and_restart(self) -> None:
        host = Host(self, "alone")
        daemon = self.start_on(host, "press", "discovery: {enabled: true}")
        self.wait_for_status(daemon, "problem", "cannot use the system bus")
        bus = host.start_bus()
        self.wait_for_status(daemon, "problem", "avahi-daemon is not running")
        avahi = host.start_avahi()
        self.wait_for_status(daemon, "advertised_as", "press")

        avahi.send_signal(signal.SIGSTOP)
        daemon.ask("stop")
        daemon.ask("start")
        daemon.wait_for_scans(100)
        end(avahi)
        self.wait_for_status(daemon, "problem", "avahi-daemon")
        end(bus)
        self.wait_for_status(daemon, "problem", "cannot use the system bus")
        host.start_bus()
        host.start_avahi()
        host.wait_for_states({"press": "running"})

    def test_text_from_the_network_stays_text(self) -> None:
        host = Host(self, "alone")
        host.start_bus()
        host.start_avahi()
        txt = [b"state=\x1b[2J\xff\n", b"web", b"=", b"other=1"]
        host.start("avahi-publish", "--service", "Tür\x1b[1m", "_plcvm._tcp", "0", *txt)
        self.ctl("peer", "add", "cellar", "https://cellar.example/")
        host.wait_for_states({"Tür?[1m": "?[2J??", "cellar": None})
        rows = host.run(BIN / "plcvmctl", "discover").splitlines()
        self.assertEqual(
            [row.split()[:3] for row in rows[1:]],
            [["cellar", "-", "manual"], ["Tür?[1m", "?[2J??", "mdns"]],
        )


class WithoutNetwork(DiscoveryTest):
    def names(self) -> list[str]:
        reply = json.loads(self.ctl("--json", "discover").stdout)
        self.assertIn("cannot search the network", reply["problem"])
        return [runtime["name"] for runtime in reply["runtimes"]]

    def test_peers_are_added_and_removed_by_hand(self) -> None:
        self.assertIn("cannot search the network", self.ctl("discover", status=4).stderr)
        adding = [
            subprocess.Popen([BIN / "plcvmctl", "peer", "add", name, "http://a/"], env=self.env)
            for name in "dcba"
        ]
        self.assertEqual([process.wait(TIMEOUT) for process in adding], [0] * 4)
        self.ctl("peer", "remove", "b")
        self.assertEqual(self.names(), ["a", "c", "d"])
        self.assertIn("remove it first", self.ctl("peer", "add", "a", "http://b/", status=1).stderr)
        self.assertIn("no peer named", self.ctl("peer", "remove", "b", status=1).stderr)
        for url in "javascript:alert(1)", "http://", "http://me:secret@a/", "http://a/#code":
            self.ctl("peer", "add", "e", url, status=2)
        self.ctl("peer", "add", "e", status=2)
        self.ctl("discover", "0", status=2)

    def test_a_file_that_is_not_understood_is_left_alone(self) -> None:
        for text in "{", '{"version": 2, "peers": {}}', '{"version": 1, "peers": {"a": 1}}':
            self.peers.write_text(text)
            refusal = self.ctl("peer", "add", "b", "http://b/", status=1)
            self.assertIn(str(self.peers), refusal.stderr)
            self.assertEqual(self.peers.read_text(), text)

    def test_mistakes_are_named_with_their_line(self) -> None:
        for cause, settings in [
            ("1 to 56 bytes", f"name: {'n' * 57}"),
            ("at least one", "interfaces: []"),
            ("1 to 15 bytes", f"interfaces: [{'e' * 16}]"),
        ]:
            config = self.write_config("plant", f"discovery: {{enabled: true, {settings}}}")
            result = self.execute(BIN / "plcvm", "check", config)
            self.assertEqual(result.returncode, 2)
            self.assertRegex(result.stderr, f"plant.yaml:4.*{cause}")
