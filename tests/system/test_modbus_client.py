"""The daemon as a Modbus client: against pymodbus, and against devices that misbehave."""

import os
import select
import socket
import threading
import time

from field import FieldTest, end, entry, program, text_of, wait_for_health, wait_for_value
from harness import Daemon, wait_for
from modbus_peers import Mischief, SerialBus, TcpDevice, Terminal, Unit, rtu_frame, tcp_frame

CLIENT = "driver: modbus-client, poll: 10ms, backoff_max: 30ms"
PATIENT = f"{CLIENT}, timeout: 10s"
HASTY = f"{CLIENT}, timeout: 200ms"

EVERY_FUNCTION = program(
    """far AT %IW299 : INT; third AT %IX1000.0 : BOOL; fourth AT %IX1000.1 : BOOL;
    coil_echo AT %IX1001.1 : BOOL; word_echo AT %IW400 : INT;
    lamp AT %QX0.0 : BOOL := TRUE; valve AT %QX2.1 : BOOL := TRUE;
    speed AT %QW2 : INT := 77; last AT %QW209 : INT := -2;"""
)
EVERY_BLOCK = """
    read: [{table: input_registers, address: 5, at: "%IW0", count: 300},
           {table: discrete_inputs, address: 2997, at: "%IX1000.0", count: 2},
           {table: coils, address: 10, at: "%IX1001.0", count: 2},
           {table: holding_registers, address: 299, at: "%IW400"}],
    write: [{table: coils, address: 0, at: "%QX0.0"},
            {table: coils, address: 10, at: "%QX2.0", count: 9},
            {table: holding_registers, address: 0, at: "%QW2"},
            {table: holding_registers, address: 100, at: "%QW10", count: 200}]"""

# `wrong` counts the scans that saw a value which the registers 11 and 22 never held.
CHECKER = program(
    "a AT %IW0 : INT; b AT %IW1 : INT; c AT %IW2 : INT; out AT %QW0 : INT := 5; wrong : DINT;",
    "IF (a <> 0 AND a <> 11) OR (b <> 0 AND b <> 22) THEN wrong := wrong + 1; END_IF;",
)
READ_A_B = """merge: false, read: [{table: holding_registers, address: 1, at: "%IW0"},
                                   {table: holding_registers, address: 2, at: "%IW1"}]"""
READ_C = 'read: [{table: holding_registers, address: 3, at: "%IW2"}]'
WRITE_OUT = 'write: [{table: holding_registers, address: 0, at: "%QW0"}]'


def silence(_: bytes) -> bytes:
    return b""


def wait_for_requests(unit: Unit, count: int) -> None:
    target = len(unit.requests) + count
    wait_for(lambda: len(unit.requests) >= target, "requests")


class ClientTest(FieldTest):
    def device(self) -> TcpDevice:
        device = TcpDevice()
        self.addCleanup(device.close)
        device.unit.registers[1:3] = 11, 22
        return device

    def bus(self, *ids: int) -> SerialBus:
        bus = SerialBus(*ids)
        self.addCleanup(bus.close)
        bus.units[1].registers[1:3] = 11, 22
        return bus

    def assert_every_function_works(self, daemon: Daemon) -> None:
        wait_for_value(daemon, "word_echo", -2)
        wait_for_value(daemon, "coil_echo", "TRUE")
        self.assertEqual(daemon.get("far"), 1304)
        self.assertEqual([text_of(daemon, "third"), text_of(daemon, "fourth")], ["TRUE", "FALSE"])

    def assert_lies_are_caught(
        self, daemon: Daemon, unit: Unit, lies: list[tuple[str, Mischief]]
    ) -> None:
        for cause, lie in lies:
            wait_for_health(daemon, "ok")
            unit.mischief = lie
            wait_for_health(daemon, "failed", cause)
            unit.mischief = None
        wait_for_value(daemon, "b", 22)
        self.assertEqual(daemon.get("wrong"), 0)


