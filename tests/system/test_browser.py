"""The pages as an operator meets them, in one headless Chromium."""

import signal
import socket
import subprocess
import time
import unittest

from browser import ENTER, Browser
from harness import BIN, ROOT, TIMEOUT, Daemon, is_sanitized, wait_for
from hmi_plant import HmiTest, program

MARKUP = "<img src=x onerror=alert(1)><b>"

PLANT = program(
    """
    ticks : DINT;
    speed : INT := 10; // @hmi(label = Speed, unit = rpm, min = 0, max = 100, high = 90)
    lamp : BOOL; // @hmi(label = Lamp)
    """,
    "ticks := ticks + 1",
)
WRITES = "hmi: {write: {enabled: true, allow: [p.speed, p.lamp]}}"


def widget(identifier: str) -> str:
    return f'[data-id="{identifier}"]'


SPEED = widget("p/speed")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@unittest.skipIf(is_sanitized(), "the pages are the same in every build")
class BrowserTest(HmiTest):
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        super().setUp()
        self.browser.resize(1280, 800)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/"

    def tearDown(self) -> None:
        self.browser.reset()
        self.assertEqual(self.browser.complaints(), [])

    def web(self, anonymous: str = "operator") -> str:
        return f"\nweb: {{listen: '127.0.0.1:{self.port}', anonymous: {anonymous}}}"

    def visit(self, source: str = PLANT, settings: str = WRITES, role: str = "operator") -> Daemon:
        daemon = self.run_plant(source, settings + self.web(role))
        self.browser.open(self.url)
        return daemon

    def ask_to_write(self, selector: str, text: str) -> None:
        """On a busy machine a moment of stale data may withdraw the question, so it asks again."""

        def asks() -> bool:
            self.browser.clear(f"{selector} input")
            self.browser.type(f"{selector} input", text + ENTER)
            deadline = time.monotonic() + 2
            while not self.browser.property("#confirm", "open") and time.monotonic() < deadline:
                time.sleep(0.02)
            return bool(self.browser.property("#confirm", "open"))

        button = f"{selector} button"
        wait_for(lambda: self.browser.property(button, "disabled") is False, "a value")
        wait_for(asks, "the question")

    def write(self, selector: str, text: str) -> None:
        def confirms() -> bool:
            self.ask_to_write(selector, text)
            return self.confirm()

        wait_for(confirms, "the confirmation")

    def assert_refused_unasked(self, selector: str, text: str, reason: str) -> None:
        def is_refused() -> bool:
            self.assertFalse(self.browser.property("#confirm", "open"))
            self.browser.clear(f"{selector} input")
            self.browser.type(f"{selector} input", text + ENTER)
            return reason in self.browser.text(f"{selector} .refusal")

        wait_for(is_refused, reason)

    def assert_not_offered(self, selector: str, reason: str) -> None:
        self.browser.wait_for_text(selector, f"Cannot be set now: {reason}")
        self.assertTrue(self.browser.property(f"{selector} button", "disabled"))

    def confirm(self) -> bool:
        """False if the question has been withdrawn."""
        click = "(document.querySelector('#confirm-yes').click(), true)"
        return bool(self.browser.evaluate(f"document.querySelector('#confirm').open && {click}"))

    def wait_for_change(self, selector: str) -> None:
        first = wait_for(lambda: self.browser.text(selector).strip("–"), selector)
        wait_for(lambda: self.browser.text(selector) != first, f"a change of {selector}")

    def assert_fits_a_phone(self) -> None:
        self.browser.resize(360, 740)
        self.assertLessEqual(self.browser.property("html", "scrollWidth"), 360)
        self.browser.resize(1280, 800)

    def test_an_operator_works_the_demo_line(self) -> None:
        browser = self.browser
        log = self.folder / "demo.log"
        with log.open("w") as output:
            command = [str(ROOT / "tests" / "demo-line"), str(self.port)]
            environment = {**self.env, "BIN": str(BIN)}
            demo = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
        self.addCleanup(demo.wait, TIMEOUT)
        self.addCleanup(demo.terminate)
        wait_for(lambda: f"Open {self.url[:-1]}" in log.read_text(), "the demo's address")
        browser.open(self.url)
        browser.wait_for_text("header", "Bottling line")
        browser.wait_for_text("#state", "RUNNING")
        self.wait_for_change(f"{widget('supply/level')} .reading")
        curve = "document.querySelector('.curve').getAttribute('d')"
        wait_for(lambda: (browser.evaluate(curve) or "").count("L") >= 3, "a trend")
        self.assert_fits_a_phone()

        dose = widget("filler/dose_ml")
        self.write(dose, "500")
        browser.wait_for_text(f"{dose} .shown", "500ml")
        entry = "anonymous at 127.0.0.1 set filler.dose_ml to 500; it was 330"
        wait_for(lambda: entry in log.read_text(), entry)

        cooling = widget("supply/cool_to")
        self.write(cooling, "7,25")
        wait_for(lambda: "set supply.cool_to to 7.25;" in log.read_text(), "the decimal comma")
        self.assert_refused_unasked(cooling, "7,250", "'7,250' is not a valid REAL")

        self.write(widget("packer/crate_size"), "0")
        source = (ROOT / "etc/plcvm/examples/line.st").read_text().splitlines()
        line = source.index("    WholeCrates := bottles / crate_size;") + 1
        browser.wait_for_text("#fault", f"line.st:{line} in WholeCrates")
        self.assertRegex(browser.text("#fault"), r"(?s)V4001.*called from line.st:\d+ in Packer")
        self.assertEqual(browser.text("#state"), "FAULTED")
        self.assert_not_offered(dose, "the program is not running")

    def test_a_setpoint_survives_live_values_and_needs_confirming(self) -> None:
        browser = self.browser
        daemon = self.visit()
        browser.wait_for_text(SPEED, "10rpm")
        browser.type(f"{SPEED} input", "4")
        daemon.set("p.speed", 95)
        browser.wait_for_text("#warnings", "Speed is above 90 rpm")
        self.assertIn("HIGH", browser.text(SPEED))
        self.assertEqual(browser.property(f"{SPEED} input", "value"), "4")

        self.ask_to_write(SPEED, "42")
        self.assertIn("From 95 rpm to 42 rpm", browser.text("#confirm"))
        browser.type(":focus", ENTER)
        wait_for(lambda: not browser.property("#confirm", "open"), "the question to close")
        lamp = widget("p/lamp")

        def switches() -> bool:
            if not browser.property("#confirm", "open"):
                browser.evaluate("document.querySelector(arguments[0]).click()", f"{lamp} button")
            return self.confirm()

        wait_for(switches, "the confirmation")
        browser.wait_for_text(f"{lamp} .reading", "ON")
        self.assertEqual(daemon.get("p.speed"), 95)

    def test_each_refusal_is_shown(self) -> None:
        browser = self.browser
        debugging = "\ncontrol: {mode: debug}"
        daemon = self.visit(settings=WRITES + debugging)
        for text, reason in [
            ("101", "101 is above the maximum of 100"),
            ("-1", "-1 is below the minimum of 0"),
            ("fast", "'fast' is not a valid INT"),
        ]:
            self.assert_refused_unasked(SPEED, text, reason)
        self.ask_to_write(SPEED, "5")
        daemon.ask("force", name="p.speed", value=20)
        browser.wait_for_text(SPEED, "FORCED")
        self.assert_not_offered(SPEED, "p.speed is forced to 20")
        self.assertFalse(browser.property("#confirm", "open"))
        self.assertNotIn("set p.speed", daemon.log())

        self.assertIsNone(browser.property(f"{widget('p/ticks')} input", "value"))
        self.describe(WRITES.replace("true", "false") + debugging + self.web())
        daemon.ask("reload")
        wait_for(lambda: not browser.text("#process button"), "the controls to go")

    def test_a_halt_shows_what_the_plant_gets(self) -> None:
        browser = self.browser
        source = program(
            """
            pump AT %QX0.0 : BOOL; // @hmi(label = Pump)
            valve AT %QW1 : INT; // @hmi(label = Valve, widget = trend, min = 0, max = 100)
            level AT %IW0 : INT; // @hmi(label = Level, min = 0, max = 100)
            speed : INT := 10; // @hmi(label = Speed)
            lamp : BOOL; // @hmi(label = Lamp)
            """,
            "pump := TRUE; valve := 80",
        )
        field = "\nio: [{driver: simulation, signals: [{input: '%IW0', value: 40}]}]"
        daemon = self.visit(source, WRITES + field + "\nsafe_outputs: {p.valve: 25}")
        pump, valve, level = (widget(f"p/{name}") for name in ["pump", "valve", "level"])
        browser.wait_for_text(f"{pump} .reading", "ON")
        self.assertEqual(browser.text("#process .flag"), "")
        daemon.ask("stop")
        browser.wait_for_text(f"{pump} .reading", "OFF")
        self.assertIn("SAFE VALUE", browser.text(pump))
        self.assertEqual(browser.text(f"{valve} .reading"), "25")
        band = "document.querySelector('.marked').getBBox().width"
        wait_for(lambda: browser.evaluate(band), "a shaded part of the trend")
        browser.wait_for_text(level, "STALE")
        self.assert_not_offered(SPEED, "the program is not running")
        self.assert_fits_a_phone()
        daemon.ask("start")
        browser.wait_for_text(f"{pump} .reading", "ON")
        wait_for(lambda: browser.text("#process .flag") == "", "the marks to go")
        self.write(SPEED, "5")
        browser.wait_for_text(f"{SPEED} .reading", "5")

    def test_stale_data_is_marked_and_bars_writes(self) -> None:
        browser = self.browser
        daemon = self.visit()
        self.ask_to_write(SPEED, "42")
        daemon.process.send_signal(signal.SIGSTOP)  # as silent as a pulled cable
        browser.wait_for_text("#stale", "What you see is from")
        self.assertEqual(browser.text("#state"), "NO DATA")
        self.assertFalse(browser.property("#confirm", "open"))
        self.assertTrue(browser.property(f"{SPEED} button", "disabled"))
        daemon.process.send_signal(signal.SIGCONT)
        browser.wait_for_text("#state", "RUNNING")

        self.assertEqual(daemon.terminate(), 0)
        browser.wait_for_text("#stale", "No connection")
        self.run_plant(PLANT.replace("Lamp", "Beacon"), WRITES + self.web())
        browser.wait_for_text("#process", "Beacon")
        browser.wait_for_text("#state", "RUNNING")
        self.assertEqual(browser.property(f"{SPEED} input", "value"), "42")

    def test_the_overview_follows_an_online_change(self) -> None:
        browser = self.browser
        driver = "io: [{driver: simulation, name: rig}]\ncontrol: {mode: debug}"
        daemon = self.visit(settings=driver + "\nhmi: {theme: dark}")
        browser.wait_for_text("#tabs", "Overview")
        self.assertEqual(browser.property("html", "dataset"), {"theme": "dark"})
        browser.click("#tabs a:last-child")
        browser.wait_for_text("#tasks", "every 20 ms")
        self.assertIsNotNone(browser.property(".histogram rect", "tagName"))
        browser.wait_for_text("#drivers", "rig")
        daemon.ask("force", name="p.speed", value=20)
        browser.wait_for_text("#forces", "p.speed")
        browser.wait_for_text("#events", "forced p.speed to 20")
        self.assert_fits_a_phone()

        browser.type("#search", "TICK")
        browser.wait_for_text("#matches", "1 of 1")
        self.wait_for_change("#variables")
        self.compile(PLANT.replace("DINT;", "DINT; sticky : INT; // @hmi(page = New)"))
        daemon.ask("reload")
        browser.wait_for_text("#tabs", "New")
        browser.wait_for_text("#variables", "p.sticky")

    def test_markup_stays_text(self) -> None:
        browser = self.browser
        settings = ", ".join(f'{key} = "{MARKUP}"' for key in ["label", "unit", "page", "group"])
        source = program(f"note : STRING := '{MARKUP}'; // @hmi({settings})")
        writes = "write: {enabled: true, allow: [p.note]}"
        daemon = self.visit(source, f"hmi: {{title: '{MARKUP}', {writes}}}")
        for place in [".reading", ".label", ".unit", ".page h2", "#tabs", "#title"]:
            browser.wait_for_text(place, MARKUP)
        typed = "'<b>it's $5</b>'"
        self.write(widget("p/note"), typed)
        browser.wait_for_text(".reading", typed)
        (note,) = daemon.ask("get", names=["p.note"])["variables"]
        self.assertEqual(note["value"], "'$'<b>it$'s $$5</b>$''")
        self.assert_fits_a_phone()
        browser.click("#tabs a:last-child")
        browser.wait_for_text("#variables", "<b>it")
        browser.wait_for_text("#events", "<b>it")
        self.assertIsNone(browser.property("b, img[onerror]", "tagName"))

    def test_pairing_gives_a_role_until_it_is_revoked(self) -> None:
        browser = self.browser
        daemon = self.visit(role="none")
        browser.wait_for_text("#pairing", "Pair this browser")
        browser.type("#invitation", "wrong" + ENTER)
        browser.wait_for_text("#pairing", "Not paired")

        used = daemon.ask("pair", role="viewer", name="visitor")["url"]
        browser.clear("#invitation")
        browser.type("#invitation", used + ENTER)
        browser.wait_for_text(SPEED, "10rpm")
        self.assertIn("You are a viewer", browser.text("#process"))
        self.assertEqual(browser.text("#process button"), "")
        browser.open(used)
        browser.wait_for_text("#pairing", "Not paired")

        browser.open(daemon.ask("pair", role="operator", name="panel-3")["url"])
        browser.wait_for_text("#who", "panel-3")
        self.assertEqual(browser.evaluate("location.href"), self.url)
        self.write(SPEED, "42")
        daemon.wait_for_log("panel-3 at 127.0.0.1 set p.speed to 42; it was 10")
        daemon.ask("revoke", name="panel-3")
        browser.wait_for_text("#pairing", "Pair this browser")
        self.assertEqual(browser.text(SPEED), "")

        browser.open(daemon.ask("pair", name="guest")["url"])
        browser.wait_for_text("#who", "guest")
        browser.wait_for_text("#tabs", "Overview")
        browser.click("#tabs a:last-child")
        browser.wait_for_text("#session", "Paired as the viewer guest")

        def logs_out() -> bool:
            browser.click("#logout")
            return self.confirm()

        wait_for(logs_out, "the confirmation")
        browser.wait_for_text("#pairing", "Pair this browser")
        self.assertEqual([token["name"] for token in daemon.ask("tokens")["tokens"]], ["visitor"])
