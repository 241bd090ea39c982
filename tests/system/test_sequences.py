"""Sequences under plcvm run and under the daemon."""

import csv
import itertools
import json
import os
import shutil
from pathlib import Path

from harness import BIN, ROOT, Daemon, DaemonTest, Json, Result, wait_for

EXAMPLES = ROOT / "etc" / "plcvm" / "examples"
POLICIES = ["cooperative", "round-robin", "progress-aware"]
CALM = "engine: interpreter\nwatchdog: {timeout: 20s}\n"


def configured(text: str, starts: str = "SEQUENCE s : S;") -> str:
    instance = "PROGRAM p WITH t : Main;" if "PROGRAM Main" in text else ""
    return f"""{text}
        CONFIGURATION c RESOURCE r ON PLC TASK t(INTERVAL := T#1ms, PRIORITY := 1);
        {instance} {starts} END_RESOURCE END_CONFIGURATION"""


class SequencesTest(DaemonTest):
    def source(self, text: str) -> Path:
        path = self.folder / "plant.st"
        path.write_text(text)
        return path

    def run_plcvm(self, program: Path, *options: str | Path, status: int = 0) -> Result:
        calm = ["--engine", "interpreter", "--watchdog", "off"]
        result = self.execute(BIN / "plcvm", "run", program, *calm, *options)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def simulate(self, text: str, *options: str | Path, status: int = 0) -> Result:
        simulated = ["--sim-clock", "--scans", "5", "--dump-vars"]
        return self.run_plcvm(self.source(text), *simulated, *options, status=status)