class Tcp(ClientTest):
    def test_every_function_against_pymodbus_and_its_restart(self) -> None:
        port = self.reserve_port()
        peer = self.start_pymodbus(port)
        daemon = self.start_plant(
            EVERY_FUNCTION, f'{PATIENT}, connect: "localhost:{port}", refresh: 0s, {EVERY_BLOCK}'
        )
        self.assert_every_function_works(daemon)
        self.assertEqual(self.mbpoll(port, "-t 0 -r 0"), ["1"])
        self.assertEqual(self.mbpoll(port, "-t 4 -r 0"), ["77"])

        end(peer)
        wait_for_health(daemon, "failed", "cannot connect")
        self.start_pymodbus(port)
        wait_for_health(daemon, "ok")
        self.assertEqual(self.mbpoll(port, "-t 4 -r 0"), ["77"])

    def test_four_orders_against_wire_bytes(self) -> None:
        wire = {
            "abcd": [0x47F1, 0x2000],
            "cdab": [0x2000, 0x47F1],
            "badc": [0xF147, 0x0020],
            "dcba": [0x0020, 0xF147],
        }
        device = self.device()
        device.unit.registers[:8] = sum(wire.values(), [])
        variables = "out AT %QD0 : REAL := 123456.0; big : LWORD := 16#0102030405060708;"
        reads, writes = "", "{table: holding_registers, address: 108, variable: big}"
        for i, order in enumerate(wire):
            variables += f" {order} AT %ID{i} : REAL;"
            block = f"table: holding_registers, order: {order}"
            reads += f'{{{block}, address: {2 * i}, at: "%ID{i}"}},'
            writes += f', {{{block}, address: {100 + 2 * i}, at: "%QD0"}}'
        daemon = self.start_plant(
            program(variables),
            f'{PATIENT}, connect: "{device.address}", order: cdab,'
            f" read: [{reads}], write: [{writes}]",
        )
        for order in wire:
            wait_for_value(daemon, order, text_of(daemon, "out"))
        wanted = sum(wire.values(), []) + [0x0708, 0x0506, 0x0304, 0x0102]
        wait_for(lambda: device.unit.registers[100:112] == wanted, "the written registers")

    def test_long_blocks_are_split_between_values(self) -> None:
        device = self.device()
        device.unit.bits[2099] = 1
        daemon = self.start_plant(
            program("last AT %IX262.3 : BOOL;"),
            f"""{PATIENT}, connect: "{device.address}",
            read: [{{table: coils, address: 0, at: "%IX0.0", count: 2100}},
                   {{table: input_registers, address: 0, at: "%ID100", count: 100}}],
            write: [{{table: coils, address: 3000, at: "%QX0.0", count: 2000}},
                    {{table: holding_registers, address: 1000, at: "%QL100", count: 40}},
                    {{table: holding_registers, address: 9, at: "%QW0", count: 2, single: true}},
                    {{table: holding_registers, address: 20, at: "%QW0", single: false}}]""",
        )
        wait_for_value(daemon, "last", "TRUE")
        self.assertEqual(device.unit.spans(1)[:2], [(0, 2000), (2000, 100)])
        self.assertEqual(device.unit.spans(4)[:2], [(0, 124), (124, 76)])
        self.assertEqual(device.unit.spans(15)[:2], [(3000, 1968), (4968, 32)])
        self.assertEqual(device.unit.spans(16)[:3], [(1000, 120), (1120, 40), (20, 1)])
        self.assertEqual(device.unit.spans(6)[:2], [(9, 0), (10, 0)])

    def test_outputs_are_written_on_change_and_on_refresh(self) -> None:
        thrifty, eager = self.device(), self.device()
        daemon = self.start_plant(
            CHECKER,
            f'{PATIENT}, connect: "{thrifty.address}", refresh: 0s, {READ_C}, {WRITE_OUT}',
            f'{PATIENT}, connect: "{eager.address}", refresh: 20ms, {WRITE_OUT}',
        )
        wait_for(lambda: thrifty.unit.registers[0] == eager.unit.registers[0] == 5, "the output")
        thrifty.unit.registers[0] = eager.unit.registers[0] = 99
        wait_for(lambda: eager.unit.registers[0] == 5, "the refresh")
        wait_for_requests(thrifty.unit, 10)
        self.assertEqual(thrifty.unit.registers[0], 99)
        daemon.set("out", 6)
        wait_for(lambda: thrifty.unit.registers[0] == 6, "the change")

    def test_no_refresh_is_left_to_a_poll_that_would_be_too_late(self) -> None:
        device = self.device()
        settings = f'connect: "{device.address}", refresh: 10ms, {READ_C}, {WRITE_OUT}'
        self.start_plant(CHECKER, f"{PATIENT}, {settings}")
        wait_for(lambda: device.unit.registers[0] == 5, "the output")
        wait_for_requests(device.unit, 40)
        functions = bytes(request[0] for request in list(device.unit.requests)[-30:])
        self.assertNotIn(b"\3\3", functions)

    def test_lies_never_reach_the_program(self) -> None:
        device = self.device()
        daemon = self.start_plant(CHECKER, f'{HASTY}, connect: "{device.address}", {READ_A_B}')

        def with_pdu(pdu: str) -> Mischief:
            return lambda frame: frame[:2] + tcp_frame(bytes.fromhex(pdu))[2:]

        lies: list[tuple[str, Mischief]] = [
            ("another transaction", lambda frame: b"\xff" + frame[1:-1] + b"\x63"),
            ("another unit", lambda frame: frame[:6] + b"\x09" + frame[7:-1] + b"\x63"),
            ("header is wrong", lambda frame: frame[:5] + b"\x09" + frame[6:-1] + b"\x63"),
            ("to function 4, not 3", with_pdu("04 02 0063")),
            ("6 bytes, not 4", with_pdu("03 04 0063 0063")),
            ("3 bytes, not 4", with_pdu("03 01 63")),
            ("damaged", lambda frame: frame[:8] + b"\xff" * 300),
            ("no reply within 200 ms", lambda frame: frame[:-1]),
            ("reading holding_registers 1 to 1: exception 4", with_pdu("83 04")),
        ]
        self.assert_lies_are_caught(daemon, device.unit, lies)

    def test_a_late_or_doubled_reply_shifts_nothing(self) -> None:
        device = self.device()
        daemon = self.start_plant(CHECKER, f'{HASTY}, connect: "{device.address}", {READ_A_B}')
        wait_for_value(daemon, "b", 22)

        def late_once(frame: bytes) -> bytes:
            device.unit.mischief = None
            time.sleep(0.3)
            return frame

        device.unit.mischief = late_once
        wait_for(lambda: " 0 retries" not in entry(daemon)["description"], "a retry")
        wait_for_requests(device.unit, 20)
        device.unit.mischief = lambda frame: frame * 2
        wait_for_requests(device.unit, 20)
        wait_for_health(daemon, "ok")
        self.assertEqual(daemon.get("wrong"), 0)

    def test_a_closed_connection_is_no_failure(self) -> None:
        device = self.device()
        daemon = self.start_plant(
            CHECKER, f'driver: modbus-client, timeout: 10s, connect: "{device.address}", {READ_C}'
        )
        wait_for_health(daemon, "ok")
        device.hang_up()
        device.unit.registers[3] = 33
        wait_for_value(daemon, "c", 33)
        self.assertNotIn("unit 1, reading", daemon.log())

    def test_stale_inputs_are_flagged_and_other_devices_go_on(self) -> None:
        dying, living = self.device(), self.device()
        daemon = self.start_plant(
            CHECKER,
            f'{HASTY}, connect: "{dying.address}", stale: zero, {READ_A_B}',
            f'{PATIENT}, connect: "{living.address}", {READ_C}',
        )
        wait_for_value(daemon, "a", 11)
        dying.unit.mischief = silence
        wait_for_health(daemon, "failed", "no reply")
        wait_for_value(daemon, "a", 0)
        living.unit.registers[3] = 33
        wait_for_value(daemon, "c", 33)

    def test_units_of_a_gateway_share_its_connection(self) -> None:
        gateway = self.device()
        gateway.units[2] = Unit()
        gateway.units[2].registers[3] = 33
        daemon = self.start_plant(
            CHECKER,
            f'{PATIENT}, connect: "{gateway.address}", {READ_A_B}',
            f'{PATIENT}, connect: "{gateway.address}", unit: 2, {READ_C}',
        )
        wait_for_value(daemon, "b", 22)
        wait_for_value(daemon, "c", 33)
        self.assertEqual(len(gateway.connections), 1)


