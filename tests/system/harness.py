"""Starts daemons in a folder of the test's own, and talks to them."""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CORPUS = ROOT / "tests" / "corpus"
BIN = ROOT / os.environ.get("BIN", "build")
TIMEOUT = 30.0

Json = dict[str, Any]
Result = subprocess.CompletedProcess[str]

needs_root = unittest.skipUnless(os.geteuid() == 0, "needs root")


def wait_for(probe: Callable[[], Any], what: str) -> Any:
    """Returns the first true result of `probe`."""
    deadline = time.monotonic() + TIMEOUT
    while time.monotonic() < deadline:
        if result := probe():
            return result
        time.sleep(0.01)
    raise AssertionError(f"timed out waiting for {what}")


def succeeds(*command: str) -> bool:
    if not shutil.which(command[0]):
        return False
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def has_thread_sanitizer() -> bool:
    return b"__tsan_init" in (BIN / "plcvm").read_bytes()


def is_sanitized() -> bool:
    return has_thread_sanitizer() or b"__asan_init" in (BIN / "plcvm").read_bytes()


def counts_coverage() -> bool:
    return b"__gcov_init" in (BIN / "plcvm").read_bytes()


def without_rights() -> list[str]:
    limits = ["prlimit", "--rtprio=0", "--memlock=65536"]
    drop = ["setpriv", "--bounding-set=-sys_nice,-ipc_lock", "--inh-caps=-all"]
    return limits + drop if os.geteuid() == 0 else limits


class Client:
    """One connection to a control socket."""

    def __init__(self, path: Path) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(TIMEOUT)
        self._lines = self.socket.makefile("rb")
        try:
            self.socket.connect(str(path))
        except OSError:
            self.close()
            raise

    def send(self, command: str, **members: Any) -> None:
        self.socket.sendall(json.dumps({"command": command, **members}).encode() + b"\n")

    def receive(self) -> Json:
        reply: Json = json.loads(self._lines.readline())
        return reply

    def ask(self, command: str, **members: Any) -> Json:
        self.send(command, **members)
        return self.receive()

    def is_closed_by_peer(self) -> bool:
        try:
            return self._lines.readline() == b""
        except ConnectionResetError:
            return True

    def close(self) -> None:
        self._lines.close()
        self.socket.close()


class Daemon:
    def __init__(self, command: Sequence[str], env: dict[str, str], log: Path, path: Path) -> None:
        self.socket_path = path
        self._log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(command, env=env, stdout=output, stderr=output)

    def log(self) -> str:
        return self._log.read_text()

    def wait_for_log(self, text: str) -> None:
        wait_for(lambda: text in self.log(), f"'{text}' in the log")

    def wait_until_ready(self) -> None:
        def answers() -> bool:
            if self.process.poll() is not None:
                raise AssertionError(f"the daemon exited with {self.wait()}:\n{self.log()}")
            try:
                return bool(self.status())
            except (FileNotFoundError, ConnectionError):
                return False

        wait_for(answers, "the control socket")

    def try_ask(self, command: str, **members: Any) -> Json:
        client = Client(self.socket_path)
        try:
            return client.ask(command, **members)
        finally:
            client.close()

    def ask(self, command: str, **members: Any) -> Json:
        reply = self.try_ask(command, **members)
        if not reply["ok"]:
            raise AssertionError(f"{command} was refused: {reply['error']}")
        return reply

    def status(self) -> Json:
        return self.ask("status")

    def task(self, index: int = 0) -> Json:
        task: Json = self.status()["tasks"][index]
        return task

    def get(self, name: str) -> int:
        return int(self.ask("get", names=[name])["variables"][0]["value"])

    def set(self, name: str, value: int | bool) -> None:
        self.ask("set", name=name, value=value)

    def wait_for_scans(self, count: int = 3, task: int = 0) -> None:
        """Waits for that many more."""
        target = self.task(task)["scans"] + count
        wait_for(lambda: self.task(task)["scans"] >= target, "scans")

    def wait_for_fault(self) -> Json:
        fault: Json = wait_for(lambda: self.status()["fault"], "a fault")
        return fault

    def dispatch_thread(self, resource: int = 0) -> Path:
        threads = Path(f"/proc/{self.process.pid}/task").iterdir()
        name = f"plc-res{resource}\n"
        return next(path for path in threads if (path / "comm").read_text() == name)

    def wait(self) -> int:
        try:
            return self.process.wait(TIMEOUT)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
            raise

    def terminate(self) -> int:
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        return self.wait()


class DaemonTest(unittest.TestCase):
    """Every daemon that a test has not waited for itself must end cleanly on SIGTERM."""

    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="plcvm-test-"))
        self.addCleanup(shutil.rmtree, self.folder)
        from_systemd = {"NOTIFY_SOCKET", "RUNTIME_DIRECTORY", "STATE_DIRECTORY", "WATCHDOG_PID"}
        self.env = {key: value for key, value in os.environ.items() if key not in from_systemd}
        self.env["PLCVM_RUNTIME_DIR"] = str(self.folder / "run")
        self._spawned = 0

    def configure(self, container: bytes, settings: str = "", name: str = "line1") -> Path:
        (self.folder / f"{name}.iplc").write_bytes(container)
        config = self.folder / f"{name}.yaml"
        if "engine" not in settings:
            settings += "\nengine: interpreter"  # spares most tests a run of GCC
        config.write_text(f"container: {name}.iplc\n{settings}\n")
        return config

    def spawn(self, config: Path, wrapper: Sequence[str] = (), path: Path | None = None) -> Daemon:
        """`wrapper` is a command that execs its arguments; `path` is where the socket will be."""
        self._spawned += 1
        daemon = Daemon(
            [*wrapper, str(BIN / "plcvm"), "daemon", str(config)],
            self.env,
            self.folder / f"{self._spawned}.log",
            path or self.folder / "run" / config.stem / "control.sock",
        )
        self.addCleanup(self._finish, daemon)
        return daemon

    def start(
        self, container: bytes, settings: str = "", name: str = "line1", wrapper: Sequence[str] = ()
    ) -> Daemon:
        daemon = self.spawn(self.configure(container, settings, name), wrapper)
        daemon.wait_until_ready()
        return daemon

    def connect(self, daemon: Daemon) -> Client:
        client = Client(daemon.socket_path)
        self.addCleanup(client.close)
        return client

    def execute(self, *command: str | Path) -> Result:
        return subprocess.run(
            command, env=self.env, capture_output=True, text=True, timeout=TIMEOUT, check=False
        )

    def ctl(self, *arguments: str, status: int = 0) -> Result:
        result = self.execute(BIN / "plcvmctl", *arguments)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def make_certificate(self, name: str) -> Path:
        """A self-signed certificate for localhost, with its key in NAME.key."""
        path = self.folder / f"{name}.pem"
        options = "-x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=localhost"
        files: list[str | Path] = ["-out", path, "-keyout", path.with_suffix(".key")]
        result = self.execute("openssl", "req", *options.split(), *files)
        self.assertEqual(result.returncode, 0, result.stderr)
        return path

    def _finish(self, daemon: Daemon) -> None:
        if daemon.process.returncode is None:
            self.assertEqual(daemon.terminate(), 0, daemon.log())
        self.assertNotIn("Sanitizer", daemon.log())
