"""What a reload refuses or warns of, so that no value is lost unawares."""

import unittest

from changing import ChangingTest, program
from harness import BIN

PUMP = "FUNCTION_BLOCK Pump VAR {} hours : INT; END_VAR END_FUNCTION_BLOCK"


class ReloadChecks(ChangingTest):
    def test_a_container_without_a_program_replaces_nothing(self) -> None:
        daemon = self.boot(program("VAR n : INT := 7; END_VAR", ";"))
        no_instance = "PROGRAM Main END_PROGRAM CONFIGURATION c RESOURCE res ON PLC END_RESOURCE"
        for source in ("", PUMP.format(""), f"{no_instance} END_CONFIGURATION"):
            self.compile(source)
            self.assertIn("has no PROGRAM to run", daemon.try_ask("reload")["error"])
            self.assertEqual(daemon.get("p.n"), 7)
        checked = self.execute(BIN / "plcvm", "check", self.config)
        self.assertEqual(checked.returncode, 2)
        self.assertRegex(checked.stderr, r"line1.yaml:1:.*line1.plcb has no PROGRAM to run")

    def test_a_dry_run_names_what_is_no_longer_retained(self) -> None:
        pumps = "VAR pumps : ARRAY[1..2] OF Pump; END_VAR"
        before = "VAR RETAIN a, gone, up : INT; END_VAR VAR PERSISTENT b, same : INT; END_VAR"
        after = """VAR a : INT; END_VAR VAR RETAIN b : INT; END_VAR
            VAR PERSISTENT same, up : INT; END_VAR"""
        daemon = self.boot(program(f"{before} {pumps}", ";", PUMP.format("RETAIN")))
        self.compile(program(f"{after} {pumps}", ";", PUMP.format("")))
        warnings = {w["name"]: w["reason"] for w in daemon.ask("reload", dry_run=True)["warnings"]}
        self.assertEqual(set(warnings), {"p.a", "p.b", "p.pumps[*].hours"})
        self.assertIn("not PERSISTENT", warnings["p.b"])
        listing = self.ctl("reload", "--dry-run").stdout
        self.assertIn("warning: p.a: it is no longer retained", listing)

    def test_a_widened_value_outlasts_the_daemon(self) -> None:
        daemon = self.boot(program("VAR RETAIN n : INT; END_VAR", ";"))
        daemon.set("p.n", -5)
        self.assertEqual(daemon.terminate(), 0)
        daemon = self.boot(program("VAR RETAIN n : LINT; END_VAR", ";"))
        self.assertEqual(daemon.get("p.n"), -5)
        self.assertEqual(list(self.state.glob("retain.lost-*")), [])


if __name__ == "__main__":
    unittest.main()
