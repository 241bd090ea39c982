"""The examples in Structured Text run under the daemon as their configurations say."""

import shutil
import subprocess

from harness import BIN, ROOT, TIMEOUT, Daemon, DaemonTest, wait_for

EXAMPLES = ROOT / "etc" / "plcvm" / "examples"


class ExamplesTest(DaemonTest):
    def start_example(self, name: str) -> Daemon:
        source = shutil.copy(EXAMPLES / f"{name}.st", self.folder)
        subprocess.run([BIN / "plcvmc", "--werror", source], timeout=TIMEOUT, check=True)
        config = self.folder / f"{name}.yaml"
        for_a_busy_machine = "engine: interpreter\nwatchdog: {timeout: 20s}\n"
        on_a_free_port = (EXAMPLES / config.name).read_text().replace(":8080", ":0")
        config.write_text(on_a_free_port + for_a_busy_machine)
        daemon = self.spawn(config)
        daemon.wait_until_ready()
        return daemon

    def test_the_tank_fills(self) -> None:
        daemon = self.start_example("tank")
        wait_for(lambda: daemon.get("level_raw") > 27648 // 5, "a level above the initial one")

    def test_the_conveyor_books_a_box_in_its_event_task(self) -> None:
        daemon = self.start_example("conveyor")
        wait_for(lambda: daemon.get("boxes.count") > 0, "a box")
        self.assertEqual(daemon.task(0)["name"], "box_seen")
        self.assertGreater(daemon.task(0)["scans"], 0)

    def test_the_line_fills_bottles_on_one_of_two_resources(self) -> None:
        daemon = self.start_example("line")
        names = [resource["name"] for resource in daemon.status()["resources"]]
        self.assertEqual(names, ["filling", "packing"])
        daemon.wait_for_scans(task=1)
        wait_for(lambda: daemon.get("filler.dose.CV") > 0, "flow into a bottle")