class RunTest(SequencesTest):
    def test_the_batch_example_has_one_trace(self) -> None:
        results = set()
        for workers, policy in itertools.product("128", POLICIES):
            state = self.folder / f"{policy}{workers}"
            trace = self.folder / "trace"
            result = self.run_plcvm(
                EXAMPLES / "batch.st",
                *["--sim-clock", "--scans", "20000", "--workers", workers, "--policy", policy],
                *["--state-dir", str(state), "--session-trace", str(trace), "--dump-vars"],
            )
            self.assertEqual(result.stderr, "")
            rows = (state / "files" / "batches.csv").read_text()
            results.add((trace.read_text(), rows, result.stdout))
        ((trace_text, rows, dump),) = results
        self.assertNotIn("unfinished", trace_text)
        self.assertIn("recipe2 -> mixer2: product := 'Varnish', number := 5,", trace_text)
        self.assertIn("finished: TRUE\n", dump)
        records = list(csv.DictReader(rows.splitlines()))
        self.assertEqual(len(records), 12)
        doses = {("Primer, grey", "950"), ("Varnish", "560"), ('Filler "fine"', "1600")}
        self.assertEqual({(row["product"], row["grams"]) for row in records}, doses)

    def test_disasm_lists_them(self) -> None:
        listing = self.execute(BIN / "plcvm", "disasm", EXAMPLES / "batch.st").stdout
        self.assertIn("sequence logger: Logger\n", listing)
        self.assertRegex(listing, r"charges\[2\]: 0 of Charge")
        self.assertRegex(listing, r"SUSPEND.i64 +r\d+, FILE_APPEND,")

    def test_the_example_of_the_manual_runs(self) -> None:
        text = (ROOT / "docs/programming/sequences.md").read_text().split("```")[1]
        self.assertIn("main.valve: TRUE\n", self.simulate(text).stdout)

    def test_a_trap_in_real_time_ends_the_run(self) -> None:
        text = "SEQUENCE S VAR x : INT; END_VAR SLEEP(T#20ms);\nx := 1 / x; END_SEQUENCE"
        result = self.run_plcvm(self.source(configured(text)), "--workers", "2", status=1)
        self.assertRegex(result.stderr, r"V4001 - .* \(sequence s, \S*plant.st:2\)")

    def test_a_trap_in_the_last_round_counts_unless_it_only_ends_its_sequence(self) -> None:
        text = configured("SEQUENCE S VAR x : INT; END_VAR SLEEP(T#4ms); x := 1 / x; END_SEQUENCE")
        self.assertIn("V4001 - runtime error", self.simulate(text, status=1).stderr)
        self.assertIn("V4001 - a sequence has ended", self.simulate(text, "--on-trap=end").stderr)

    def test_a_deadlock_is_reported_or_faults(self) -> None:
        text = configured("VAR_GLOBAL m : MUTEX; END_VAR SEQUENCE S LOCK(m); LOCK(m); END_SEQUENCE")
        self.assertIn("deadlock: s waits to lock m, held by s", self.simulate(text).stderr)
        self.assertIn("V4205", self.simulate(text, "--on-deadlock=fault", status=1).stderr)

    def test_a_sequence_can_set_off_an_event_task_of_another_resource(self) -> None:
        text = """
            VAR_GLOBAL up, down : CHANNEL[1] OF INT; go : BOOL; n, got : INT; END_VAR
            PROGRAM First n := n + 1; TRY_RECEIVE(up, got); go := got > 0; END_PROGRAM
            PROGRAM Second TRY_SEND(down, got * 2); END_PROGRAM
            SEQUENCE S VAR v : INT; END_VAR WAIT_UNTIL(n = 2); SEND(up, 21); RECEIVE(down, v);
            END_SEQUENCE CONFIGURATION c
            RESOURCE a ON PLC TASK e(SINGLE := go); PROGRAM q WITH e : Second; END_RESOURCE
            RESOURCE b ON PLC TASK t(INTERVAL := T#1ms); PROGRAM p WITH t : First;
            SEQUENCE s : S; END_RESOURCE END_CONFIGURATION"""
        self.assertIn("s.v: 42\n", self.simulate(text).stdout)
        both = text.replace("n := n + 1;", "TRY_SEND(down, 1);")
        refusal = self.simulate(both, status=2).stderr
        self.assertIn("tasks of both a and b send on channel down", refusal)

    def test_files_stay_in_their_folder(self) -> None:
        files = self.folder / "state" / "files"
        files.mkdir(parents=True)
        outside = self.folder / "state" / "retain.plcr"
        outside.write_text("precious")
        (files / "soft").symlink_to(outside)
        os.link(outside, files / "hard")
        os.mkfifo(files / "pipe")
        names = ["../retain.plcr", str(outside), "soft", "hard", "pipe", "..", "", "x" * 200]
        text = """SEQUENCE S VAR_INPUT name : STRING; END_VAR VAR worked : BOOL; text : STRING;
            END_VAR worked := FILE_APPEND(name, 'x') OR FILE_READ(name, text) >= 0; END_SEQUENCE"""
        starts = "".join(f"SEQUENCE s{i} : S('{name}');" for i, name in enumerate(names))
        result = self.simulate(configured(text, starts), "--state-dir", files.parent)
        self.assertEqual(result.stdout.count(".worked: FALSE"), len(names))
        self.assertIn("cannot write file 'soft': it is a link", result.stderr)
        self.assertIn("cannot read file '../retain.plcr': a name has", result.stderr)
        self.assertEqual(outside.read_text(), "precious")
        self.assertEqual({path.name for path in files.iterdir()}, {"soft", "hard", "pipe"})

    def test_without_a_state_folder_files_are_not_kept(self) -> None:
        self.env["TMPDIR"] = str(self.folder)
        result = self.simulate(configured("SEQUENCE S FILE_WRITE('a', 'b'); END_SEQUENCE"))
        self.assertIn("were not kept; give --state-dir", result.stderr)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["plant.st"])

    def test_wrong_options_are_explained(self) -> None:
        text = configured("SEQUENCE S END_SEQUENCE")
        for option, advice in [
            ("--policy=round_robin", "round-robin"),
            ("--workers=0", "from 1 to 64"),
            (f"--session-trace={self.folder}/plant.st", "would overwrite the program"),
            (f"--session-trace={self.folder}/no/trace", "cannot create the trace"),
        ]:
            self.assertIn(advice, self.simulate(text, option, status=2).stderr)

    def test_the_dump_and_the_trace_need_a_file_each(self) -> None:
        program = self.source(configured("SEQUENCE S END_SEQUENCE"))
        old, new = self.folder / "old", self.folder / "new"
        old.write_text("precious")
        (self.folder / "link").symlink_to(old)
        simulated = ["--sim-clock", "--scans", "1"]
        for dump, trace in [(old, self.folder / "link"), (new, new)]:
            outputs = [f"--dump-vars={dump}", f"--session-trace={trace}"]
            result = self.run_plcvm(program, *simulated, *outputs, status=2)
            self.assertIn("the trace would overwrite the dump", result.stderr)
        self.assertEqual(old.read_text(), "precious")
        self.run_plcvm(program, *simulated, "--dump-vars=/dev/null", "--session-trace=/dev/null")

    def test_the_compiler_tells_what_forfeits_invariance_only_if_asked(self) -> None:
        text = """VAR_GLOBAL own : ARRAY[1..2] OF CHANNEL[1] OF INT; all : CHANNEL[1] OF INT;
            m : MUTEX; g : INT; END_VAR FUNCTION Put VAR_INPUT c : CHANNEL OF INT; END_VAR
            SEND(c, 1); END_FUNCTION SEQUENCE S VAR_INPUT c : CHANNEL OF INT; END_VAR
            VAR t : TIME; END_VAR Put(c); SLEEP(T#1s); {} END_SEQUENCE"""
        starts = "SEQUENCE a : S(own[1]); SEQUENCE b : S(own[2]);"
        for statement, warning in [
            ("", None),
            ("FILE_SIZE('x');", None),
            ("Put(all);", "several sequences may send on or close all"),
            ("LOCK(m);", "forfeits N-invariance: whoever comes first gets a mutex"),
            ("FILE_APPEND('x', 'y');", "several sequences may use this file"),
            ("SEND(c, g);", "reading a global is N-invariant only under --sim-clock"),
            ("SEND(c, 1, T#1s);", "a timeout is N-invariant only under"),
            ("TRY_SEND(c, 1);", "TRY_SEND is N-invariant only under"),
            ("t := TIME();", "reading the time is N-invariant only under"),
        ]:
            with self.subTest(statement):
                source = self.source(configured(text.format(statement), starts))
                told = self.execute(BIN / "plcvmc", "--check", "--invariance", source).stderr
                self.assertEqual(told.count("warning:"), 1 if warning else 0, told)
                self.assertIn(warning or "", told)
        self.assertEqual(self.execute(BIN / "plcvmc", "--check", source).stderr, "")
        rival = text.format("") + " PROGRAM Main TRY_SEND(own[1], 1); END_PROGRAM"
        source = self.source(configured(rival, starts))
        told = self.execute(BIN / "plcvmc", "--check", "--invariance", source).stderr
        self.assertIn("both a task and a sequence may send on or close own[1]", told)


