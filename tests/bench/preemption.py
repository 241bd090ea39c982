"""Prints the slots that a 1 ms task skips beside a long scan on the same CPU, and alone."""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from running import daemon

LONG_SCAN_NS = 24_000_000
TRIAL_TURNS = 200_000
SOURCE = """VAR_GLOBAL position, correction : DINT; END_VAR
PROGRAM Fast position := position + 1 + correction MOD 2; END_PROGRAM
PROGRAM Slow
VAR i, sum : DINT; turns : DINT := {turns}; END_VAR
FOR i := 1 TO turns DO sum := (sum * 31 + i + position) MOD 65521; END_FOR;
correction := sum;
END_PROGRAM
CONFIGURATION line RESOURCE res ON PLC
    TASK quick(INTERVAL := T#1ms, PRIORITY := 1);
    TASK long(INTERVAL := T#100ms, PRIORITY := 5);
    PROGRAM f WITH quick : Fast;
    PROGRAM s WITH long : Slow;
END_RESOURCE END_CONFIGURATION
"""
# Each case has its value of realtime.preemption, and says whether the long task is enabled.
CASES = {
    "alone": ("false", "false"),
    "beside, with preemption": ("true", "true"),
    "beside, without": ("false", "true"),
}


def measure(build: Path, folder: Path, turns: int, case: str, seconds: float) -> list[Any]:
    """Returns the status of the two tasks."""
    source, container = folder / "line.st", folder / "line.plcb"
    source.write_text(SOURCE.format(turns=turns))
    subprocess.run([build / "plcvmc", "-o", container, source], check=True)
    preemption, enabled = CASES[case]
    settings = (
        f"engine: interpreter\ntasks: {{long: {{enabled: {enabled}}}}}\n"
        f"realtime: {{cpu: {max(os.sched_getaffinity(0))}, preemption: {preemption}}}"
    )
    with daemon(build, folder, container, settings) as plc:
        time.sleep(seconds)
        return list(plc.ask("status")["tasks"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=5)
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory(prefix="plcvm-bench-") as name:
        build, folder = arguments.build, Path(name)
        trial = measure(build, folder, TRIAL_TURNS, "beside, without", 1)
        turns = TRIAL_TURNS * LONG_SCAN_NS // trial[1]["exec_ns"]["mean"]
        runs = [
            {case: measure(build, folder, turns, case, arguments.seconds) for case in CASES}
            for _ in range(arguments.runs)
        ]
    print(f"Each run has {arguments.seconds * 1000:.0f} slots of 1 ms.")
    print("the 1 ms task            long scan  p99 lateness  skipped slots in each run")
    for case in CASES:
        fast, slow = zip(*(run[case] for run in runs))
        length = sorted(task["exec_ns"]["mean"] for task in slow)[len(runs) // 2] / 1e6
        lateness = sorted(task["lateness_ns"]["p99"] for task in fast)[len(runs) // 2] / 1e3
        skipped = (task["skipped_slots"] for task in fast)
        print(f"{case:24} {length:6.1f} ms {lateness:10.0f} us ", *skipped)


if __name__ == "__main__":
    main()
