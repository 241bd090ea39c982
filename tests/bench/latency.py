"""How late scans start at 1 ms, beside cyclictest and a bare spinning loop; and the idle daemon's size."""

import argparse
import contextlib
import math
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from running import Connection, daemon, socket_in

ROOT = Path(__file__).resolve().parents[2]
PRIORITY = 80
TURNS = 3
LOADS = ["idle", "CPU load", "socket load"]
SPIN_US = 100
SPINS = {"sleeping": "0us", f"spin: {SPIN_US}us": f"{SPIN_US}us"}
EDGES_US = [1, 2, 5, 10, 20, 50, 100, 200, 500, math.inf]
BAR_WIDTH = 12
PROGRAM = """
PROGRAM main VAR n : DINT; END_VAR n := n + 1; END_PROGRAM
CONFIGURATION c RESOURCE res ON PLC
  TASK cyc(INTERVAL := T#1ms, PRIORITY := 1);
  PROGRAM p WITH cyc : main;
END_RESOURCE END_CONFIGURATION
"""
INTERVAL_NS = 1_000_000


@dataclass
class Samples:
    counts: Counter[int] = field(default_factory=Counter)  # by lateness in nanoseconds
    skipped_slots: int = 0

    def __add__(self, other: "Samples") -> "Samples":
        return Samples(self.counts + other.counts, self.skipped_slots + other.skipped_slots)

    def __sub__(self, other: "Samples") -> "Samples":
        return Samples(self.counts - other.counts, self.skipped_slots - other.skipped_slots)


def percentile_us(samples: Samples, percent: int) -> float:
    rank = math.ceil(samples.counts.total() * percent / 100)
    for lateness in sorted(samples.counts):
        rank -= samples.counts[lateness]
        if rank <= 0:
            return lateness / 1000
    raise ValueError("no samples")


def burn() -> None:
    while True:
        bytearray(8 << 20)  # also sweeps the caches and keeps the kernel busy


def pester(path: Path) -> None:
    connection = Connection(path)
    while True:
        connection.ask("status")
        connection.ask("get", names=["p.n"])


@contextlib.contextmanager
def loaded(load: str, folder: Path) -> Iterator[None]:
    workers = []
    if load == "CPU load":
        workers = [multiprocessing.Process(target=burn) for _ in os.sched_getaffinity(0)]
    elif load == "socket load":
        path = socket_in(folder)
        workers = [multiprocessing.Process(target=pester, args=[path]) for _ in range(4)]
    for worker in workers:
        worker.start()
    try:
        yield
    finally:
        for worker in workers:
            worker.kill()
            worker.join()


def as_samples(delays_ns: list[int]) -> Samples:
    """As plcvm counts: whole intervals are skipped slots, and the rest is lateness."""
    skipped_slots = sum(ns // INTERVAL_NS for ns in delays_ns)
    return Samples(Counter(ns % INTERVAL_NS for ns in delays_ns), skipped_slots)


def cyclictest(seconds: float) -> Samples:
    options = [f"--priority={PRIORITY}", "--interval=1000", f"--loops={int(seconds * 1000)}"]
    command = ["cyclictest", *options, "--mlockall", "--nsecs", "--verbose"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return as_samples([int(text) for text in re.findall(r"(?m)^ *0: *\d+: *(\d+)$", output)])


def bare_loop(build: Path, seconds: float) -> Samples:
    numbers = [PRIORITY, INTERVAL_NS, SPIN_US * 1000, int(seconds * 1000)]
    command = [str(build / "bench" / "spinning_loop"), *map(str, numbers)]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return as_samples([int(text) for text in output.split()])


def buckets(connection: Connection) -> Samples:
    task = connection.ask("status", histograms=True)["tasks"][0]
    return Samples(Counter(dict(task["lateness_ns"]["buckets"])), task["skipped_slots"])


def measure(build: Path, folder: Path, load: str, seconds: float) -> dict[str, Samples]:
    """The four alternate, so that a change in the host's load meets them all."""
    results = {name: Samples() for name in ["cyclictest", *SPINS, "bare spin"]}
    for _ in range(TURNS):
        for name, spin in SPINS.items():
            settings = f"realtime: {{priority: {PRIORITY}, spin: {spin}, required: true}}"
            with daemon(build, folder, folder / "p.plcb", settings) as plc, loaded(load, folder):
                before = buckets(plc)
                time.sleep(seconds / TURNS)
                results[name] += buckets(plc) - before
                plc.ask("stop")  # it goes on answering, and so the socket load goes on
                if name == "sleeping":
                    results["cyclictest"] += cyclictest(seconds / TURNS)
                else:
                    results["bare spin"] += bare_loop(build, seconds / TURNS)
    return results


def print_rows(load: str, results: dict[str, Samples]) -> None:
    yardstick = [percentile_us(results["cyclictest"], percent) for percent in (50, 99)]
    for name, samples in results.items():
        p50, p99, longest = (percentile_us(samples, percent) for percent in (50, 99, 100))
        ratios = f"{samples.skipped_slots:8} {p50 / yardstick[0]:9.4f} {p99 / yardstick[1]:9.3f}"
        print(f"{load:12} {name:12} {p50:8.2f} {p99:8.2f} {longest:9.1f} {ratios}", flush=True)


def print_histogram(load: str, results: dict[str, Samples]) -> None:
    print(f"\n{load + ', us':16}" + "".join(f"{name:21}" for name in results).rstrip())
    for low, high in zip([0, *EDGES_US], EDGES_US):
        row = f"{low:>5} to {high:<5}  " if high < math.inf else f"{low:>5} or more   "
        for samples in results.values():
            count = sum(n for ns, n in samples.counts.items() if low <= ns / 1000 < high)
            share = count / samples.counts.total()
            cell = f"{100 * share:6.2f}% {'#' * round(BAR_WIDTH * share)}" if count else ""
            row += f"{cell:21}"
        print(row.rstrip())


def print_size(build: Path, folder: Path) -> None:
    for engine in ["interpreter", "auto"]:
        with daemon(build, folder, ROOT / "etc/plcvm/median.iplc", f"engine: {engine}") as plc:
            time.sleep(1)
            status = plc.ask("status")
            text = Path(f"/proc/{status['pid']}/status").read_text()
            sizes = {name: int(kb) / 1000 for name, kb in re.findall(r"Vm(\w+):\s+(\d+)", text)}
            print(
                f"Idle daemon with the example, {status['engine']}: "
                f"{sizes['RSS'] * 1.024:.1f} MB resident, {sizes['Lck'] * 1.024:.1f} MB locked"
            )


def has_realtime() -> bool:
    return subprocess.run(["chrt", "-f", str(PRIORITY), "true"], check=False).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--seconds", type=float, default=9, help="for each row")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_size(arguments.build, folder)
        if not shutil.which("cyclictest") or not has_realtime():
            print("Lateness is not measured: that needs rt-tests and SCHED_FIFO.", file=sys.stderr)
            return
        (folder / "p.st").write_text(PROGRAM)
        compiler = arguments.build / "plcvmc"
        subprocess.run([compiler, "-o", folder / "p.plcb", folder / "p.st"], check=True)
        headings = f"{'p50':>14} {'p99':>8} {'max':>9}  skipped p50 ratio p99 ratio"
        print(f"\nLateness at 1 ms, us{headings}")
        results = {}
        for load in LOADS:
            results[load] = measure(arguments.build, folder, load, arguments.seconds)
            print_rows(load, results[load])
        for load in LOADS:
            print_histogram(load, results[load])


if __name__ == "__main__":
    main()
