"""Retained markers that Modbus peers read and write, through starts, changes and ends."""

import time
import unittest
from concurrent.futures import ThreadPoolExecutor

from changing import TWO_RESOURCES, ChangingTest, program
from field import FieldTest, wait_for_health, wait_for_value
from harness import Daemon, wait_for
from modbus_peers import RawClient, TcpDevice


def plant(padding: int) -> str:
    return program(
        f"""VAR pad : ARRAY[0..{padding}] OF INT; seen : INT; END_VAR
        VAR RETAIN recipe AT %MW0 : INT := 7; END_VAR VAR plain AT %MW1 : INT := 8; END_VAR""",
        "IF seen = 0 THEN seen := recipe; END_IF;",
    )


class Markers(ChangingTest, FieldTest):
    def registers(self, daemon: Daemon, port: int) -> list[str]:
        wait_for_health(daemon, "ok")
        daemon.wait_for_scans()
        return self.mbpoll(port, "-t 4 -r 1024 -c 2")

    def test_they_outlast_a_change_and_a_kill(self) -> None:
        port = self.reserve_port()
        server = f'{{driver: modbus-server, listen: "127.0.0.1:{port}"}}'
        self.settings(f"retain: {{interval: 10ms}}\nio: [{server}]")
        daemon = self.boot(plant(1))
        self.assertEqual(self.registers(daemon, port), ["7", "8"])
        self.mbpoll(port, "-t 4 -r 1024", "42", "43")
        wait_for(lambda: self.stored() == {"p.recipe": "42"}, "the save")

        self.compile(plant(50))
        daemon.ask("reload")
        self.assertEqual(self.registers(daemon, port), ["42", "43"])

        self.kill(daemon)
        daemon = self.boot()
        self.assertEqual(self.registers(daemon, port), ["42", "8"])
        self.assertEqual(daemon.get("p.seen"), 42)
        daemon.ask("restart", mode="cold")
        self.assertEqual(self.registers(daemon, port), ["7", "8"])

    def serve(self, source: str, settings: str = "") -> tuple[Daemon, RawClient]:
        port = self.reserve_port()
        self.settings(f'{settings}\nio: [{{driver: modbus-server, listen: "127.0.0.1:{port}"}}]')
        daemon = self.boot(source)
        wait_for_health(daemon, "ok")
        client = RawClient(port)
        self.addCleanup(client.socket.close)
        return daemon, client

    def test_a_write_that_was_acknowledged_outlasts_the_shutdown(self) -> None:
        daemon, client = self.serve(plant(1), "tasks: {cyc: {interval: 1h}}")
        wait_for(lambda: daemon.get("p.seen") == 7, "the only scan")
        self.assertEqual(client.ask("06 0400 002A"), "0604 0000 2A")
        self.assertEqual(daemon.terminate(), 0)
        self.assertEqual(self.stored(), {"p.recipe": "42"})

    def test_a_forced_value_is_not_saved(self) -> None:
        daemon, _ = self.serve(plant(1), "retain: {interval: 10ms}")
        daemon.set("p.recipe", 20)
        for name, value in (("p.recipe", "99"), ("%MX0.0", "TRUE")):
            daemon.ask("force", name=name, value=value)
            daemon.wait_for_scans()
            self.assertNotEqual(daemon.get("p.recipe"), 20)
            self.compile(plant(len(name)))
            daemon.ask("reload")
            daemon.ask("restart")
            daemon.wait_for_scans()
            self.assertEqual(daemon.terminate(), 0)
            self.assertEqual(self.stored(), {"p.recipe": "20"})
            daemon = self.boot()

    def test_writes_outlast_reloads_of_a_faulted_program(self) -> None:
        variables = "VAR RETAIN cells AT %MW0 : ARRAY[0..199] OF INT; END_VAR VAR d : INT; END_VAR"
        daemon, client = self.serve(program(variables, "d := 1 / d;"))
        daemon.wait_for_fault()
        with ThreadPoolExecutor(1) as pool:
            writing = pool.submit(self.write_cells, client)
            while not writing.done():
                daemon.ask("reload")
            writing.result()
        self.assertEqual(daemon.terminate(), 0)
        self.assertEqual(list(self.stored().values()), [str(cell + 1) for cell in range(200)])

    def write_cells(self, client: RawClient) -> None:
        for cell in range(200):
            request = f"06 {1024 + cell:04X} {cell + 1:04X}"
            wait_for(lambda: client.ask(request).startswith("06"), "room for a write")
            time.sleep(0.003)  # spreads the writes over many reloads

    def test_a_resource_without_tasks_takes_its_writes(self) -> None:
        source = TWO_RESOURCES.replace("count : DINT;", "count AT %MD0 : DINT;", 1)
        source = source.replace("PROGRAM l WITH a : Count;", "PROGRAM l WITH a : Idle;")
        daemon, client = self.serve(
            f"PROGRAM Idle END_PROGRAM {source}", "tasks: {b: {enabled: false}}"
        )
        for value in (5, 6):
            self.assertEqual(client.ask(f"06 0400 000{value}"), f"0604 0000 0{value}")
            wait_for_value(daemon, "r.count", value)

    def test_a_program_that_never_had_values_shows_no_zeros_for_them(self) -> None:
        device = TcpDevice()
        self.addCleanup(device.close)
        device.unit.registers[0:2] = 11, 22
        port = self.reserve_port()
        self.settings(
            f"""io:
- {{driver: modbus-server, listen: "127.0.0.1:{port}"}}
- {{driver: modbus-client, connect: "{device.address}", timeout: 10s, write: [
    {{table: holding_registers, address: 0, at: "%MW0"}},
    {{table: holding_registers, address: 1, variable: p.speed}}]}}
safe_outputs: {{p.speed: 5}}"""
        )
        variables = "VAR speed AT %QW0 : INT; d : DINT; q : DINT := 1 / d; END_VAR"
        daemon = self.boot(program(variables, ";"))
        daemon.wait_for_fault()
        client = RawClient(port)
        self.addCleanup(client.socket.close)
        self.assertEqual(client.ask("03 0000 0001"), "0302 0005")
        self.assertEqual(client.ask("03 0400 0001"), "8306")
        self.assertEqual(daemon.terminate(), 0)
        self.assertEqual(device.unit.registers[0:2], [11, 5])


if __name__ == "__main__":
    unittest.main()
