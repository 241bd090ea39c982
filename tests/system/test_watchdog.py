"""The watchdog against real time: long operations, and a process that is stopped in a scan."""

import signal
import time

from harness import Daemon, wait_for
from hmi_plant import HmiTest, program

SEARCHING = program(
    "n, turns, i : DINT; a : STRING[60000]; b : STRING[30000];",
    """IF turns > 0 THEN
    MEMSET(ADR(a), 32, 60000); MEMSET(ADR(b), 32, 29999); MEMSET(ADR(b) + 29999, 65, 1);
    FOR i := 1 TO turns DO n := n + FIND(a, b); END_FOR;
    END_IF""",
)


def cpu_ms(daemon: Daemon) -> float:
    return int((daemon.dispatch_thread() / "schedstat").read_text().split()[0]) / 1e6


class Watchdog(HmiTest):
    def test_it_goes_by_cpu_time_through_long_searches_and_a_stop(self) -> None:
        self.compile(SEARCHING)
        for engine in ["interpreter", "native"]:
            config = self.folder / "plant.yaml"
            config.write_text(
                f"container: plant.plcb\nengine: {engine}\n"
                "watchdog: {timeout: 1s}\nrealtime: {priority: 0}\n"
            )
            self.stop_a_scan(self.spawn(config))

    def stop_a_scan(self, daemon: Daemon) -> None:
        daemon.wait_until_ready()
        before = cpu_ms(daemon)
        daemon.set("p.turns", 2_000_000_000)
        wait_for(lambda: cpu_ms(daemon) > before + 100, "a long scan")
        daemon.process.send_signal(signal.SIGSTOP)
        time.sleep(1.2)
        daemon.process.send_signal(signal.SIGCONT)
        self.assertEqual(daemon.wait_for_fault()["code"], "V4003")
        self.assertAlmostEqual(cpu_ms(daemon) - before, 1000, delta=250)
        self.assertEqual(daemon.terminate(), 0)
