"""plcvmctl: what it prints, its exit status, and how it finds a daemon."""

import json
import os
import shutil
import unittest

import iplc
from harness import BIN, CORPUS, DaemonTest, succeeds, wait_for


class Commands(DaemonTest):
    def test_status_shows_health_in_text_and_exit_status(self) -> None:
        daemon = self.start(iplc.plant())
        daemon.wait_for_scans()
        text = self.ctl("status").stdout
        self.assertRegex(text, r"\Aline1: running for ")
        self.assertRegex(text, r"\ntask0 +1ms +0 +[1-9]\d* ")
        self.assertEqual(self.ctl("stop").stdout, "stopped\n")
        self.assertIn("line1: stopped", self.ctl("status", status=3).stdout)
        self.assertEqual(self.ctl("start").stdout, "running\n")

        self.ctl("set", "divisor", "0")
        daemon.wait_for_fault()
        text = self.ctl("status", status=5).stdout
        self.assertIn("V4001 divide by zero", text)
        self.assertIn("plant.st:2", text)
        self.assertIn("restart", self.ctl("start", status=1).stderr)
        self.assertEqual(self.ctl("restart").stdout, "running\n")

        daemon.terminate()
        self.assertIn("no instance is running", self.ctl("status", status=4).stderr)

    def test_status_as_json(self) -> None:
        self.start(iplc.plant()).wait_for_scans()
        for arguments in [("--json", "status"), ("status", "--json", "-i", "line1")]:
            status = json.loads(self.ctl(*arguments).stdout)
            self.assertEqual((status["state"], status["fault"]), ("running", None))
            self.assertLessEqual({"name", "policy", "priority"}, set(status["resources"][0]))
            task = status["tasks"][0]
            self.assertLessEqual({"scans", "overruns", "skipped_slots"}, set(task))
            self.assertEqual((task["name"], task["interval_us"]), ("task0", 1000))
            self.assertLessEqual(task["exec_ns"]["last"], task["exec_ns"]["max"])
            self.assertLessEqual(task["lateness_ns"]["p50"], task["lateness_ns"]["p99"])
            self.assertGreater(task["lateness_ns"]["max"], 0)

    def test_status_shows_drift(self) -> None:
        daemon = self.start(iplc.plant())
        wait_for(lambda: daemon.ask("status")["tasks"][0]["drift_ns"] != 0, "some drift")
        self.ctl("stop")
        drift_ns = daemon.ask("status")["tasks"][0]["drift_ns"]
        lines = self.ctl("status", status=3).stdout.splitlines()
        heading = next(i for i, line in enumerate(lines) if line.startswith("TASK"))
        self.assertEqual(lines[heading].split()[-1], "DRIFT")
        shown = lines[heading + 1].split()[-1]
        unit = {"ns": 1, "us": 1e3, "ms": 1e6}[shown[-2:]]
        self.assertAlmostEqual(float(shown[:-2]) * unit, drift_ns, delta=abs(drift_ns) / 100)

    def test_get_and_set(self) -> None:
        self.start(iplc.plant())
        for arguments, expected in [(["-4"], -4), (["--", "-5"], -5), (["16#FF"], 255)]:
            self.assertEqual(self.ctl("set", "Spare", *arguments).stdout, "")
            self.assertEqual(self.ctl("get", "SPARE", "divisor").stdout, f"{expected}\n1\n")
        self.assertIn("spare", self.ctl("set", "spare", "many", status=1).stderr)
        self.assertIn("divisor", self.ctl("get", "divsor", status=1).stderr)
        self.assertFalse(json.loads(self.ctl("get", "nothing", "--json", status=1).stdout)["ok"])
        self.ctl("stop")
        self.assertIn("initialises spare again", self.ctl("set", "spare", "1").stderr)

    def test_options_may_stand_around_a_negative_value(self) -> None:
        self.start(iplc.plant())
        lines = {
            "set spare -100 -i line1": "-100",
            "set spare -i line1 -101": "-101",
            "set -i=line1 spare --json -102": "-102",
            "--instance=line1 -- set spare -103": "-103",
        }
        for line, expected in lines.items():
            self.ctl(*line.split())
            self.assertEqual(self.ctl("get", "spare").stdout, f"{expected}\n")

    def test_aggregates_and_listings(self) -> None:
        self.start((CORPUS / "arrays.iplc").read_bytes())
        lines = self.ctl("get", "curve").stdout.splitlines()
        self.assertEqual([line.split(": ")[1] for line in lines], ["-40", "-10", "0", "15", "90"])
        element = lines[3].split(": ")[0]
        self.ctl("set", element, "16")
        self.assertEqual(self.ctl("get", element).stdout, "16\n")
        self.assertIn("one at a time", self.ctl("set", "curve", "1", status=1).stderr)

        table = self.ctl("vars", "TO").stdout
        self.assertRegex(table, r"\ANAME +TYPE +VALUE\ntotal +DINT +\S+\n\Z")
        listing = json.loads(self.ctl("vars", "curve[", "--json").stdout)
        self.assertEqual(len(listing["variables"]), 5)
        self.assertIn("starts with 'zz'", self.ctl("vars", "zz", status=1).stderr)

    def test_usage(self) -> None:
        self.assertIn("set NAME VALUE", self.ctl("--help").stdout)
        self.assertRegex(self.ctl("--version").stdout, r"\Aplcvmctl \d+\.\d+")
        cases = {
            "": "no command given",
            "stauts": "did you mean 'status'",
            "status now": "usage: plcvmctl status",
            "set x": "usage: plcvmctl set NAME VALUE",
            "status --fast": "unknown option '--fast'",
            "status -i": "-i needs a value",
            "status -instance a": "unknown option '-instance'",
            "restart --cl": "unknown option '--cl'",
            "status --json=1": "unknown option '--json=1'",
            "get -4": "unknown option '-4'",
            "status -i a --socket=b": "not both",
        }
        for line, expected in cases.items():
            self.assertIn(expected, self.ctl(*line.split(), status=2).stderr)
        absent = f"--socket={self.folder}/absent"
        self.assertIn("no such socket", self.ctl("status", absent, status=4).stderr)