class SafeOutputs(ClientTest):
    def test_a_fault_and_a_shutdown_do_not_wait_for_the_poll(self) -> None:
        for halt in (lambda daemon: daemon.set("divisor", 0), Daemon.terminate):
            device = self.device()
            daemon = self.start_plant(
                CHECKER,
                f"""driver: modbus-client, connect: "{device.address}", poll: 1h, timeout: 10s,
                {WRITE_OUT}""",
            )
            wait_for(lambda: device.unit.registers[0] == 5, "the output")
            halt(daemon)
            wait_for(lambda: device.unit.registers[0] == 0, "the safe value")
            self.assertEqual(daemon.terminate(), 0)

    def test_a_refused_block_keeps_no_other_from_being_written(self) -> None:
        device = self.device()
        daemon = self.start_plant(
            CHECKER,
            f"""{PATIENT}, connect: "{device.address}",
            write: [{{table: holding_registers, address: 6000, at: "%QW0"}},
                    {{table: holding_registers, address: 0, at: "%QW0"}}]""",
        )
        wait_for_health(daemon, "degraded", "writing holding_registers 6000 to 6000: exception 2")
        wait_for(lambda: device.unit.registers[0] == 5, "the output")
        daemon.set("divisor", 0)
        wait_for(lambda: device.unit.registers[0] == 0, "the safe value")

    def test_only_an_acknowledged_write_is_confirmed(self) -> None:
        device = self.device()
        daemon = self.start_plant(CHECKER, f'{HASTY}, connect: "{device.address}", {WRITE_OUT}')
        wait_for(lambda: device.unit.registers[0] == 5, "the output")
        device.unit.mischief = lambda frame: frame[:-1] + b"\x05"
        daemon.set("divisor", 0)
        wait_for_health(daemon, "failed", "confirms another write")
        daemon.wait_for_log("has not confirmed its safe outputs")
        device.unit.mischief = None
        wait_for(lambda: not entry(daemon)["safe_outputs_unconfirmed"], "the confirmation")


