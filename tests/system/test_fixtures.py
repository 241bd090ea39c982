"""Every stored file of every format opens, and every format's present version has one."""

import json
import re
import shutil
from pathlib import Path

from changing import values
from harness import BIN, ROOT
from serving import ServingTest, bearer

FIXTURES = ROOT / "tests" / "fixtures"
# Each format's suffix, and where the source states its version.
FORMATS = {
    "container": (".plcb", "model/container/container.h", ["CONTAINER_MAJOR", "CONTAINER_MINOR"]),
    "recording": (".plcrec", "core/recording/recording.h", ["RECORDING_MAJOR", "RECORDING_MINOR"]),
    "retain": (".plcr", "model/container/retain_file.h", ["RETAIN_FILE_VERSION"]),
    "tokens": (".json", "service/http/token_file.c", ["FORMAT_VERSION"]),
    "peers": (".json", "tools/client/peers.c", ["FILE_VERSION"]),
}
# The one token in tokens-1.json.
TOKEN = "plcvm_GgmDIhs1CyuZFD5d4Fe3mS1owo-B63rmayCpBTZFSdM"


def stored_version(path: Path, parts: int) -> list[int]:
    if path.suffix == ".json":
        return [json.loads(path.read_text())["version"]]
    field, size = path.read_bytes()[8:12], 4 // parts
    return [int.from_bytes(field[at : at + size], "little") for at in range(0, 4, size)]


def section_tags(container: bytes) -> set[str]:
    tags, at = set(), 16
    while at < len(container) - 4:
        tags.add(container[at : at + 4].decode())
        at += 9 + int.from_bytes(container[at + 5 : at + 9], "little")
    return tags


def documented_keys(page: Path) -> set[tuple[str, str]]:
    """Each key with its top-level section."""
    keys = set()
    for heading in re.findall(r"(?m)^\.TP\n\.B[IR] (.*)", page.read_text()):
        path = re.sub(r'"\\fP|\\f.|"[^"]*"', "", heading)
        names = re.findall(r"\b[a-z_]+(?=[.:])", path)
        keys |= {(names[0] if page.name == "plcvm.yaml.5" else "io", name) for name in names}
    return keys


def used_keys(configuration: Path) -> set[tuple[str, str]]:
    sections = re.findall(r"(?m)^((\w+):.*(?:\n .*)*)", configuration.read_text())
    return {(top, key) for text, top in sections for key in re.findall(r"(\w+):", text)}


class Fixtures(ServingTest):
    def plcvm(self, *arguments: str | Path, status: int = 0) -> str:
        result = self.execute(BIN / "plcvm", *arguments)
        self.assertEqual(result.returncode, status, result.stderr)
        return result.stdout

    def fixtures(self, pattern: str) -> list[Path]:
        found = sorted(FIXTURES.glob(pattern))
        self.assertTrue(found, f"no fixture is named {pattern}")
        return found

    def test_the_present_version_of_each_format_has_a_fixture(self) -> None:
        for name, (suffix, source, constants) in FORMATS.items():
            text = (ROOT / "src" / source).read_text()
            version = [int(re.findall(rf"\b{each} = (\d+)", text)[0]) for each in constants]
            stem = f"{name}-{'.'.join(map(str, version))}"
            for path in self.fixtures(f"{stem}*{suffix}"):
                if re.match(rf"{stem}[-.]", path.name):
                    self.assertEqual(stored_version(path, len(version)), version, path)

    def test_the_containers_have_every_section_between_them(self) -> None:
        table = (ROOT / "src/model/container/format.c").read_text()
        stored = [section_tags(path.read_bytes()) for path in self.fixtures("container-*.plcb")]
        self.assertEqual(set().union(*stored), set(re.findall(r'{"([A-Z]{4})", SECTION_', table)))

    def test_containers_run(self) -> None:
        for path in self.fixtures("container-*.plcb"):
            with self.subTest(path.name):
                trace = ["--session-trace", "-"] if "sequences" in path.name else []
                dump = self.plcvm("run", path, "--sim-clock", "--scans=20", "--dump-vars", *trace)
                self.assertEqual(dump, path.with_suffix(".dump").read_text())

    def test_recordings_replay_to_their_faults(self) -> None:
        for path in self.fixtures("recording-*.plcrec"):
            with self.subTest(path.name):
                options = ["--watchdog", "20s", "--engine", "interpreter", "--dump-vars"]
                result = self.execute(BIN / "plcvm", "replay", path, *options)
                self.assertEqual(result.returncode, 1, result.stderr)
                self.assertIn("bit for bit", result.stderr)
                fault = result.stderr.splitlines(keepends=True)[0]
                self.assertEqual(fault + result.stdout, path.with_suffix(".dump").read_text())

    def test_retained_values_are_restored(self) -> None:
        self.state.mkdir()
        for path in self.fixtures("retain-*.plcr"):
            dump = path.with_suffix(".dump").read_text()
            self.assertEqual(self.plcvm("retained", path), dump)
            shutil.copy(path, self.state / "retain.plcr")
            daemon = self.boot(path.with_suffix(".st").read_text())
            stored = dict(line.split(": ") for line in dump.splitlines())
            self.assertEqual(values(daemon, *stored), list(stored.values()))
            self.assertNotIn("not carried", daemon.log())
            self.assertEqual(daemon.terminate(), 0)

    def test_a_token_still_admits(self) -> None:
        self.state.mkdir()
        shutil.copy(FIXTURES / "tokens-1.json", self.state / "tokens.json")
        self.serve("anonymous: none")
        self.assertEqual(self.post("status").status, 401)
        self.assertEqual(self.post("status", bearer(TOKEN)).status, 200)

    def test_peers_are_kept(self) -> None:
        peers = Path(shutil.copy(FIXTURES / "peers-1.json", self.folder))
        self.env["PLCVM_PEERS_FILE"] = str(peers)
        self.ctl("peer", "add", "Line 3", "https://line3.example/")
        self.assertIn("https://line2.example:8443/", peers.read_text())

    def test_configurations_are_accepted(self) -> None:
        request = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=line1".split()
        identity = self.folder / "identity"
        made = self.execute(*request, "-out", f"{identity}.pem", "-keyout", f"{identity}.key")
        self.assertEqual(made.returncode, 0, made.stderr)
        (self.folder / "password").write_text("open sesame\n")
        shutil.copy(BIN / "drivers" / "simulation.so", self.folder / "own-driver.so")
        for path in self.fixtures("configuration-*.yaml"):
            self.compile(path.with_suffix(".st").read_text(), self.folder / f"{path.stem}.plcb")
            self.assertIn(": ok;", self.plcvm("check", shutil.copy(path, self.folder)))

    def test_the_configurations_have_every_key_between_them(self) -> None:
        documented = set().union(*map(documented_keys, (ROOT / "man").glob("*.5")))
        self.assertLessEqual({("web", "certificate"), ("io", "output_bits")}, documented)
        used = set().union(*map(used_keys, self.fixtures("configuration-*.yaml")))
        self.assertEqual(documented - used, set())
