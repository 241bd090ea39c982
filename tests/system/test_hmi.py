"""Annotations, the schema, values and writes, over the daemon's control socket."""

import os
import shutil

import iplc
from harness import BIN, ROOT, Daemon, Json
from hmi_plant import HmiTest, program

MOTOR = """
FUNCTION_BLOCK Motor
VAR_OUTPUT
    speed : REAL; // @hmi(label = Speed, unit = rpm, min = 0, max = 3000, page = spare)
    busy : BOOL;
END_VAR
END_FUNCTION_BLOCK
TYPE Mode : (Slow, Fast); Pair : STRUCT a : INT; b : BOOL; END_STRUCT END_TYPE
"""

SETPOINTS = program(
    """
    gain : REAL := 0.05; // @hmi(min = -0.1, max = 0.1)
    free : LREAL;
    big : LINT; // @hmi(max = 9007199254740992)
    delay : TIME := T#1s; // @hmi(min = T#100ms, max = 5000)
    percent : INT (0..100);
    mode : Mode;
    name : STRING[4];
    pairs : ARRAY[-1..99] OF Pair;
    locked : INT;
    END_VAR VAR RETAIN kept : INT;
    """,
    before=MOTOR,
)
ALLOWED = "[p.gain, P.FREE, p.big, p.delay, p.percent, p.mode, p.name, p/pairs/-1/b, p.kept]"


def widgets(daemon: Daemon) -> dict[str, Json]:
    return {widget["path"]: widget for widget in daemon.ask("hmi.schema.get")["widgets"]}


class AnnotationTest(HmiTest):
    def test_an_annotation_finds_its_declaration(self) -> None:
        declarations = """
            a : INT; // in litres @hmi(label = "A, (first)")
            (* @hmi(label := 'B')
               @hmi(unit = m/s,) *)
            b : INT;
            {@hmi(label = C)} c1, c2 : INT;
            d : INT (* @hmi(label = D) *) := 4;
            // gone : INT; // @hmi(label = Gone)
            e : INT; // ask me@hmi.example
            f : INT; (* @hmi *)
            s : Pair;
        """
        pair = "TYPE Pair : STRUCT\nx : INT;\ny : INT; // @hmi(label = Y)\nEND_STRUCT END_TYPE"
        found = widgets(self.run_plant(program(declarations, before=pair))).values()
        chosen = [widget["label"] for widget in found if widget["page"] == "main"]
        self.assertEqual(chosen, ["A, (first)", "B", "C", "C", "D", "f", "Y"])
        self.assertEqual([w["path"] for w in found if w["page"] == "other"], ["p.e", "p.s.x"])
        self.assertEqual([w["unit"] for w in found if w["path"] == "p.b"], ["m/s"])

    def test_a_mistake_is_a_warning_with_its_place(self) -> None:
        mistakes = [
            ("INT; // @hmi(lable = x)", 19, "unknown key 'lable'; did you mean 'label'?"),
            ("INT; // @hmi(widget = dial)", 19, "unknown widget 'dial'"),
            ("BOOL; // @hmi(widget = gauge)", 20, "'gauge' cannot show a value of type BOOL"),
            ("BOOL; // @hmi(min = 1)", 20, "min does not apply to a value of type BOOL"),
            ("INT; // @hmi(max = nan)", 19, "max: 'nan' is not a number"),
            ("INT; // @hmi(min = 2, max = 1)", 14, "min 2 is above max 1"),
            ("INT; // @hmi(min = 1, min = 2)", 28, "min is set twice"),
            ("INT; // @hmi(order = 1.5)", 19, "order: '1.5' is not a whole number"),
            ("INT; // @hmi(label = 'x)", 30, "expected the closing quote"),
            ("INT; // @hmi(label = a b)", 29, "expected ',' or ')'"),
            ("INT; // @hmi(label", 24, "expected '=' after the key"),
        ]
        lines = [f"{chr(97 + i)}_ : {text}" for i, (text, _, _) in enumerate(mistakes)]
        lines.append("END_VAR VAR_TEMP\nt : INT; // @hmi()")
        warnings = self.compile(program("\n".join(lines), "// @hmi(label = x)\n")).stderr
        for line, (_, column, message) in enumerate(mistakes, start=4):
            (found,) = [text for text in warnings.splitlines() if f"plant.st:{line}:" in text]
            self.assertIn(f":{line}:{column}: warning: @hmi: ", found)
            self.assertIn(message, found)
        self.assertIn("plant.st:16:13: warning: @hmi is ignored in VAR_TEMP", warnings)
        self.assertIn("plant.st:18:4: warning: @hmi is ignored here", warnings)


