"""The daemon as a Modbus/TCP server: against mbpoll, and against clients that misbehave."""

import json
import os
import re
import select
import socket
from pathlib import Path

from field import FieldTest, entry, program, wait_for_health, wait_for_value
from harness import Daemon, wait_for
from modbus_peers import RawClient, tcp_frame

PLANT = program(
    """lamp AT %QX1.2 : BOOL := TRUE; horn AT %QX1.3 : BOOL; speed AT %QW0 : INT := 1500;
    recipe AT %MW0 : INT := 7; flow AT %MD1 : REAL := 123456.0;
    total AT %ML1023 : LINT := 16#0102030405060708;
    tick AT %MW10 : UINT; tock AT %MW110 : UINT; limit : DINT := -2; enabled : BOOL;""",
    "tick := tick + 1; tock := tick;",
)
READ_RECIPE = "03 0400 0001"
RECIPE = "0302 0007"


class ServerTest(FieldTest):
    def serve(self, settings: str = "", *others: str) -> Daemon:
        self.port = self.reserve_port()
        server = f'driver: modbus-server, listen: "127.0.0.1:{self.port}", {settings}'
        daemon = self.start_plant(PLANT, server, *others, layout="openplc")
        wait_for_health(daemon, "ok")
        daemon.wait_for_scans()
        return daemon

    def client(self) -> RawClient:
        client = RawClient(self.port)
        self.addCleanup(client.socket.close)
        return client


class Maps(ServerTest):
    def test_openplcs_map_with_mbpoll(self) -> None:
        daemon = self.serve()
        self.assertEqual(self.mbpoll(self.port, "-t 0 -r 9 -c 3"), ["0", "1", "0"])
        self.assertEqual(self.mbpoll(self.port, "-t 4 -r 0"), ["1500"])
        self.assertEqual(self.mbpoll(self.port, "-t 4 -r 1023 -c 2"), ["0", "7"])
        self.assertEqual(self.mbpoll(self.port, "-t 4:float -B -r 2050"), ["123456"])
        self.assertEqual(self.client().ask("03 1FFC 0004"), "0308 0102 0304 0506 0708")

        self.mbpoll(self.port, "-t 0 -r 11", "1")
        wait_for_value(daemon, "horn", "TRUE")
        self.mbpoll(self.port, "-t 0 -r 9", "1", "0", "1")
        wait_for_value(daemon, "lamp", "FALSE")
        self.mbpoll(self.port, "-t 4 -r 1024", "42")
        wait_for_value(daemon, "recipe", 42)
        self.mbpoll(self.port, "-t 4:float -B -r 2050", "2.5")
        wait_for_value(daemon, "flow", "2.5")

    def test_inputs_show_what_another_driver_feeds(self) -> None:
        device = self.reserve_port()
        self.start_pymodbus(device)
        self.serve(
            "",
            f"""driver: modbus-client, connect: "127.0.0.1:{device}", timeout: 10s,
            read: [{{table: input_registers, address: 5, at: "%IW3"}},
                   {{table: discrete_inputs, address: 0, at: "%IX1.0", count: 4}}]""",
        )
        wait_for(lambda: self.mbpoll(self.port, "-t 3 -r 3") == ["1005"], "the input")
        self.assertEqual(self.mbpoll(self.port, "-t 1 -r 8 -c 4"), ["1", "0", "0", "1"])

    def test_a_configured_map_shows_nothing_else(self) -> None:
        daemon = self.serve(
            """unit: 5, order: cdab, map: [
            {table: holding_registers, address: 100, variable: limit},
            {table: holding_registers, address: 102, at: "%MD1", order: abcd, read_only: true},
            {table: coils, address: 7, variable: enabled}]"""
        )
        client = self.client()
        self.assertEqual(client.ask("03 0064 0004", 5), "0308 FFFE FFFF 47F1 2000")
        self.assertEqual(client.ask("03 0064 0004", 1), "830B")
        self.assertEqual(client.ask(READ_RECIPE, 5), "8302")
        for unit in (0, 255):
            self.assertEqual(client.ask("03 0064 0001", unit), "0302 FFFE")
        self.assertEqual(client.ask("06 0066 0000", 5), "8602")
        client.ask("10 0064 0002 04 0001 0002", 5)
        client.ask("05 0007 FF00", 5)
        wait_for_value(daemon, "limit", 0x20001)
        wait_for_value(daemon, "enabled", "TRUE")

    def test_functions_23_and_43_with_pymodbus(self) -> None:
        daemon = self.serve("identity: {vendor: Acme, model: Press 4}")
        script = Path(__file__).with_name("pymodbus_scada.py")
        result = self.execute("/usr/bin/python3", script, str(self.port))
        self.assertEqual(result.returncode, 0, result.stderr)
        registers, objects = json.loads(result.stdout)
        self.assertEqual(registers, [0, 42, 43])
        wait_for_value(daemon, "recipe", 42)
        self.assertRegex(objects.pop("2"), r"^\d+\.\d+")
        self.assertEqual(
            objects,
            {"0": "Acme", "1": "plcvm", "4": "plcvm soft PLC", "5": "Press 4", "6": "plant"},
        )

    def test_an_identity_must_fit_a_reply(self) -> None:
        settings = f"driver: modbus-server, identity: {{url: {'x' * 245}}}"
        self.assert_refused(PLANT, "244 bytes at most", settings)

    def test_read_only(self) -> None:
        daemon = self.serve("read_only: true")
        client = self.client()
        self.assertEqual(client.ask("06 0400 0001"), "8601")
        daemon.wait_for_scans()
        self.assertEqual(client.ask(READ_RECIPE), RECIPE)

    def test_a_reply_shows_one_round(self) -> None:
        self.serve()
        client = self.client()
        rounds: set[str] = set()
        while len(rounds) < 20:
            words = client.ask("03 040A 0065").split()
            self.assertEqual(words[1], words[-1])
            rounds.add(words[1])

    def test_after_a_fault_outputs_are_safe_and_take_no_writes(self) -> None:
        daemon = self.serve()
        client = self.client()
        daemon.set("divisor", 0)
        wait_for(lambda: client.ask("03 0000 0001") == "0302 0000", "the safe value")
        self.assertEqual(client.ask("06 0000 0001"), "8606")
        self.assertEqual(client.ask(READ_RECIPE), RECIPE)

    def test_an_output_by_name_takes_no_writes_after_a_fault(self) -> None:
        daemon = self.serve(
            """map: [{table: holding_registers, address: 0, variable: speed},
            {table: holding_registers, address: 1, variable: recipe}]"""
        )
        client = self.client()
        daemon.set("divisor", 0)
        wait_for(lambda: client.ask("03 0000 0001") == "0302 0000", "the safe value")
        self.assertEqual(client.ask("06 0000 0001"), "8606")
        self.assertEqual(client.ask("06 0001 0009"), "0600 0100 09")

    def test_blocks_may_not_overlap(self) -> None:
        self.assert_refused(
            PLANT,
            "holding_registers 0 to 1 already show",
            """driver: modbus-server, map: [{table: holding_registers, address: 0, at: "%MD0"},
            {table: holding_registers, address: 1, at: "%MW9"}]""",
        )


