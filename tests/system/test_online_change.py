"""plcvmctl reload."""

import os
import re
import shutil
import socket
import threading
import time
import unittest

from changing import ChangingTest, numbers, program, values, write
from harness import CORPUS, ROOT, TIMEOUT, Daemon, Json, wait_for


def counter(version: int) -> str:
    """The versions differ in where every variable lies."""
    return program(
        f"""VAR pad : ARRAY[0..{version * 9}] OF DINT; version, count, through, jumps : DINT;
        pointer : REF_TO DINT; t : TON; seen : TIME; END_VAR VAR RETAIN kept : DINT; END_VAR""",
        f"""version := {version};
        IF count = 0 THEN pointer := REF(through); END_IF;
        count := count + 1; kept := kept + 1; pointer^ := pointer^ + 1;
        t(IN := TRUE, PT := T#1h);
        IF count > 1 AND t.ET <= seen THEN jumps := jumps + 1; END_IF;
        seen := t.ET;""",
    )


def two_resources(version: int) -> str:
    return f"""PROGRAM Count
VAR_EXTERNAL total : DINT; END_VAR VAR pad : ARRAY[0..{version}] OF LINT; count : DINT; END_VAR
total := total + 1; count := count + 1;
END_PROGRAM
CONFIGURATION line
VAR_GLOBAL pad : ARRAY[0..{version}] OF LINT; total : DINT; END_VAR
RESOURCE one ON PLC TASK a(INTERVAL := T#1ms, PRIORITY := 1); PROGRAM l WITH a : Count; END_RESOURCE
RESOURCE two ON PLC TASK b(INTERVAL := T#3ms, PRIORITY := 1); PROGRAM r WITH b : Count; END_RESOURCE
END_CONFIGURATION
"""


def names(reply: Json, verdict: str) -> set[str]:
    return {item["name"] for item in reply[verdict]}


class OnlineChangeTest(ChangingTest):
    def change(self, daemon: Daemon, source: str) -> Json:
        self.compile(source)
        return daemon.ask("reload")

    def alternate(self, daemon: Daemon, sources: list[str], times: int) -> None:
        for index, source in enumerate(sources):
            self.compile(source, self.folder / f"{index}.plcb")
        for index in range(times):
            shutil.copy(self.folder / f"{index % len(sources)}.plcb", self.container)
            self.assertEqual(daemon.ask("reload")["state"], "running")

    def assert_refused(self, daemon: Daemon, reason: str) -> None:
        for command in "reload --dry-run", "reload":
            self.assertRegex(self.ctl(*command.split(), status=1).stderr, reason)
        self.assertRegex(daemon.log(), f"reload refused.*{reason}")
        self.assertEqual(daemon.status()["changes"], 0)
        daemon.wait_for_scans()


