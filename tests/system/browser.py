"""Headless Chromium, driven over the WebDriver protocol."""

import base64
import http.client
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from harness import TIMEOUT, Json, wait_for

ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
ENTER = "\ue007"

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--hide-scrollbars",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class Browser:
    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="plcvm-browser-"))
        self._log = self._folder / "driver.log"
        self._session = ""
        with self._log.open("w") as output:
            self._driver = subprocess.Popen(
                ["chromedriver", "--port=0"], stdout=output, stderr=output
            )
        try:
            self._start_session()
        except BaseException:
            self.close()
            raise

    def _start_session(self) -> None:
        announcement = re.compile(r"successfully on port (\d+)")
        found = wait_for(lambda: announcement.search(self._log.read_text()), "chromedriver")
        self._port = int(found[1])
        flags = [*FLAGS, f"--user-data-dir={self._folder / 'profile'}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")  # without it, Chromium does not start as root
        requested = {
            "goog:chromeOptions": {"binary": shutil.which("chromium"), "args": flags},
            "goog:loggingPrefs": {"browser": "WARNING"},
        }
        reply = self._call("POST", "", {"capabilities": {"alwaysMatch": requested}})
        self._session = f"/{reply['sessionId']}"

    def close(self) -> None:
        try:
            if self._session:
                self._call("DELETE", "")
        finally:
            self._driver.terminate()
            self._driver.wait(TIMEOUT)
            shutil.rmtree(self._folder, ignore_errors=True)

    def _call(self, method: str, path: str, body: Json | None = None) -> Any:
        connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout=4 * TIMEOUT)
        try:
            text = None if body is None else json.dumps(body)
            connection.request(method, f"/session{self._session}{path}", text)
            response = connection.getresponse()
            value = json.load(response)["value"]
        finally:
            connection.close()
        if response.status != 200:
            raise AssertionError(f"{path} {body}: {value['message']}")
        return value

    def open(self, url: str) -> None:
        self._call("POST", "/url", {"url": url})

    def reset(self) -> None:
        self._call("DELETE", "/cookie")
        self.open("about:blank")

    def resize(self, width: int, height: int) -> None:
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        command = {"cmd": "Emulation.setDeviceMetricsOverride", "params": metrics}
        self._call("POST", "/goog/cdp/execute", command)

    def screenshot(self) -> bytes:
        return base64.b64decode(self._call("GET", "/screenshot"))

    def evaluate(self, expression: str, *arguments: str) -> Any:
        script = {"script": f"return {expression}", "args": arguments}
        return self._call("POST", "/execute/sync", script)

    def property(self, selector: str, name: str) -> Any:
        """None if there is no such element."""
        return self.evaluate("document.querySelector(arguments[0])?.[arguments[1]]", selector, name)

    def text(self, selector: str) -> str:
        """What a user can see of the elements."""
        return str(
            self.evaluate(
                "[...document.querySelectorAll(arguments[0])]"
                ".filter(node => node.checkVisibility()).map(node => node.innerText).join('\\n')",
                selector,
            )
        )

    def wait_for_text(self, selector: str, text: str) -> None:
        try:
            wait_for(lambda: text in self.text(selector), f"'{text}' in {selector}")
        except AssertionError as failure:
            raise AssertionError(f"{failure}; the page says:\n{self.text('body')}") from None

    def _element(self, selector: str) -> str:
        found = self._call("POST", "/element", {"using": "css selector", "value": selector})
        return f"/element/{found[ELEMENT]}"

    def click(self, selector: str) -> None:
        self._call("POST", f"{self._element(selector)}/click", {})

    def type(self, selector: str, keys: str) -> None:
        self._call("POST", f"{self._element(selector)}/value", {"text": keys})

    def clear(self, selector: str) -> None:
        self._call("POST", f"{self._element(selector)}/clear", {})

    def complaints(self) -> list[str]:
        """Script errors and breaches of the content security policy, since the last call."""
        entries = self._call("POST", "/se/log", {"type": "browser"})
        return [entry["message"] for entry in entries if entry["source"] != "network"]
