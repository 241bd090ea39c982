"""A daemon's /metrics and the example alert rules, judged by Prometheus itself."""

import http.client
import json
import re
import subprocess
import urllib.parse
from typing import Any

from changing import program
from harness import ROOT, TIMEOUT, wait_for
from serving import COUNTER, ServingTest

RULES = ROOT / "etc" / "plcvm" / "examples" / "alerts.yml"
PLANT = """VAR_GLOBAL orders : CHANNEL[4] OF BOOL; END_VAR
SEQUENCE Order SEND(orders, TRUE); END_SEQUENCE
""" + program(
    "VAR RETAIN count : DINT; END_VAR VAR divisor : DINT := 1; held : INT; END_VAR",
    "count := count + 1 / divisor;",
).replace("END_RESOURCE", "SEQUENCE first : Order; END_RESOURCE")
ODD_NAME = 'a "b" \\n'
SIMULATION = "io: [{driver: simulation, signals: [{input: '%IX0.0', value: true}]}]"
TASK = 'task="cyc",resource="res"'


class Metrics(ServingTest):
    def promtool(self, *arguments: Any, text: str = "") -> None:
        result = subprocess.run(
            ["promtool", *arguments], input=text, capture_output=True, text=True, check=False
        )
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def samples(self) -> dict[str, float]:
        lines = self.get("/metrics").body.decode().splitlines()
        pairs = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
        return {name.removeprefix("plcvm_"): float(value) for name, value in pairs}

    def test_the_metrics_agree_with_status_and_are_documented(self) -> None:
        self.serve(source=PLANT, more=SIMULATION)
        self.daemon.ask("force", name="p.held", value=1)
        self.daemon.wait_for_scans(100)
        wait_for(lambda: self.samples()['sequences{state="completed"}'] == 1, "the sequence")
        self.assertEqual(self.samples()['channel_queued{channel="orders"}'], 1)
        self.daemon.set("p.divisor", 0)
        fault = self.daemon.wait_for_fault()

        samples = self.samples()
        task = self.daemon.ask("status", histograms=True)["tasks"][0]
        expected = {
            'state{state="faulted"}': 1,
            'state{state="running"}': 0,
            'engine{engine="interpreter"}': 1,
            'io_health{io="simulation",driver="simulation",health="ok"}': 1,
            "forces": 1,
            "retain_degraded": 0,
            f"task_interval_seconds{{{TASK}}}": 0.001,
            f"task_scans_total{{{TASK}}}": task["scans"],
            f"task_skipped_slots_total{{{TASK}}}": task["skipped_slots"],
            f"task_execution_seconds_total{{{TASK}}}": task["exec_ns"]["total"] / 1e9,
            f"task_execution_max_seconds{{{TASK}}}": task["exec_ns"]["max"] / 1e9,
            f"task_drift_seconds{{{TASK}}}": task["drift_ns"] / 1e9,
        }
        self.assertEqual({name: samples[name] for name in expected}, expected)
        (fault_info,) = (name for name in samples if name.startswith("fault_info"))
        self.assertRegex(fault_info, f'code="{fault["code"]}".*program="p".*line="{fault["line"]}"')
        self.check_histogram(samples, task["lateness_ns"]["buckets"])

        text = self.get("/metrics").body.decode()
        self.promtool("check", "metrics", text=text)
        names = set(re.findall(r"# TYPE (\w+)", text))
        manual = (ROOT / "docs/operating/monitoring.md").read_text()
        self.assertEqual(names, set(re.findall(r"`(plcvm_\w+)`", manual)))
        used = re.findall(r"plcvm_\w+", RULES.read_text())
        self.assertLess({name.removesuffix("_bucket") for name in used}, names)

    def check_histogram(self, samples: dict[str, float], fine: list[list[int]]) -> None:
        """Against the buckets of `status`, which are counted apart and are 1/32 wide."""
        bounds = {
            float(found[1]) * 1e9: count
            for name, count in samples.items()
            if (found := re.search(r',le="(.*)"', name))
        }
        self.assertEqual(len(bounds), 16)
        for bound, count in bounds.items():
            self.assertGreaterEqual(count, sum(n for top, n in fine if top <= bound))
            self.assertLessEqual(count, sum(n for top, n in fine if top <= bound * 33 / 32))
        self.assertEqual(samples[f"task_lateness_seconds_count{{{TASK}}}"], bounds[float("inf")])
        total = samples[f"task_lateness_seconds_sum{{{TASK}}}"] * 1e9
        self.assertAlmostEqual(total / sum(top * n for top, n in fine), 1, delta=1 / 32)

    def test_the_example_rules_fire_for_a_sick_runtime_only(self) -> None:
        self.promtool("check", "rules", RULES)
        self.promtool("test", "rules", ROOT / "tests" / "fixtures" / "alerts_test.yml")

    def start_prometheus(self, ports: list[int], token: str) -> int:
        job = {
            "job_name": "plcvm",
            "authorization": {"credentials": token},
            "static_configs": [{"targets": [f"127.0.0.1:{port}" for port in ports]}],
        }
        settings = {
            "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
            "rule_files": [str(RULES)],
            "scrape_configs": [job],
        }
        (self.folder / "prometheus.yml").write_text(json.dumps(settings))
        command = ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=tsdb"]
        command.append("--web.listen-address=127.0.0.1:0")
        log = self.folder / "prometheus.log"
        with log.open("w") as output:
            process = subprocess.Popen(command, cwd=self.folder, stderr=output)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        wait_for(lambda: "ready to receive" in log.read_text(), "Prometheus")
        return int(re.findall(r"address=127.0.0.1:([1-9]\d*)", log.read_text())[0])

    def test_prometheus_scrapes_two_runtimes_and_raises_an_alert(self) -> None:
        self.serve("anonymous: none")
        token = self.token()
        self.assertEqual(self.daemon.terminate(), 0)
        (self.folder / "other").mkdir()
        (self.folder / "other" / "tokens.json").hardlink_to(self.state / "tokens.json")
        self.serve("anonymous: none", COUNTER)
        config = self.folder / f"{ODD_NAME}.yaml"
        config.write_text(self.config.read_text().replace("state_dir: state", "state_dir: other"))
        other = self.spawn(config)
        other.wait_until_ready()
        other_port = other.status()["web"]["port"]
        port = self.start_prometheus([self.port, other_port], token)
        other.set("p.divisor", 0)

        def query(expression: str, label: str) -> set[str]:
            connection = http.client.HTTPConnection("127.0.0.1", port, TIMEOUT)
            connection.request("GET", "/api/v1/query?query=" + urllib.parse.quote(expression))
            result = json.load(connection.getresponse())["data"]["result"]
            connection.close()
            return {series["metric"][label] for series in result}

        wait_for(lambda: query("plcvm_info", "name") == {"line1", ODD_NAME}, "both runtimes")
        alerting = wait_for(lambda: query('ALERTS{alertname="PlcFaulted"}', "instance"), "an alert")
        self.assertEqual(alerting, {f"127.0.0.1:{other_port}"})
        p99 = "histogram_quantile(0.99, rate(plcvm_task_lateness_seconds_bucket[1m])) > 0"
        wait_for(lambda: f"127.0.0.1:{self.port}" in query(p99, "instance"), "a percentile")