class WhileRunning(OnlineChangeTest):
    def test_a_hundred_changes_lose_no_count_and_mislead_no_reader(self) -> None:
        daemon = self.boot(counter(1))
        client = self.connect(daemon)
        replies: list[Json] = []
        finished = threading.Event()

        def read() -> None:
            while not finished.is_set():
                replies.append(client.ask("get", names=["p.count", "p.through", "p.kept"]))

        reader = threading.Thread(target=read)
        reader.start()
        try:
            self.alternate(daemon, [counter(2), counter(3)], 100)
        finally:
            finished.set()
            reader.join()
        daemon.wait_for_scans()
        daemon.ask("stop")

        status = daemon.status()
        task = status["tasks"][0]
        found = numbers(daemon, "p.count", "p.through", "p.kept", "p.jumps", "p.version")
        self.assertEqual(found, [task["scans"]] * 3 + [0, 3])
        self.assertEqual(status["changes"], 100)
        self.assertEqual(self.stored(), {"p.kept": str(task["scans"])})
        slots = status["resources"][0]["elapsed_ns"] // 1_000_000 + 1
        self.assertLessEqual(task["scans"] + task["skipped_slots"], slots)
        counts = [{int(item["value"]) for item in reply["variables"]} for reply in replies]
        self.assertEqual({len(count) for count in counts}, {1})
        self.assertEqual([min(count) for count in counts], sorted(min(count) for count in counts))

    def test_several_resources_change_together(self) -> None:
        daemon = self.boot(two_resources(1))
        self.alternate(daemon, [two_resources(2), two_resources(5)], 20)
        daemon.ask("stop")
        scans = [daemon.task(0)["scans"], daemon.task(1)["scans"]]
        self.assertEqual(numbers(daemon, "l.count", "r.count", "total"), [*scans, sum(scans)])

    def test_a_change_keeps_the_grid(self) -> None:
        slow = program("VAR n : INT; END_VAR", "n := n + 1;", interval="1h")
        daemon = self.boot(slow)
        wait_for(lambda: daemon.get("p.n") == 1, "the first scan")
        self.change(daemon, slow.replace("n + 1", "n + 2"))
        self.assertEqual((daemon.get("p.n"), daemon.task()["scans"]), (1, 1))
        self.compile(slow.replace("1h", "1ms"))
        wait_for(lambda: daemon.status()["resources"][0]["elapsed_ns"] > 1e9, "1,000 slots to pass")
        first_lateness = daemon.task()["lateness_ns"]["max"]
        began = time.monotonic_ns()
        daemon.ask("reload")
        daemon.wait_for_scans()
        task = daemon.task()
        # However slow the machine, the new interval has no slot from before the change.
        since = time.monotonic_ns() - began
        self.assertLessEqual(task["scans"] - 1 + task["skipped_slots"], since // 1_000_000 + 1)
        self.assertLessEqual(task["lateness_ns"]["max"], max(first_lateness, since))

    def test_values_go_by_name_and_type(self) -> None:
        daemon = self.boot(
            program(
                """VAR a : ARRAY[1..4] OF INT; short, long : STRING[8]; m, n : Mode;
                gone, retyped : INT; motors : ARRAY[1..2] OF Motor;
                range : INT(0..100); t : TON; END_VAR""",
                ";",
                """TYPE Mode : (Off, Slow, Fast);
                Motor : STRUCT speed : INT; old : BOOL; END_STRUCT; END_TYPE""",
            )
        )
        write(daemon, short="'abcdef'", long="'abcdef'", m="Fast", n="Slow", retyped=4, range=90)
        write(daemon, **{"a[2]": 2, "a[4]": 4, "motors[2].speed": 70})
        self.compile(
            program(
                """VAR t : TOF; range : INT(0..50) := 7; motors : ARRAY[1..2] OF Motor;
                fresh : INT := 6; retyped : SINT; m, n : Mode; long : STRING[20];
                short : STRING[3]; a : ARRAY[2..5] OF INT := [4(9)]; END_VAR""",
                ";",
                """TYPE Mode : (Stop, Fast, Off);
                Motor : STRUCT limit : LREAL := 1.5; speed : INT; END_STRUCT; END_TYPE""",
            )
        )
        rehearsal = daemon.ask("reload", dry_run=True)
        listing = self.ctl("reload", "--dry-run").stdout
        self.assertRegex(listing, r"kept +p.long\n(.|\n)*added +p.fresh\n")
        self.assertRegex(listing, r"lost +p.retyped: its type was INT and is now SINT\n")
        self.assertEqual(values(daemon, "p.short", "p.gone"), ["'abcdef'", "0"])

        reply = daemon.ask("reload")
        self.assertEqual(reply["lost"], rehearsal["lost"])
        lost = "a[1..1] gone retyped motors[*].old t short n range"
        added = "a[5..5] fresh retyped motors[*].limit t"
        self.assertEqual(names(reply, "lost"), {f"p.{name}" for name in lost.split()})
        self.assertEqual(names(reply, "added"), {f"p.{name}" for name in added.split()})
        wanted = "a short long m n retyped range fresh motors[2]".split()
        self.assertEqual(
            " ".join(values(daemon, *(f"p.{name}" for name in wanted))),
            "2 0 4 9 'abc' 'abcdef' Fast Stop 0 7 6 1.5 70",
        )

    def test_an_ironplc_container(self) -> None:
        median = (ROOT / "etc/plcvm/median.iplc").read_bytes()
        daemon = self.start(median, "tasks: {task0: {interval: 1ms}}")
        daemon.wait_for_scans()
        self.configure(median, "tasks: {task0: {interval: 2ms}}")
        self.assertEqual(daemon.ask("reload")["lost"], [])
        daemon.wait_for_scans()
        daemon.ask("stop")
        task = daemon.task()
        self.assertEqual((daemon.get("n"), task["interval_us"]), (task["scans"], 2000))

    def test_an_ironplc_container_keeps_what_its_listing_hides(self) -> None:
        hidden = {"timer_ton": ["t.started", "t.was_in"], "references": ["p"]}
        for name, variables in hidden.items():
            daemon = self.start((CORPUS / f"{name}.iplc").read_bytes(), name=name)
            daemon.wait_for_scans(14)
            daemon.ask("stop")
            before = values(daemon, *variables)
            self.assertFalse({"0", "-1", "FALSE"} & set(before), before)
            daemon.ask("reload")
            self.assertEqual(values(daemon, *variables), before)
        self.start((CORPUS / "structs_and_enums.iplc").read_bytes())
        self.assertRegex(self.ctl("-i", "line1", "reload").stdout, "lost +tank: .* not describe")

    def test_systemd_is_told(self) -> None:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
            self.env["NOTIFY_SOCKET"] = str(self.folder / "notify")
            manager.bind(self.env["NOTIFY_SOCKET"])
            manager.settimeout(TIMEOUT)
            daemon = self.boot(counter(1))
            daemon.ask("reload")
            self.container.unlink()
            self.ctl("reload", status=1)
            heard: list[bytes] = []
            while len(heard) < 5:
                heard += re.findall(rb"READY|RELOADING", manager.recv(4096))
        self.assertEqual(heard, [b"READY", *[b"RELOADING", b"READY"] * 2])

    def test_a_slow_load_holds_up_nothing(self) -> None:
        daemon = self.boot(counter(1))
        container = self.container.read_bytes()
        self.container.unlink()
        os.mkfifo(self.container)
        client = self.connect(daemon)
        with open(os.open(self.container, os.O_RDWR), "wb") as pipe:
            client.send("reload")
            descriptors = self.folder.joinpath(f"/proc/{daemon.process.pid}/fd")
            wait_for(
                lambda: self.container in (path.resolve() for path in descriptors.iterdir()),
                "the load to begin",
            )
            self.assertIn("under way", daemon.try_ask("reload")["error"])
            daemon.wait_for_scans()
            self.assertGreater(daemon.get("p.count"), 0)
            pipe.write(container)
        self.assertTrue(client.receive()["ok"])


class WhileHalted(OnlineChangeTest):
    def test_a_faulted_runtime_takes_a_new_program_and_waits_to_be_started(self) -> None:
        variables = "VAR RETAIN n : DINT; END_VAR VAR q, first : DINT; END_VAR"
        daemon = self.boot(program(variables, "n := n + 1; q := 1 / (5 - n);"))
        daemon.wait_for_fault()
        self.compile(program(variables, "IF first = 0 THEN first := n; END_IF;"))
        self.ctl("reload", "--dry-run")
        self.assertEqual(daemon.status()["state"], "faulted")
        self.assertIn("'plcvmctl start'", self.ctl("reload").stdout)
        self.assertIsNone(daemon.status()["fault"])
        self.ctl("start")
        daemon.wait_for_scans()
        self.assertEqual(daemon.get("p.first"), 4)

    def test_a_watchdogs_restart_is_not_spent_on_the_next_programs_fault(self) -> None:
        watchdog = "100ms, action: restart, restart_delay: 1s"
        self.config.write_text(self.config.read_text().replace("20s", watchdog))
        daemon = self.boot(program("VAR stuck : BOOL; END_VAR", "WHILE stuck DO ; END_WHILE;"))
        self.compile(program("VAR d : DINT; END_VAR", "d := 1 / d;"))
        daemon.set("p.stuck", True)
        daemon.wait_for_fault()
        daemon.ask("reload")
        daemon.try_ask("start")
        wait_for(lambda: daemon.wait_for_fault()["code"] == "V4001", "the new program's fault")
        before = len(daemon.ask("events", kinds=["state"])["events"])
        time.sleep(1.1)  # until that restart would have been due
        self.assertEqual(len(daemon.ask("events", kinds=["state"])["events"]), before)

    def test_a_new_program_that_faults_at_once_loses_nothing_retained(self) -> None:
        self.settings("retain: {interval: 1h}")
        for cells in 1, 70000:
            variables = f"VAR RETAIN log : ARRAY[1..{cells}] OF DINT; END_VAR VAR z : INT; END_VAR"
            daemon = self.boot(program(variables, ";"))
            write(daemon, **{"log[1]": cells})
            self.change(daemon, program(variables, "log[1] := -1; z := 1 / z;"))
            daemon.wait_for_fault()
            self.assertEqual(daemon.terminate(), 0)
            self.assertEqual(self.stored()["p.log[1]"], str(cells))

    def test_a_fault_in_the_new_program_is_explained_by_it(self) -> None:
        daemon = self.boot(counter(1))
        self.change(daemon, "\n" * 40 + program("VAR z : INT; END_VAR", "z := 1 / z;"))
        self.assertEqual(daemon.wait_for_fault()["line"], 43)


class Refusals(OnlineChangeTest):
    def test_a_bad_container(self) -> None:
        daemon = self.boot(counter(1))
        self.container.write_bytes(self.container.read_bytes()[:-5])
        self.assert_refused(daemon, "V6002 .*line1.plcb")

    def test_a_pointer_whose_target_is_gone(self) -> None:
        daemon = self.boot(counter(1))
        daemon.wait_for_scans()
        self.compile(counter(1).replace("through", "renamed"))
        self.assert_refused(daemon, "p.pointer refers to p.through")
        self.ctl("stop")
        self.ctl("reload")
        self.ctl("start")
        wait_for(lambda: daemon.get("p.renamed") > 0, "the new program")

    def test_addresses_in_integers_are_warned_of_if_anything_moves(self) -> None:
        source = program(
            """VAR x, i : INT; once : DWORD := ADR(x); each : ARRAY[0..1] OF LWORD; k : Keeper;
            q : POINTER TO INT; length : DWORD; END_VAR""",
            "each[i] := ADR(x); q := ADR(i); q := q + 0; length := q - ADR(x); k(p := q);",
            """FUNCTION_BLOCK Keeper VAR_INPUT p : POINTER TO INT; END_VAR VAR a : UDINT; END_VAR
            a := p + 2; END_FUNCTION_BLOCK""",
        )
        daemon = self.boot(source)
        self.assertEqual(self.change(daemon, source.replace("p + 2", "p + 4"))["warnings"], [])
        self.compile(source.replace("VAR x", "VAR new : LINT; x"))
        self.assertRegex(self.ctl("reload", "--dry-run").stdout, r"warning: p.k.a: .*line1.st:2,")
        names = [warning["name"] for warning in daemon.ask("reload")["warnings"]]
        self.assertCountEqual(names, ["p.once", "p.each[0]", "p.k.a"])
        self.assertIn("p.once: this integer is given an address", daemon.log())

    def test_other_resources(self) -> None:
        daemon = self.boot(counter(1))
        self.compile(two_resources(1))
        self.assert_refused(daemon, "2 resources in place of 1")

    def test_a_configuration_that_needs_a_restart(self) -> None:
        daemon = self.boot(counter(1))
        self.settings("overrun: fault")
        self.assert_refused(daemon, "line1.yaml:5:.*'overrun' has changed, which needs a restart")
        self.settings("tasks: {cycle: {interval: 2ms}}")
        self.assert_refused(daemon, "unknown task 'cycle'")

        self.compile(counter(2), self.folder / "next.plcb")
        self.config.write_text(
            "watchdog:\n  timeout: 20s # the same\nengine: interpreter\nstate_dir: state\n"
            "container: next.plcb\n"
        )
        self.assertIn("next.plcb", self.ctl("reload").stdout)
        self.assertTrue(daemon.status()["container"].endswith("next.plcb"))
        wait_for(lambda: daemon.get("p.version") == 2, "the new program")


if __name__ == "__main__":
    unittest.main()
