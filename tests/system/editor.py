"""An editor's end of `plcvmctl dap`, by way of npm's @vscode/debugadapter-testsupport."""

import json
import queue
import subprocess
import threading
from pathlib import Path
from typing import Any

from harness import BIN, ROOT, TIMEOUT, Json

NODE_MODULES = ROOT / "build" / "npm" / "node_modules"


class Refused(Exception):
    pass


class Editor:
    def __init__(self, env: dict[str, str], source: Path) -> None:
        self.source = source
        self.thread = 1
        self._events: list[Json] = []
        self._messages: queue.Queue[Json] = queue.Queue()
        self._bridge = subprocess.Popen(
            ["node", ROOT / "tests" / "dap" / "bridge.js", BIN / "plcvmctl"],
            env={**env, "NODE_PATH": str(NODE_MODULES)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self._listener = threading.Thread(target=self._listen)
        self._listener.start()
        self.adapter_pid = int(self.event("spawn")["pid"])

    def _listen(self) -> None:
        assert self._bridge.stdout
        with self._bridge.stdout as lines:
            for line in lines:
                self._messages.put(json.loads(line))

    def close(self) -> None:
        assert self._bridge.stdin
        self._bridge.stdin.close()
        try:
            self._bridge.wait(TIMEOUT)
        finally:
            self._bridge.kill()
            self._listener.join()

    def call(self, method: str, *arguments: Any) -> Json:
        line = json.dumps({"method": method, "arguments": arguments})
        print(line, file=self._bridge.stdin, flush=True)
        while "event" in (message := self._messages.get(timeout=TIMEOUT)):
            self._events.append(message)
        if "refusal" in message:
            raise Refused(message["refusal"])
        body: Json = message["body"]
        return body

    def ask(self, command: str, **arguments: Any) -> Json:
        return self.call(f"{command}Request", arguments)

    def event(self, name: str) -> Json:
        """The oldest of that name that has not been taken."""
        while not any(message["event"] == name for message in self._events):
            self._events.append(self._messages.get(timeout=TIMEOUT))
        message = next(message for message in self._events if message["event"] == name)
        self._events.remove(message)
        body: Json = message["body"]
        return body

    def begin(self, command: str, **arguments: Any) -> None:
        self.call("initializeRequest")
        self.ask(command, sourceRoot=str(self.source.parent), **arguments)
        self.event("initialized")
        self.ask("configurationDone")

    def line_of(self, text: str) -> int:
        lines = self.source.read_text().splitlines()
        return next(number for number, line in enumerate(lines, 1) if text in line)

    def break_at(self, *texts: str, **more: str) -> list[Json]:
        requested: list[Json] = [{"line": self.line_of(text), **more} for text in texts]
        reply = self.ask("setBreakpoints", source={"path": str(self.source)}, breakpoints=requested)
        return list(reply["breakpoints"])

    def wait_for_stop(self, reason: str) -> Json:
        stop = self.event("stopped")
        assert stop["reason"] == reason, stop
        self.thread = stop["threadId"]
        return stop

    def move(self, command: str, reason: str = "step") -> str:
        """Returns the text of the line where it ends."""
        self.ask(command, threadId=self.thread)
        self.wait_for_stop(reason)
        return self.text()

    def frames(self) -> list[Json]:
        return list(self.ask("stackTrace", threadId=self.thread)["stackFrames"])

    def text(self) -> str:
        frame = self.frames()[0]
        if "source" not in frame:
            return str(frame["name"])
        lines = Path(frame["source"]["path"]).read_text().splitlines()
        return lines[int(frame["line"]) - 1].strip()

    def evaluate(self, expression: str, level: int = 0) -> str:
        frame = self.frames()[level]["id"]
        return str(self.ask("evaluate", expression=expression, frameId=frame)["result"])

    def parts(self, reference: int, **page: Any) -> dict[str, Json]:
        variables = self.ask("variables", variablesReference=reference, **page)["variables"]
        return {variable["name"]: variable for variable in variables}

    def reference(self, scope: str, *names: str, level: int = 0) -> int:
        scopes = self.ask("scopes", frameId=self.frames()[level]["id"])["scopes"]
        found = next(each for each in scopes if each["name"] == scope)
        for name in names:
            found = self.parts(found["variablesReference"])[name]
        return int(found["variablesReference"])

    def values(self, scope: str, *names: str, level: int = 0) -> dict[str, str]:
        parts = self.parts(self.reference(scope, *names, level=level))
        return {name: part["value"] for name, part in parts.items()}

    def set(self, value: str, scope: str, *names: str) -> str:
        owner = self.reference(scope, *names[:-1])
        reply = self.ask("setVariable", variablesReference=owner, name=names[-1], value=value)
        return str(reply["value"])