class Rtu(ClientTest):
    def test_every_function_against_pymodbus(self) -> None:
        port = self.reserve_port()
        self.start_pymodbus(port, "rtu")
        terminal = Terminal()
        self.addCleanup(terminal.close)
        link = socket.create_connection(("127.0.0.1", port))
        self.addCleanup(link.close)

        def carry() -> None:
            while True:
                if terminal.descriptor in select.select([link, terminal.descriptor], [], [])[0]:
                    link.sendall(os.read(terminal.descriptor, 4096))
                elif reply := link.recv(4096):
                    os.write(terminal.descriptor, reply)
                else:
                    return

        carrier = threading.Thread(target=carry, daemon=True)
        carrier.start()
        self.addCleanup(carrier.join)
        self.addCleanup(link.shutdown, socket.SHUT_RD)
        daemon = self.start_plant(
            EVERY_FUNCTION, f"{PATIENT}, serial: {terminal.path}, parity: none, {EVERY_BLOCK}"
        )
        self.assert_every_function_works(daemon)

    def test_every_function_against_pymodbus_over_tcp(self) -> None:
        port = self.reserve_port()
        peer = self.start_pymodbus(port, "rtu")
        daemon = self.start_plant(
            EVERY_FUNCTION, f'{PATIENT}, connect: "127.0.0.1:{port}", framing: rtu, {EVERY_BLOCK}'
        )
        self.assert_every_function_works(daemon)
        end(peer)
        wait_for_health(daemon, "failed", "cannot connect")
        self.start_pymodbus(port, "rtu")
        wait_for_health(daemon, "ok")

    def test_a_dead_unit_does_not_starve_the_others(self) -> None:
        bus = self.bus(1)
        alias = self.folder / "port"
        alias.symlink_to(bus.path)
        daemon = self.start_plant(
            CHECKER,
            f"{HASTY}, serial: {bus.path}, parity: none, baud: 115200, unit: 2, {READ_C}",
            f"{HASTY}, serial: {alias}, {READ_A_B}, {WRITE_OUT}",
        )
        wait_for_health(daemon, "failed", "unit 2, reading holding_registers 3 to 3: no reply")
        wait_for_health(daemon, "ok", index=1)
        daemon.set("out", 6)
        wait_for(lambda: bus.units[1].registers[0] == 6, "the output")

        revived = Unit()
        revived.registers[3] = 33
        bus.units[2] = revived
        wait_for_value(daemon, "c", 33)
        wait_for_value(daemon, "b", 22)
        self.assertEqual((daemon.get("wrong"), bus.damaged_requests), (0, 0))

    def test_lies_never_reach_the_program(self) -> None:
        bus = self.bus(1)
        daemon = self.start_plant(CHECKER, f"{HASTY}, serial: {bus.path}, parity: none, {READ_A_B}")
        lies: list[tuple[str, Mischief]] = [
            ("Invalid CRC", lambda frame: frame[:4] + b"\x63" + frame[5:]),
            ("another unit", lambda _: rtu_frame(bytes.fromhex("09 03 02 0063"))),
            ("another unit", lambda _: rtu_frame(bytes.fromhex("00 03 02 0063"))),
            ("6 bytes, not 4", lambda _: rtu_frame(bytes.fromhex("01 03 04 0063 0063"))),
        ]
        self.assert_lies_are_caught(daemon, bus.units[1], lies)

    def test_late_replies_do_not_answer_other_requests(self) -> None:
        bus = self.bus(1)
        unit = bus.units[1]
        daemon = self.start_plant(CHECKER, f"{HASTY}, serial: {bus.path}, parity: none, {READ_A_B}")
        wait_for_value(daemon, "b", 22)
        awake = threading.Event()
        self.addCleanup(awake.set)

        # The device stops answering at `b`, while the client starts again with `a`.
        def doze(frame: bytes) -> bytes:
            if frame[4] == 22:
                awake.wait()
            time.sleep(0.005)
            return frame

        unit.mischief = doze
        wait_for_health(daemon, "failed", "1 to 1: no reply")
        unread = bus.unread_bytes()
        wait_for(lambda: bus.unread_bytes() > unread, "the request after the back-off")
        awake.set()
        wait_for_health(daemon, "ok")
        wait_for_requests(unit, 10)
        self.assertEqual(daemon.get("wrong"), 0)

    def test_a_port_that_appears_later(self) -> None:
        bus = self.bus(1)
        daemon = self.start_plant(CHECKER, f"{HASTY}, serial: port, parity: none, {READ_A_B}")
        wait_for_health(daemon, "failed", "cannot open the port: No such file")
        (self.folder / "port").symlink_to(bus.path)
        wait_for_value(daemon, "b", 22)