class Connections(ServerTest):
    def test_pipelined_requests_are_answered_in_order(self) -> None:
        self.serve()
        client = self.client()
        pdus = ["06 0400 0009", "03 0400 0001", "03 0000 FFFF"] + ["03 0000 007D"] * 200
        client.socket.sendall(b"".join(tcp_frame(bytes.fromhex(p), n) for n, p in enumerate(pdus)))
        client.socket.shutdown(socket.SHUT_WR)
        replies = list(iter(client.receive, b""))
        self.assertEqual([reply[1] for reply in replies], list(range(len(pdus))))
        self.assertEqual([reply[7:].hex() for reply in replies[1:3]], ["03020009", "8303"])

    def test_split_silent_and_babbling_clients_delay_no_other(self) -> None:
        daemon = self.serve()
        _silent, slow, deaf, foreign, good = (self.client() for _ in range(5))

        deaf.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        flood = tcp_frame(bytes.fromhex("03 0000 007D")) * 100
        while select.select([], [deaf.socket], [], 0.3)[1]:
            sent = deaf.socket.send(flood)
            flood = flood[sent:] + flood[:sent]

        request = tcp_frame(bytes.fromhex(READ_RECIPE))
        foreign.socket.sendall(request + b"GET / HTTP/1.0\r\n\r\n")
        self.assertEqual([len(reply) for reply in iter(foreign.receive, b"")], [11])
        daemon.wait_for_log("dropped 127.0.0.1, which does not speak Modbus/TCP")

        for byte in request:
            slow.socket.sendall(bytes([byte]))
            self.assertEqual(good.ask(READ_RECIPE), RECIPE)
        self.assertEqual(slow.receive()[7:], bytes.fromhex(RECIPE))

    def test_many_clients_and_their_limit(self) -> None:
        daemon = self.serve("max_clients: 100")
        silent = self.client()
        clients = [self.client() for _ in range(100)]
        self.assertEqual({client.ask(READ_RECIPE) for client in clients}, {RECIPE})
        self.assertEqual(silent.receive(), b"")
        self.assertEqual(self.client().receive(), b"")
        daemon.wait_for_log("max_clients is 100")

        clients[0].socket.close()
        wait_for(lambda: "99 of 100" in entry(daemon)["description"], "a free place")
        self.assertEqual(self.client().ask(READ_RECIPE), RECIPE)

    def test_an_idle_client_is_dropped(self) -> None:
        self.serve("idle_timeout: 200ms")
        client = self.client()
        client.socket.sendall(b"\0\1\0")
        self.assertEqual(client.receive(), b"")

    def test_a_client_that_may_idle_for_ever_is_probed(self) -> None:
        self.serve("idle_timeout: 0s")
        client = self.client()
        self.assertEqual(client.ask(READ_RECIPE), RECIPE)
        ends = f"0100007F:{self.port:04X} 0100007F:{client.socket.getsockname()[1]:04X}"

        def ticks_to_probe() -> list[str]:
            table = Path("/proc/net/tcp").read_text()
            return re.findall(rf"{ends} 01 \S+ 02:(\w+)", table)

        ticks = wait_for(ticks_to_probe, "the kernel's keep-alive timer")[0]
        self.assertLessEqual(int(ticks, 16), 10 * os.sysconf("SC_CLK_TCK"))

    def test_a_port_in_use_is_reported_and_taken_when_free(self) -> None:
        self.port = self.reserve_port()
        with socket.create_server(("127.0.0.1", self.port)):
            daemon = self.start_plant(
                PLANT,
                f'driver: modbus-server, listen: "127.0.0.1:{self.port}", on_error: warn',
                layout="openplc",
            )
            wait_for_health(daemon, "failed", "Address already in use")
            daemon.wait_for_scans()
        wait_for_health(daemon, "ok")
        self.assertEqual(self.client().ask(READ_RECIPE), RECIPE)