# The task numbers messages and checks that each comes back, in order and once.
ECHO = """VAR_GLOBAL {extra} up, down : CHANNEL[8] OF DINT; divisor : INT := 1; END_VAR
    PROGRAM Main VAR sent, got, v, wrong : DINT; END_VAR
      WHILE TRY_SEND(up, sent + 1) DO sent := sent + 1; END_WHILE;
      WHILE TRY_RECEIVE(down, v) DO got := got + 1; IF v <> got THEN wrong := v; END_IF; END_WHILE;
    END_PROGRAM
    SEQUENCE S VAR count, v : DINT; END_VAR
      WHILE RECEIVE(up, v) DO count := count + {step} / divisor; SEND(down, v); END_WHILE;
    END_SEQUENCE
    SEQUENCE Nap VAR_INPUT id : INT; END_VAR
      SLEEP(T#1h);
    END_SEQUENCE"""


def echo(extra: str = "", step: int = 1) -> str:
    starts = "SEQUENCE s : S; SEQUENCE nap : Nap(7);"
    return configured(ECHO.format(extra=extra, step=step), starts)


class DaemonSequencesTest(SequencesTest):
    def compile(self, text: str) -> None:
        result = self.execute(BIN / "plcvmc", self.source(text))
        self.assertEqual(result.returncode, 0, result.stderr)

    def start_plant(self, text: str, settings: str = "") -> Daemon:
        self.compile(text)
        config = self.folder / "plant.yaml"
        config.write_text(f"container: plant.plcb\nstate_dir: state\n{CALM}{settings}\n")
        daemon = self.spawn(config)
        daemon.wait_until_ready()
        return daemon

    def wait_for_state(self, daemon: Daemon, name: str, state: str) -> Json:
        def probe() -> Json | None:
            rows = daemon.try_ask("sequences", name=name).get("sequences")
            return rows[0] if rows and rows[0]["state"] == state else None

        row: Json = wait_for(probe, f"{name} to be {state}")
        return row

    def wait_for_echoes(self, daemon: Daemon) -> None:
        target = daemon.get("p.got") + 40
        wait_for(lambda: daemon.get("p.got") >= target, "messages to come back")

    def test_the_batch_example_logs_a_batch(self) -> None:
        self.execute(BIN / "plcvmc", "--werror", shutil.copy(EXAMPLES / "batch.st", self.folder))
        config = self.folder / "batch.yaml"
        config.write_text((EXAMPLES / config.name).read_text() + CALM)
        self.spawn(config).wait_until_ready()
        rows = self.folder / "batch-state" / "files" / "batches.csv"
        wait_for(lambda: rows.exists() and '"Primer, grey",1,' in rows.read_text(), "a record")

    def test_plcvmctl_shows_state_reason_and_line(self) -> None:
        daemon = self.start_plant(echo())
        self.wait_for_state(daemon, "nap", "waiting")
        table = self.ctl("sequences").stdout
        self.assertRegex(table, r"nap +Nap +waiting +plant.st:10 +for time to pass \(\w+ left\)")
        self.assertRegex(table, r"down +DINT +8 +\d+ +\d+ +open")
        self.assertRegex(self.ctl("sequences", "NAP").stdout, r"nap.id +INT +7")
        self.assertIn("no sequence 'x'", self.ctl("sequences", "x", status=1).stderr)

    def test_a_long_list_comes_in_pages(self) -> None:
        text = """SEQUENCE Nap[2500] SLEEP(T#1h); END_SEQUENCE
            SEQUENCE S VAR i : INT; END_VAR FOR i := 1 TO 1100 DO SPAWN(Nap); END_FOR;
            END_SEQUENCE"""
        self.wait_for_state(self.start_plant(configured(text)), "s", "completed")
        rows = json.loads(self.ctl("--json", "sequences").stdout)["sequences"]
        self.assertEqual(len({row["name"] for row in rows}), 1101)

    def test_a_stop_ends_them_and_a_start_begins_afresh(self) -> None:
        daemon = self.start_plant(echo(), "sequences: {workers: 2}")
        for _ in range(3):
            self.wait_for_echoes(daemon)
            self.assertEqual(daemon.get("p.wrong"), 0)
            daemon.ask("restart")
        self.wait_for_state(daemon, "nap", "waiting")
        daemon.ask("stop")
        self.assertEqual(self.wait_for_state(daemon, "nap", "stopped")["line"], 10)

    def test_a_reload_keeps_them_and_every_message(self) -> None:
        daemon = self.start_plant(echo(), "sequences: {workers: 2}")
        self.wait_for_echoes(daemon)
        left = self.wait_for_state(daemon, "nap", "waiting")["remaining_ns"]
        for size in range(1, 6):
            self.compile(echo(extra=f"moved : ARRAY[0..{size * 9}] OF INT;" + "\n" * size))
            self.assertEqual(daemon.ask("reload")["sequences"], "kept")
            self.wait_for_echoes(daemon)
        self.assertEqual(daemon.get("p.wrong"), 0)
        nap = self.wait_for_state(daemon, "nap", "waiting")
        self.assertLess(nap["remaining_ns"], left)
        self.assertEqual(nap["line"], 15)
        daemon.set("divisor", 0)  # which they must read from its new place
        fault = daemon.wait_for_fault()
        self.assertEqual((fault["code"], fault["instance"], fault["line"]), ("V4001", "s", 12))

    def test_a_reload_may_add_and_remove_the_tasks_ends_of_channels(self) -> None:
        def plant(body: str) -> str:
            return configured(
                f"""VAR_GLOBAL up, down : CHANNEL[4] OF DINT; sent, got, sum : DINT; END_VAR
                SEQUENCE S VAR v : DINT; END_VAR
                WHILE RECEIVE(up, v) DO SEND(down, v); END_WHILE; END_SEQUENCE
                PROGRAM Main VAR v : DINT; END_VAR {body} END_PROGRAM"""
            )

        send = "IF TRY_SEND(up, sent + 1) THEN sent := sent + 1; END_IF;"
        take = "IF TRY_RECEIVE(down, v) THEN got := got + 1; sum := sum + v; END_IF;"
        daemon = self.start_plant(plant(send))
        wait_for(lambda: daemon.get("sent") == 9, "both channels to fill")
        for body in ";", send + take, take, send, ";", take:
            self.compile(plant(body))
            self.assertEqual(daemon.ask("reload")["sequences"], "kept")
            daemon.wait_for_scans()
        sent = daemon.get("sent")
        wait_for(lambda: daemon.get("got") == sent, "every message")
        self.assertEqual(daemon.get("sum"), sent * (sent + 1) // 2)

    def test_a_recording_replays_what_they_sent_without_running_them(self) -> None:
        daemon = self.start_plant(echo(), "sequences: {workers: 2}")
        self.wait_for_echoes(daemon)
        self.compile(echo(extra="moved : LINT;"))
        daemon.ask("reload")
        self.wait_for_echoes(daemon)
        daemon.set("divisor", 0)
        recording = Path(daemon.wait_for_fault()["recording"])
        wait_for(recording.exists, "the recording")
        replay = self.execute(BIN / "plcvm", "replay", "--watchdog=20s", recording, "--dump-vars")
        self.assertEqual(replay.returncode, 1, replay.stderr)
        self.assertIn("divide by zero (sequence s, plant.st:7)", replay.stderr)
        live = daemon.ask("vars")["variables"]
        self.assertEqual(replay.stdout, "".join(f"{v['name']}: {v['value']}\n" for v in live))

    def test_changed_sequences_need_a_restart_of_theirs(self) -> None:
        daemon = self.start_plant(echo())
        self.compile(echo(step=2))
        refusal = self.ctl("reload", status=1).stderr
        self.assertIn("sequence S, or something that it uses, has changed", refusal)
        self.wait_for_echoes(daemon)
        self.assertIn("sequences were restarted", self.ctl("reload", "--restart-sequences").stdout)
        self.wait_for_echoes(daemon)

        self.compile(configured("PROGRAM Main END_PROGRAM", ""))
        self.assertIn("sequences were removed", self.ctl("reload", status=1).stderr)
        daemon.ask("reload", restart_sequences=True)
        self.assertEqual(self.ctl("sequences").stdout, "there are no sequences\n")
        self.compile(echo())
        daemon.ask("reload")
        self.wait_for_echoes(daemon)

    def test_a_trap_may_end_only_its_sequence_and_the_deadlock_is_told(self) -> None:
        text = """VAR_GLOBAL c : CHANNEL[0] OF INT; END_VAR
            SEQUENCE S VAR x : INT; END_VAR SEND(c, 1 / x); END_SEQUENCE
            SEQUENCE Sink VAR x : INT; END_VAR RECEIVE(c, x); END_SEQUENCE"""
        starts = "SEQUENCE s : S; SEQUENCE sink : Sink;"
        daemon = self.start_plant(configured(text, starts), "sequences: {on_trap: end}")
        daemon.wait_for_log("a sequence has ended: V4001 divide by zero (sequence s, plant.st:2)")
        daemon.wait_for_log("deadlock: sink waits to receive from c (plant.st:3)")
        self.assertEqual(daemon.status()["state"], "running")

    def test_a_sequence_that_traps_again_and_again_does_not_flood_the_journal(self) -> None:
        text = """SEQUENCE Job VAR x : INT; END_VAR x := 1 / x; END_SEQUENCE
            SEQUENCE S VAR job : Job; i : INT; END_VAR
            FOR i := 1 TO 200 DO SPAWN(job()); AWAIT(job); END_FOR; FILE_WRITE('done', '');
            END_SEQUENCE"""
        daemon = self.start_plant(configured(text), "sequences: {on_trap: end}")
        wait_for((self.folder / "state" / "files" / "done").exists, "the last trap")
        self.assertEqual(daemon.terminate(), 0)
        self.assertIn(daemon.log().count("a sequence has ended"), range(10, 20))

    def test_the_folder_is_bounded(self) -> None:
        files = self.folder / "state" / "files"
        files.mkdir(parents=True)
        (files / "old").write_bytes(bytes((1 << 20) - 10))
        text = "SEQUENCE S WHILE FILE_APPEND('log', 'four') DO END_WHILE; END_SEQUENCE"
        daemon = self.start_plant(configured(text), "sequences: {max_files_mib: 1}")
        daemon.wait_for_log("cannot write file 'log': the folder would exceed its limit of 1 MiB")
        self.assertEqual((files / "log").read_text(), "fourfour")

    def test_the_daemon_ends_under_an_endless_sequence_and_a_busy_logger(self) -> None:
        text = """SEQUENCE S WHILE TRUE DO END_WHILE; END_SEQUENCE
            SEQUENCE Log WHILE FILE_APPEND('log', 'four') DO END_WHILE; END_SEQUENCE"""
        starts = "SEQUENCE s : S; SEQUENCE log : Log;"
        settings = "sequences: {workers: 2, policy: cooperative}"
        daemon = self.start_plant(configured(text, starts), settings)
        log = self.folder / "state" / "files" / "log"
        wait_for(lambda: log.exists() and log.stat().st_size > 8, "records")
        self.assertEqual(daemon.terminate(), 0)
        self.assertEqual(log.read_text().replace("four", ""), "")
