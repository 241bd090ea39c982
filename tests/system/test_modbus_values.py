"""Arrays, texts and enumerations that the Modbus client and server map by name."""

import struct

from field import FieldTest, program, text_of, wait_for_health, wait_for_value
from harness import CORPUS, Daemon, wait_for
from modbus_peers import RawClient, TcpDevice

TYPES = "TYPE Mode : (Off, Hand, Auto); Sense : SINT (Back := -1, Ahead := 1); END_TYPE\n"
VARIABLES = """flows : ARRAY[1..2] OF REAL := [123456.0, 2.5]; flags : ARRAY[0..9] OF BOOL;
    label : STRING[5] := 'abc'; wide : WSTRING[2] := "ä"; m : Mode := Mode#Auto;
    s : Sense := Sense#Back; modes : ARRAY[0..1] OF Mode; gears : ARRAY[0..1] OF INT(0..10);
    names : ARRAY[0..1] OF STRING[2]; table : ARRAY[0..2, 0..99] OF INT; essay : STRING[300];
    span : TIME; good : BOOL;"""
PLANT = TYPES + program(VARIABLES)


def holding(address: int, variable: str, more: str = "") -> str:
    return f"{{table: holding_registers, address: {address}, variable: {variable}, {more}}}"


def registers_of(text: bytes) -> list[int]:
    return list(struct.unpack(f">{len(text) // 2}H", text))


class Server(FieldTest):
    def serve(self, *blocks: str, source: str = PLANT) -> Daemon:
        self.port = self.reserve_port()
        self.entry = (
            f'driver: modbus-server, listen: "127.0.0.1:{self.port}", map: [{", ".join(blocks)}]'
        )
        daemon = self.start_plant(source, self.entry)
        wait_for_health(daemon, "ok")
        daemon.wait_for_scans()
        self.client = RawClient(self.port)
        self.addCleanup(self.client.socket.close)
        return daemon

    def test_arrays_with_mbpoll(self) -> None:
        daemon = self.serve(
            holding(0, "flows", "order: cdab"),
            holding(100, "table"),
            "{table: coils, address: 3, variable: flags}",
        )
        self.assertEqual(self.mbpoll(self.port, "-t 4:float -r 0 -c 2"), ["123456", "2.5"])
        self.mbpoll(self.port, "-t 4:float -r 2", "7.25")
        wait_for_value(daemon, "flows[2]", "7.25")
        self.mbpoll(self.port, "-t 4 -r 299", "8", "9")
        wait_for_value(daemon, "table[2,0]", 9)
        self.assertEqual(daemon.get("table[1,99]"), 8)
        self.mbpoll(self.port, "-t 0 -r 10", "1", "0", "1")
        wait_for_value(daemon, "flags[9]", "TRUE")
        self.assertEqual(self.mbpoll(self.port, "-t 0 -r 3 -c 10"), list("0000000101"))

    def test_an_array_in_ironplcs_wide_cells(self) -> None:
        port = self.reserve_port()
        server = f'driver: modbus-server, listen: "127.0.0.1:{port}", map: [{holding(0, "curve")}]'
        daemon = self.start((CORPUS / "arrays.iplc").read_bytes(), f"io: [{{{server}}}]")
        daemon.wait_for_scans()
        self.assertEqual(self.mbpoll(port, "-t 4:hex -r 1 -c 3"), ["0xFFF6", "0x0000", "0x000F"])
        self.mbpoll(port, "-t 4 -r 3", "65534")
        wait_for_value(daemon, "curve[#3]", -2)

    def test_texts(self) -> None:
        daemon = self.serve(
            holding(0, "label", "order: cdab"),
            holding(3, "wide"),
            holding(5, "names", "order: badc"),
            holding(100, "essay"),
        )
        ask = self.client.ask
        self.assertEqual(ask("03 0000 0005"), "030A 6162 6300 0000 00E4 0000")
        ask("10 0000 0007 0E 4865 6C6C 6F00 20AC 0041 6261 0063")
        wait_for_value(daemon, "label", "'Hello'")
        found = [text_of(daemon, name) for name in ("wide", "names[0]", "names[1]")]
        self.assertEqual(found, ['"€A"', "'ab'", "'c'"])
        self.assertEqual(ask("06 0002 6F21"), "8603")
        ask("06 0000 4100")
        self.assertEqual(ask("03 0000 0003"), "0306 4100 0000 0000")

        ask("10 0064 0064 C8" + "78" * 200)
        ask("10 00C8 0032 64" + "79" * 100)
        wait_for_value(daemon, "essay", f"'{'x' * 200}{'y' * 100}'")

    def test_enumerations(self) -> None:
        daemon = self.serve(holding(0, "m"), holding(1, "s"))
        self.assertEqual(self.client.ask("03 0000 0002"), "0304 0002 FFFF")
        self.assertEqual(self.client.ask("10 0000 0002 04 0000 0101"), "9003")
        self.assertEqual(self.client.ask("03 0000 0002"), "0304 0002 FFFF")
        self.client.ask("10 0000 0002 04 0001 0001")
        wait_for(lambda: text_of(daemon, "s").endswith("Ahead"), "the write")
        self.assertTrue(text_of(daemon, "m").endswith("Hand"))

    def test_a_wide_enumeration_takes_the_registers_of_its_integer(self) -> None:
        self.serve(holding(0, "m", "wide: true"))
        self.assertEqual(self.client.ask("03 0000 0002"), "0304 0000 0002")
        self.assertEqual(self.client.ask("06 0000 0001"), "8603")

    def test_a_value_outside_its_type_refuses_the_whole_request(self) -> None:
        daemon = self.serve(holding(0, "m"), holding(1, "modes"), holding(3, "gears"))
        before = "030A 0002 0000 0000 0000 0000"
        for values in ("0003 0001 0001 0001 0001", "0001 0001 FFFF 0001 0001", "0001" * 4 + "000B"):
            self.assertEqual(self.client.ask(f"10 0000 0005 0A {values}"), "9003")
            self.assertEqual(self.client.ask(f"17 0000 0001 0000 0005 0A {values}"), "9703")
        daemon.wait_for_log("11 does not fit gears[1]")
        daemon.wait_for_scans()
        self.assertEqual(self.client.ask("03 0000 0005"), before)
        self.client.ask("06 0004 000A")
        wait_for_value(daemon, "gears[1]", 10)

    def test_outputs_by_name_take_no_writes_after_a_fault(self) -> None:
        source = program("q AT %QW0 : ARRAY[0..1] OF INT := [1, 2];")
        daemon = self.serve(holding(0, "q"), source=source)
        daemon.set("divisor", 0)
        wait_for(lambda: self.client.ask("03 0000 0002") == "0304 0000 0000", "the safe values")
        self.assertEqual(self.client.ask("06 0001 0005"), "8606")

    def test_a_reload_keeps_an_array_or_is_refused(self) -> None:
        daemon = self.serve(holding(0, "gears"))
        self.client.ask("06 0001 0007")
        wait_for_value(daemon, "gears[1]", 7)
        self.write_plant(TYPES + program(f"pad : LINT; {VARIABLES}"), self.entry)
        daemon.ask("reload")
        self.client.ask("06 0000 0003")
        wait_for_value(daemon, "gears[0]", 3)
        self.assertEqual(self.client.ask("03 0000 0002"), "0304 0003 0007")
        self.write_plant(PLANT.replace("[0..1] OF INT(", "[0..2] OF INT("), self.entry)
        self.assertIn("the type of gears has changed", str(daemon.try_ask("reload")))

    def test_a_write_to_a_retained_array_outlasts_a_fault(self) -> None:
        source = program("kept : ARRAY[0..2] OF INT;").replace("VAR_GLOBAL", "VAR_GLOBAL RETAIN")
        source = source.replace("divisor : DINT := 1;", "END_VAR VAR_GLOBAL divisor : DINT := 1;")
        daemon = self.serve(holding(0, "kept"), source=source)
        daemon.set("divisor", 0)
        daemon.wait_for_fault()
        self.assertEqual(self.client.ask("06 0002 0009"), "0600 0200 09")
        wait_for_value(daemon, "kept[2]", 9)
        daemon.ask("restart")
        daemon.wait_for_scans()
        self.assertEqual(daemon.get("kept[2]"), 9)

    def test_what_no_table_holds_is_refused(self) -> None:
        for cause, block in [
            ("hold numbers, enumerations or texts, which flags is not", holding(0, "flags")),
            ("which span is not", holding(0, "span")),
            ("coils hold bits", "{table: coils, address: 0, variable: gears}"),
            ("past the last address", holding(65300, "table")),
        ]:
            self.assert_refused(PLANT, cause, f"driver: modbus-server, map: [{block}]")