class Configuration(FieldTest):
    def test_mistakes_are_named_with_their_line(self) -> None:
        tcp = "driver: modbus-client, connect: 127.0.0.1"
        serial = f"driver: modbus-client, serial: port, {READ_C}"
        holding = "table: holding_registers, address"
        for cause, *entries in [
            ("either 'connect' or 'serial'", f"driver: modbus-client, {READ_C}"),
            ("is not HOST", f'driver: modbus-client, connect: "127.0.0.1:x", {READ_C}'),
            ("a block under 'read' or 'write'", tcp),
            ("go with 'serial'", f"{tcp}, baud: 9600, {READ_C}"),
            ("only the framing rtu", f"{serial}, framing: tcp"),
            ("with the framing tcp", f"{tcp}, {READ_C}", f"{tcp}, framing: rtu, {WRITE_OUT}"),
            ("RTU frames may echo", f"{tcp}, echo: true, {READ_C}"),
            ("standard rate", f"{serial}, baud: 9601"),
            ("at 19200 baud, 8E1", serial, "driver: modbus-client, serial: port, baud: 9600"),
            ("'table' and 'address'", f'{tcp}, read: [{{table: coils, at: "%IX0.0"}}]'),
            ("coils hold bits", f'{tcp}, read: [{{table: coils, address: 0, at: "%IW0"}}]'),
            ("16, 32 or 64 bits", f'{tcp}, read: [{{{holding}: 0, at: "%IB0", count: 2}}]'),
            ("past the last address", f'{tcp}, read: [{{{holding}: 65535, at: "%ID0"}}]'),
            ("'max_registers'", f'{tcp}, max_registers: 1, read: [{{{holding}: 0, at: "%ID0"}}]'),
            (
                "cannot be written",
                f'{tcp}, write: [{{table: input_registers, address: 0, at: "%QW0"}}]',
            ),
            (
                "already written",
                f'{tcp}, write: [{{{holding}: 0, at: "%QD0"}}, {{{holding}: 1, at: "%QW4"}}]',
            ),
        ]:
            self.assert_refused(CHECKER, cause, *entries)