class Instances(DaemonTest):
    def test_choosing_among_several(self) -> None:
        self.start(iplc.plant(), name="line1")
        second = self.start(iplc.plant(), name="line2")
        self.assertIn("-i: line1, line2", self.ctl("stop", status=2).stderr)
        self.assertIn("line1, line2", self.ctl("-i", "oven", "stop", status=4).stderr)
        self.ctl("-i", "line2", "stop")
        self.assertRegex(self.ctl("list").stdout, r"\nline1 +running .*\nline2 +stopped ")

        second.process.kill()
        second.wait()
        self.assertIn("line1: running", self.ctl("status").stdout)
        self.assertIn("line2 is not running", self.ctl("-i", "line2", "status", status=4).stderr)
        instances = json.loads(self.ctl("list", "--json").stdout)["instances"]
        self.assertEqual([each["state"] for each in instances], ["running", "inactive"])


@unittest.skipUnless(
    os.geteuid() == 0 and succeeds("unshare", "--mount", "true"), "needs root and a mount namespace"
)
class UsualPlaces(DaemonTest):
    """Runs a script with an empty /run, /tmp and /etc/plcvm, out of the machine's sight."""

    PRELUDE = """
    set -e
    cd "$0"
    mount --bind etc /etc
    mount -t tmpfs none /run
    cp -a bin line1.iplc line1.yaml /run
    mount -t tmpfs -o mode=1777 none /tmp
    cd /run
    PATH=/run/bin:$PATH
    nobody="setpriv --reuid=65534 --regid=65534 --clear-groups"
    launch() {
        path=$1; shift
        "$@" 2>/run/log & daemon=$!
        trap 'kill $daemon; wait $daemon' EXIT
        for _ in $(seq 500); do [ -S "$path" ] && return; sleep 0.02; done
        cat /run/log; false
    }
    """

    def run_script(self, script: str) -> str:
        self.configure(iplc.plant()).chmod(0o644)
        (self.folder / "line1.iplc").chmod(0o644)
        (self.folder / "etc/plcvm").mkdir(parents=True)
        (self.folder / "bin").mkdir()
        shutil.copy("/etc/ld.so.cache", self.folder / "etc")
        for program in ["plcvm", "plcvmctl"]:
            shutil.copy(BIN / program, self.folder / "bin")
        del self.env["PLCVM_RUNTIME_DIR"]
        self.env.pop("XDG_RUNTIME_DIR", None)
        result = self.execute("unshare", "--mount", "sh", "-c", self.PRELUDE + script, self.folder)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout + result.stderr

    def test_root_s_daemon_is_closed_to_others(self) -> None:
        output = self.run_script(
            """launch /run/plcvm/line1/control.sock plcvm daemon line1.yaml
            plcvmctl status
            $nobody plcvmctl status || echo "exit $?" """
        )
        self.assertRegex(output, r"(?s)line1: running.*exit 4.*run plcvmctl with sudo")

    def test_a_user_s_runtime_folder(self) -> None:
        output = self.run_script(
            """install -d -o 65534 -m 700 /run/user; export XDG_RUNTIME_DIR=/run/user
            launch /run/user/plcvm/line1/control.sock $nobody plcvm daemon line1.yaml
            $nobody plcvmctl status"""
        )
        self.assertIn("line1: running", output)

    def test_a_user_without_a_runtime_folder(self) -> None:
        output = self.run_script(
            """launch /tmp/plcvm-65534/line1/control.sock $nobody plcvm daemon line1.yaml
            $nobody plcvmctl status; stat -c 'mode %a' /tmp/plcvm-65534"""
        )
        self.assertRegex(output, r"(?s)line1: running.*mode 700")

    def test_a_folder_in_tmp_that_others_can_write_is_refused(self) -> None:
        output = self.run_script(
            "mkdir -m 777 /tmp/plcvm-65534; ! $nobody timeout 10 plcvm daemon line1.yaml"
        )
        self.assertIn("not a private folder", output)

    def test_a_socket_named_in_etc_is_found(self) -> None:
        output = self.run_script(
            """echo '{container: /run/line1.iplc, control: {socket: /run/x}}' >/etc/plcvm/oven.yaml
            touch /etc/plcvm/idle.yaml
            launch /run/x plcvm daemon /etc/plcvm/oven.yaml
            plcvmctl -i oven status; plcvmctl list"""
        )
        self.assertRegex(output, r"(?s)oven: running.*idle +inactive.*oven +running +/run/x")
