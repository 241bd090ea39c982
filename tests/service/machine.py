"""A throw-away minimal Debian, booted by systemd-nspawn with no network but loopback."""

import contextlib
import fcntl
import hashlib
import os
import platform
import re
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import PATIENCE_SECONDS, run, wait_for

# Packages fit only the release that they were built on.
SUITE = platform.freedesktop_os_release().get("VERSION_CODENAME", "sid")
CACHE = Path(os.environ.get("PLCVM_IMAGE_CACHE", "/var/cache/plcvm-tests"))
BASE_PACKAGES = ["systemd", "dbus"]
GUEST_ENVIRONMENT = ["PATH=/usr/sbin:/usr/bin", "LANG=C.UTF-8", "DEBIAN_FRONTEND=noninteractive"]


def cannot_boot(reason: str) -> Exception:
    """A developer's host may be unable to boot a machine, but CI must not pass without one."""
    message = f"cannot boot systemd in a container: {reason}"
    return AssertionError(message) if os.environ.get("CI") else unittest.SkipTest(message)


def check_rights() -> None:
    if os.geteuid() != 0:
        raise unittest.SkipTest("booting systemd in a container needs root")
    capabilities = re.findall(r"CapEff:\s*(\w+)", Path("/proc/self/status").read_text())[0]
    cap_sys_admin = 21
    if not int(capabilities, 16) >> cap_sys_admin & 1:
        raise cannot_boot("CAP_SYS_ADMIN is missing")


def host_mirror() -> list[str]:
    """The host's first source of the suite; with none, mmdebstrap takes Debian's own."""
    query = ["apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)"]
    return run(*query, f"Release: {SUITE}", "Component: main").split()[:1]


def dependencies(package: Path) -> list[str]:
    """The first alternative of each of a package's dependencies."""
    return [item.split()[0] for item in run("dpkg-deb", "--field", package, "Depends").split(",")]


def base_image(packages: list[str]) -> Path:
    names = ",".join(sorted({*BASE_PACKAGES, *packages}))
    image = CACHE / f"{SUITE}-{hashlib.sha256(names.encode()).hexdigest()[:12]}"
    if not image.exists():
        unfinished = CACHE / "unfinished"
        shutil.rmtree(unfinished, ignore_errors=True)
        options = ["--variant=apt", f"--include={names}"]
        run("mmdebstrap", *options, SUITE, unfinished, *host_mirror())
        unfinished.rename(image)
    return image


class Machine:
    """Boots with `packages` installed; close() powers it off and deletes it."""

    def __init__(self, packages: list[str]) -> None:
        check_rights()
        CACHE.mkdir(mode=0o700, parents=True, exist_ok=True)
        # One at a time: on a host without systemd, machines would share a control group.
        self._lock = (CACHE / "lock").open("w")
        fcntl.flock(self._lock, fcntl.LOCK_EX)
        image = base_image(packages)
        self._folder = tempfile.TemporaryDirectory(prefix="machine-", dir=CACHE)
        self.root = Path(self._folder.name) / "plcvm-test"
        run("cp", "-a", "--reflink=auto", image, self.root)
        self._console = Path(self._folder.name) / "console"
        self._nspawn = self._boot()
        try:
            self._init = wait_for("the machine's systemd", self._find_init)
            self.run("systemctl", "is-system-running", "--wait", status=None)
        except BaseException:
            self.close()
            raise

    def _boot(self) -> "subprocess.Popen[bytes]":
        command = ["systemd-nspawn", f"--directory={self.root}", "--boot", "--register=no"]
        command += ["--private-network", "--capability=CAP_IPC_LOCK", "--console=pipe"]
        command += ["--link-journal=no"]
        if not Path("/run/systemd/system").exists():
            command.append("--keep-unit")
        with self._console.open("wb") as console:
            return subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=console, stderr=console
            )

    def _find_init(self) -> str | None:
        if self._nspawn.poll() is not None:
            raise cannot_boot(self._console.read_text().strip())
        pid = self._nspawn.pid
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            if self._is_init(child):
                return child
        return None

    @staticmethod
    def _is_init(pid: str) -> bool:
        process = Path("/proc", pid)
        try:
            is_systemd = (process / "comm").read_text() == "systemd\n"
            return is_systemd and (process / "root/run/systemd/private").exists()
        except OSError:  # one of nspawn's short-lived children
            return False

    def run(self, *command: str, status: int | None = 0) -> str:
        """Runs a command inside, as root."""
        enter = ["nsenter", "--target", self._init, "--all", "--root", "--wd"]
        return run(*enter, "env", "-i", *GUEST_ENVIRONMENT, *command, status=status)

    def path(self, name: str) -> Path:
        """Where the host finds a file of the machine, one in its /run or /proc too."""
        return Path(f"/proc/{self._init}/root{name}")

    def host_thread(self, pid: str, name: str) -> int:
        """The host's id of the thread of that name in the machine's service process `pid`."""
        for child in Path(f"/proc/{self._init}/task/{self._init}/children").read_text().split():
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):  # a short-lived one
                if re.search(rf"(?m)^NSpid:.*\s{pid}$", Path(f"/proc/{child}/status").read_text()):
                    for thread in Path(f"/proc/{child}/task").iterdir():
                        if (thread / "comm").read_text() == f"{name}\n":
                            return int(thread.name)
        raise AssertionError(f"process {pid} has no thread {name}")

    def close(self) -> None:
        self._nspawn.send_signal(signal.SIGTERM)  # asks for an orderly shutdown
        try:
            self._nspawn.wait(PATIENCE_SECONDS)
        except subprocess.TimeoutExpired:
            self._nspawn.send_signal(signal.SIGTERM)  # the second one kills the machine
            self._nspawn.wait()
        self._folder.cleanup()
        self._lock.close()