class SchemaTest(HmiTest):
    def test_defaults_yield_to_annotations_and_those_to_the_yaml(self) -> None:
        declarations = """
            plain : BOOL;
            level : REAL; // @hmi(label = Level, unit = m, min = 0, max = 5, order = 2)
            feed : Motor; // @hmi(label = "Feed motor", page = drives)
            spares : ARRAY[1..2] OF Motor;
            secret : Pair; // @hmi(widget = hidden)
        """
        settings = """hmi:
          theme: neon
          accent: "#102030"
          pages: [{id: Drives, title: The drives, order: -1}, {id: empty}]
          widgets:
            P.LEVEL: {max: 8, widget: trend}
            p.spares: {unit: Hz}
            p/spares/2/speed: {widget: hidden}
            p.secret.a: {widget: value, order: 1}"""
        daemon = self.run_plant(program(declarations, before=MOTOR), settings)
        schema = daemon.ask("hmi.schema.get")
        self.assertEqual(schema["theme"], {"style": "classic", "accent": "#102030"})
        titles = [page["title"] for page in schema["pages"]]
        self.assertEqual(titles, ["The drives", "spare", "Process", "Other"])
        keys = ["id", "widget", "label", "unit", "max", "page", "group"]
        self.assertEqual(
            [[widget[key] for key in keys] for widget in schema["widgets"]],
            [
                ["p/feed/speed", "gauge", "Speed", "rpm", 3000, "Drives", "Feed motor"],
                ["p/feed/busy", "indicator", "busy", None, None, "Drives", "Feed motor"],
                ["p/spares/1/speed", "gauge", "Speed", "Hz", 3000, "spare", "p.spares[1]"],
                ["p/secret/a", "value", "a", None, None, "main", "p.secret"],
                ["p/level", "trend", "Level", "m", 8, "main", "p"],
                ["p/plain", "indicator", "plain", None, None, "other", "p"],
                ["p/spares/1/busy", "indicator", "busy", "Hz", None, "other", "p.spares[1]"],
                ["p/spares/2/busy", "indicator", "busy", "Hz", None, "other", "p.spares[2]"],
            ],
        )

    def test_an_ironplc_container_gets_a_page(self) -> None:
        daemon = self.start(iplc.plant())
        names = {variable["name"] for variable in daemon.ask("vars")["variables"]}
        self.assertEqual(set(widgets(daemon)), names)
        self.assertEqual(len(daemon.ask("hmi.values.get")["values"]), len(names))

    def test_a_stored_container_keeps_its_annotations(self) -> None:
        shutil.copy(ROOT / "tests/fixtures/container-1.0-hmi.plcb", self.folder / "plant.plcb")
        daemon = self.spawn(self.describe(""))
        daemon.wait_until_ready()
        shown = [(w["label"], w["group"], w["max"]) for w in widgets(daemon).values()]
        self.assertEqual(shown, [("Speed", "Feed", 3000), ("Delay", "Main", 5000)])

    def test_a_huge_program_keeps_what_was_asked_for(self) -> None:
        many = ", ".join(f"v{i}" for i in range(3000))
        source = program(f"{many} : INT; table : ARRAY[1..900, 1..900] OF INT;\nz : INT; // @hmi")
        daemon = self.run_plant(source, "hmi: {widgets: {'p.table[900,7]': }}")
        found = widgets(daemon)
        self.assertEqual(list(found)[:3], ["p.table[900,7]", "p.z", "p.v0"])
        self.assertEqual(len(found), 202)
        self.assertTrue(daemon.ask("hmi.schema.get")["truncated"])
        self.describe("hmi: {automatic: false, widgets: {p/table/8: }}")
        daemon.ask("reload")
        row = [f"p.table[8,{n}]" for n in range(1, 901)]
        self.assertEqual(list(widgets(daemon)), [*row, "p.z"])
        self.describe("hmi: {automatic: false, widgets: {p.table: }}")
        daemon.ask("reload")
        self.assertEqual(len(daemon.ask("hmi.values.get")["values"]), 1000)

    def test_values_are_of_one_scan_and_follow_an_online_change(self) -> None:
        counting = "a := a + 1; b := a"
        daemon = self.run_plant(program("a, b : DINT;", counting))
        daemon.set("p.a", 10**9)  # which no count from 0 reaches meanwhile
        daemon.wait_for_scans()
        before = daemon.ask("hmi.values.get")
        self.assertEqual(before["values"]["p/a"], before["values"]["p/b"])
        self.assertEqual(before["revision"], daemon.ask("hmi.schema.get")["revision"])
        self.compile(program("t : TIME := T#1.5s; s : STRING := 'x'; A, b : DINT;", counting))
        daemon.ask("reload")
        after = daemon.ask("hmi.values.get")
        self.assertNotEqual(after["revision"], before["revision"])
        self.assertEqual(after["values"]["p/t"], {"value": "T#1500ms", "number": 1500})
        self.assertEqual(after["values"]["p/s"], {"value": "'x'"})
        self.assertGreaterEqual(after["values"]["p/a"]["number"], before["values"]["p/a"]["number"])

    def test_check_names_a_mistake_and_its_place(self) -> None:
        declarations = """
            level : REAL; // @hmi(min = 10)
            slip : INT; // @hmi(max = 1oo)
            pair : Pair;
            END_VAR VAR CONSTANT fixed : INT := 1;
        """
        self.compile(program(declarations, before=MOTOR))
        for section, message in [
            ("them: dark", "did you mean 'theme'?"),
            ("accent: 'red;x'", "expected a colour"),
            ("pages: [{id: a}, {id: A}]", "duplicate page 'A'"),
            ("widgets: {p.levle: }", "did you mean 'p.level'?"),
            ("widgets: {p.level: {widget: alarm}}", "cannot show a value of type REAL"),
            ("widgets: {p.level: {max: 5}}", "min 10 is above max 5"),
            ("widgets: {p.level: , p/level: }", "duplicate variable 'p.level'"),
            ("write: {allow: [p.pair]}", "allow its parts one at a time"),
            ("write: {allow: [p.fixed]}", "p.fixed is read-only"),
            ("write: {allow: [p.slip]}", "its bounds are in doubt"),
            ("widgets: {p.level: {widget: hidden}}, write: {allow: [p.level]}", "it is hidden"),
        ]:
            with self.subTest(section):
                result = self.execute(BIN / "plcvm", "check", self.describe(f"hmi: {{{section}}}"))
                self.assertEqual(result.returncode, 2)
                self.assertIn("plant.yaml:2:", result.stderr)
                self.assertIn(message, result.stderr)