class Client(FieldTest):
    def poll(self, blocks: str) -> Daemon:
        self.device = TcpDevice()
        self.addCleanup(self.device.close)
        return self.start_plant(
            PLANT,
            f'driver: modbus-client, connect: "{self.device.address}", poll: 10ms, timeout: 10s,'
            f" backoff_max: 30ms, {blocks}",
        )

    def test_reading(self) -> None:
        blocks = [holding(0, "label"), holding(3, "modes", "quality: good"), holding(100, "table")]
        blocks += [holding(500, "essay"), "{table: coils, address: 1, variable: flags}"]
        daemon = self.poll(f"read: [{', '.join(blocks)}]")
        unit = self.device.unit
        unit.registers[:5] = [*registers_of(b"Hi\0xyz"), 0, 1]
        unit.registers[399] = 5
        unit.bits[10] = 1
        unit.registers[500:650] = registers_of(b"z" * 300)
        wait_for_value(daemon, "essay", f"'{'z' * 300}'")
        wait_for_value(daemon, "table[2,99]", 5)
        wait_for_value(daemon, "flags[9]", "TRUE")
        wait_for_value(daemon, "label", "'Hi'")
        self.assertTrue(text_of(daemon, "modes[1]").endswith("Hand"))

        unit.registers[4] = 3
        wait_for_health(daemon, "degraded", "3 to 4: the value does not fit")
        wait_for_value(daemon, "good", "FALSE")
        self.assertTrue(text_of(daemon, "modes[1]").endswith("Hand"))
        unit.registers[4] = 2
        wait_for_health(daemon, "ok")

        unit.registers[:3] = registers_of(b"sixsix")
        wait_for_health(daemon, "degraded", "0 to 2: the value does not fit")
        self.assertEqual(text_of(daemon, "label"), "'Hi'")

    def test_writing(self) -> None:
        blocks = [holding(0, "flows", "order: dcba"), holding(4, "label"), holding(7, "s")]
        blocks += [holding(100, "table"), "{table: coils, address: 1, variable: flags}"]
        daemon = self.poll(f"write: [{', '.join(blocks)}]")
        unit = self.device.unit
        wanted = [0x0020, 0xF147, 0x0000, 0x2040, 0x6162, 0x6300, 0, 0xFFFF]
        wait_for(lambda: unit.registers[:8] == wanted, "the registers")
        daemon.set("table[2,99]", 5)
        daemon.set("flags[8]", True)
        wait_for(lambda: unit.registers[399] == 5 and unit.bits[8:11] == [0, 1, 0], "the changes")
