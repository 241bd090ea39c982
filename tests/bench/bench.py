"""Prints each workload's time per scan as a multiple of its C twin's, for each engine and form."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
RUN_NS = 250_000_000
TRIAL_SCANS = 20_000

# Multiples of the twins that were measured apart, as README.md says.
MATIEC = {"crc": 5.2, "median": 1.6, "matrix": 5.1, "pid": 2.3, "interlock": 6.2, "states": 1.0}
# These workloads exist only as source, and have their twins in data_twins.c.
MATIEC_ON_DATA = {"telegrams": 3.0, "tracking": 2.4}
COLUMNS = [(engine, form) for engine in ("native", "interpreter") for form in (".iplc", ".st")]

Command = Sequence[str | Path]  # lacks only its last word, the number of scans


@dataclass(frozen=True)
class Run:
    cpu_ns: int
    checksum: str


def run(command: Command, scans: int) -> Run:
    """Takes the process's own CPU time, which leaves out the translator that it may start."""
    with subprocess.Popen([*command, str(scans)], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        lines = [line.strip().removeprefix("inst.") for line in process.stdout]
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        cpu_ns = int(Path(f"/proc/{process.pid}/schedstat").read_text().split()[0])
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Run(cpu_ns, next(line for line in lines if line.startswith("checksum: ")))


class Contestant:
    def __init__(self, command: Command) -> None:
        self.command = command
        self.start_ns = run(command, 0).cpu_ns
        self.trial = run(command, TRIAL_SCANS)
        trial_ns = max(self.trial.cpu_ns - self.start_ns, RUN_NS // 250)
        self.scans = TRIAL_SCANS * RUN_NS // trial_ns
        self.times: list[float] = []

    def time(self) -> None:
        self.times.append((run(self.command, self.scans).cpu_ns - self.start_ns) / self.scans)


def measure(
    name: str, twins: str, columns: Iterable[tuple[str, str]], build: Path, runs: int, scratch: Path
) -> list[float]:
    """Returns the nanoseconds per scan of the twin, and then of each column."""
    files = {".iplc": FOLDER / f"{name}.iplc", ".st": scratch / f"{name}.plcb"}
    subprocess.run([build / "plcvmc", "-o", files[".st"], FOLDER / f"{name}.st"], check=True)
    twin = Contestant([build / "bench" / twins, name])
    contestants = [twin]
    for engine, form in columns:
        options = ["--engine", engine, "--sim-clock", "--dump-vars", "--scans"]
        contestants.append(Contestant([build / "plcvm", "run", files[form], *options]))
        found, wanted = contestants[-1].trial.checksum, twin.trial.checksum
        if found != wanted:
            sys.exit(f"{name}{form}, {engine}: plcvm has {found}, and the twin {wanted}")
    for _ in range(runs):
        for contestant in contestants:
            contestant.time()
    return [statistics.median(contestant.times) for contestant in contestants]


def print_row(name: str, twin: str, cells: Iterable[str]) -> None:
    print(f"{name:<16}{twin:>9}" + "".join(f"{cell:>13}" for cell in cells), flush=True)


def print_control_workloads(build: Path, runs: int, scratch: Path) -> None:
    print_row("", "", [engine for engine, _ in COLUMNS])
    print_row("workload", "C twin", [*(form for _, form in COLUMNS), "matiec*"])
    rows = []
    for name, matiec in MATIEC.items():
        twin, *ours = measure(name, "twins", COLUMNS, build, runs, scratch)
        rows.append([*(time / twin for time in ours), matiec])
        print_row(name, f"{twin:,.0f} ns", (f"{multiple:.2f}" for multiple in rows[-1]))
    means = [statistics.geometric_mean(column) for column in zip(*rows)]
    print_row("geometric mean", "", (f"{mean:.2f}" for mean in means))
    wins = [sum(row[i] < row[-1] for row in rows) for i in range(len(COLUMNS))]
    print_row("ahead of matiec", "", (f"{count} of {len(rows)}" for count in wins))
    print()


def print_data_workloads(build: Path, runs: int, scratch: Path) -> None:
    columns = [(engine, form) for engine, form in COLUMNS if form == ".st"]
    print_row("workload", "C twin", [*(engine for engine, _ in columns), "matiec*"])
    for name, matiec in MATIEC_ON_DATA.items():
        twin, *ours = measure(name, "data_twins", columns, build, runs, scratch)
        multiples = [*(time / twin for time in ours), matiec]
        print_row(name, f"{twin:,.0f} ns", (f"{multiple:.2f}" for multiple in multiples))
    print()


def main() -> None:
    tables = {"control": print_control_workloads, "data": print_data_workloads}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder with plcvm, plcvmc and bench/")
    parser.add_argument("--runs", type=int, default=5, help="how often to time each column")
    parser.add_argument("--only", choices=tables, help="measure just one group of workloads")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        for group in [arguments.only] if arguments.only else tables:
            tables[group](arguments.build, arguments.runs, Path(scratch))
    print(f"Multiples of the C twin's time; medians of {arguments.runs} alternating runs.")
    print("The checksums are equal.\n* Measured apart; see tests/bench/README.md.")


if __name__ == "__main__":
    main()