class WriteTest(HmiTest):
    def assert_refused(self, daemon: Daemon, name: str, value: str, reason: str) -> None:
        before = daemon.ask("get", names=[name])
        self.assertIn(reason, daemon.try_ask("hmi.write", name=name, value=value)["error"])
        self.assertEqual(daemon.ask("get", names=[name]), before)

    def test_writes_are_off_until_enabled(self) -> None:
        daemon = self.run_plant(SETPOINTS, f"hmi: {{write: {{allow: {ALLOWED}}}}}")
        self.assert_refused(daemon, "p.gain", "0", "writes from the HMI are off")
        self.assertFalse(any(widget["writable"] for widget in widgets(daemon).values()))

    def test_only_allowed_values_are_written(self) -> None:
        daemon = self.run_plant(SETPOINTS, f"hmi: {{write: {{enabled: true, allow: {ALLOWED}}}}}")
        self.assertEqual(widgets(daemon)["p.mode"]["choices"], ["Slow", "Fast"])
        for name, value, reason in [
            ("p.locked", "1", "not listed in hmi.write.allow"),
            ("p.pairs[0].b", "TRUE", "not listed in hmi.write.allow"),
            ("p.gain", "0.1001", "above the maximum of 0.1"),
            ("p.gain", "-1", "below the minimum of -0.1"),
            ("p.gain", "NaN", "not a finite number"),
            ("p.free", "-inf", "not a finite number"),
            ("p.big", "9007199254740993", "above the maximum"),
            ("p.delay", "99ms", "below the minimum of T#100ms"),
            ("p.delay", "T#5001ms", "above the maximum"),
            ("p.percent", "101", "0..100"),
            ("p.percent", "1.5", "expected a whole number"),
            ("p.mode", "Medium", "expected one of Slow, Fast"),
            ("p.name", "too long", "holds 4 characters"),
        ]:
            with self.subTest(name=name, value=value):
                self.assert_refused(daemon, name, value, reason)
        for name, value, old in [
            ("p/gain", "0.1", "0.05"),
            ("p.delay", "T#5000ms", "T#1000ms"),
            ("p.pairs[-1].b", "TRUE", "FALSE"),
            ("p.mode", "Fast", "Slow"),
        ]:
            reply = daemon.ask("hmi.write", name=name, value=value)
            self.assertEqual(reply["previous"], old)
            (variable,) = daemon.ask("get", names=[reply["name"]])["variables"]
            self.assertEqual(variable["value"], value)
            daemon.wait_for_log(f"uid {os.getuid()} set {reply['name']} to {value}; it was {old}")

        daemon.ask("stop")
        self.assert_refused(daemon, "p.percent", "5", "its next start would reset p.percent")
        daemon.ask("hmi.write", name="p.kept", value=7)
        daemon.ask("start")
        self.assertEqual(daemon.get("p.kept"), 7)
