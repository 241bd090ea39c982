"""The EtherCAT driver in the daemon: on its mock, and over a veth pair against emulated slaves."""

import collections
import itertools
import os
import random
import re
import shutil
import unittest
from collections.abc import Sequence
from pathlib import Path

from ethercat_slaves import (
    INIT,
    LRD,
    LWR,
    OP,
    PREOP,
    SAFEOP,
    Device,
    Slave,
    coupler,
    input_terminal,
    output_terminal,
)
from ethercat_wire import ADAPTER, FAR_END, Wire, datagrams, ip, private_network
from harness import BIN, ROOT, Daemon, DaemonTest, Json, succeeds, wait_for

PROGRAM = """PROGRAM Plant
VAR_EXTERNAL wanted, seen, ever : DWORD; divisor : DINT; END_VAR
VAR sensors AT %ID0 : DWORD; lamps AT %QD0 : DWORD; quotient : DINT; END_VAR
seen := sensors;
ever := ever OR sensors;
lamps := wanted;
quotient := 1 / divisor;
END_PROGRAM

CONFIGURATION line
VAR_GLOBAL wanted : DWORD := 16#A5; seen, ever : DWORD; divisor : DINT := 1; END_VAR
RESOURCE plc ON PLC
    TASK cyclic(INTERVAL := T#5ms, PRIORITY := 1);
    PROGRAM main WITH cyclic : Plant;
END_RESOURCE
END_CONFIGURATION
"""
CHAIN = ["model: EK1100", "model: EL1008", "model: EL2008"]
# Long enough that a busy machine is not taken for a broken chain.
PATIENT = {"period": "5ms", "watchdog": "6s", "timeout": "60s", "on_error": "warn"}


class EthercatTest(DaemonTest):
    adapter = "mock"

    def write_config(self, modules: Sequence[str] = CHAIN, more: str = "", **keys: str) -> Path:
        source = self.folder / "plant.st"
        source.write_text(PROGRAM)
        compiled = self.execute(BIN / "plcvmc", "-o", self.folder / "plant.plcb", source)
        self.assertEqual(compiled.returncode, 0, compiled.stderr)
        lines = ["container: plant.plcb", "engine: interpreter", "watchdog: {timeout: 30s}"]
        lines += ["io:", "  - driver: ethercat"]
        settings = {"adapter": self.adapter, "backoff_max": "200ms", **PATIENT, **keys}
        lines += [f"    {key}: {value}" for key, value in settings.items()]
        lines += ["    modules:", *(f"      - {{{module}}}" for module in modules), more]
        config = self.folder / "line1.yaml"
        config.write_text("\n".join(lines))
        return config

    def launch(self, config: Path, wrapper: Sequence[str] = ()) -> None:
        self.daemon: Daemon = self.spawn(config, wrapper)
        self.daemon.wait_until_ready()

    def entry(self) -> Json:
        entry: Json = self.daemon.status()["io"][0]
        return entry

    def wait_for_health(self, health: str, cause: str = "") -> None:
        def has_come() -> bool:
            entry = self.entry()
            return entry["health"] == health and cause in (entry["problem"] or "")

        try:
            wait_for(has_come, f"{health} {cause}")
        except AssertionError as error:
            self.fail(f"{error}: {self.entry()}\n{self.daemon.log()}")

    def word(self, name: str) -> int:
        text = self.daemon.ask("get", names=[name])["variables"][0]["value"]
        return int(text.removeprefix("16#"), 16)

    def wait_for_inputs(self, value: int) -> None:
        wait_for(lambda: self.word("seen") == value, f"the inputs {value:#x}")

    def count(self, what: str) -> int:
        found = re.search(rf"(\d+) {what}", self.entry()["description"] or "")
        return int(found[1]) if found else 0


class Mock(EthercatTest):
    def test_the_example_runs(self) -> None:
        example = Path(shutil.copytree(ROOT / "etc/plcvm/examples", self.folder / "example"))
        self.execute(BIN / "plcvmc", "-o", example / "chaser.plcb", example / "chaser.st")
        self.launch(example / "chaser.yaml")
        wait_for(lambda: self.daemon.get("main.steps") >= 2, "the light to move")
        self.assertLessEqual(self.daemon.get("main.steps"), self.daemon.task()["scans"] // 2)
        summary = "1 EK1100, 2 EL1008 (8 bits in), 3 EL2008 (8 bits out)"
        self.assertIn(summary, self.ctl("status").stdout)
        self.assertIn(f"found on mock: {summary}", self.daemon.log())

    def test_modules_go_to_their_bits(self) -> None:
        outputs = ['model: EL2004, outputs: "%QX0.4"', 'model: EL2002, outputs: "%QX0.0"']
        inputs = ['model: EL1002, inputs: "%IX1.7"', "model: Box, input_bits: 4"]
        self.launch(self.write_config(outputs + inputs))
        self.wait_for_inputs(0b0110 << 24 | 0b10 << 15)

    def test_mistakes_are_named_with_their_line(self) -> None:
        cases: list[tuple[list[str], dict[str, str], str]] = [
            ([], {}, "modules"),
            (CHAIN, {"adapter": "a" * 16}, "must be mock or name a network adapter"),
            (CHAIN, {"period": "50ms", "watchdog": "100ms"}, "at least 4 periods"),
            (CHAIN, {"timeout": "1s", "degraded_after": "2s"}, "longer than the timeout"),
            (CHAIN, {"perod": "1ms"}, "perod"),
            (["input_bits: 8"], {}, "needs a model"),
            (['model: EL1008, inputs: "%QB0"'], {}, "inputs belong in %I"),
            (['model: EL1008, outputs: "%QB0"'], {}, "give their size as output_bits"),
            (["model: Box, input_bits: 11761"], {}, "11760"),
        ]
        for modules, keys, message in cases:
            with self.subTest(message):
                result = self.execute(BIN / "plcvm", "check", self.write_config(modules, **keys))
                self.assertEqual(result.returncode, 2, result.stderr)
                self.assertRegex(result.stderr, rf"line1\.yaml:\d+.*{re.escape(message)}")

    def test_the_manual_has_every_key_and_model(self) -> None:
        sources = ROOT / "src/drivers/ethercat"
        config = (sources / "config.c").read_text()
        names = re.findall(r'get_\w+\(host, \w+, "(\w+)"', config)
        names += itertools.chain(*re.findall(r'= {"(\w+)", "(\w+)"', config))
        models = re.findall(r'{"(E[KL]\d+)"', (sources / "module.c").read_text())
        self.assertTrue({"watchdog", "input_bits"} < set(names) and "EL2008" in models)
        manual = (ROOT / "man/plcvm-ethercat.5").read_text()
        for name in [f" {key}:" for key in names] + models:
            self.assertIn(name, manual)


@unittest.skipUnless(
    os.environ.get("CI") or succeeds("unshare", "--net", "true"), "needs a network namespace"
)
class OnTheWire(EthercatTest):
    adapter = ADAPTER

    def setUp(self) -> None:
        super().setUp()
        self.enterContext(private_network())
        self.sensors, self.lamps = input_terminal(), output_terminal()
        self.wire = Wire([coupler(), self.sensors, self.lamps])
        self.addCleanup(self.wire.close)

    def wait_for_outputs(self, slave: Slave, value: int) -> None:
        wait_for(lambda: slave.outputs == value, f"the outputs {value:#x}")

    def wait_for_frames(self, count: int) -> None:
        target = self.wire.requests + count
        wait_for(lambda: self.wire.requests >= target, "frames")

    def run_chain(self, modules: Sequence[str] = CHAIN, more: str = "", **keys: str) -> None:
        self.sensors.inputs = 0x3C
        self.launch(self.write_config(modules, more, **keys))
        self.wait_for_health("ok")
        self.wait_for_outputs(self.lamps, 0xA5)

    def assert_data_flows(self, value: int) -> None:
        self.sensors.inputs = value
        self.daemon.set("wanted", value + 1)
        self.wait_for_outputs(self.lamps, value + 1)
        self.wait_for_inputs(value)

    def assert_refused(self, modules: Sequence[str], cause: str) -> None:
        self.launch(self.write_config(modules))
        self.wait_for_health("failed", cause)
        self.assertEqual(self.daemon.terminate(), 0)
        self.assertEqual(self.lamps.driven, [0])

    def test_a_chain_goes_to_op_and_back_in_frames_that_tshark_decodes(self) -> None:
        self.run_chain()
        self.assert_data_flows(0x42)
        self.assertEqual(self.lamps.watchdog_seconds, 6)
        self.assertEqual(self.daemon.terminate(), 0)
        self.assertEqual(self.lamps.driven, [0, 0xA5, 0x43, 0])
        for slave in self.wire.slaves:
            self.assertEqual(slave.states[-6:], [PREOP, SAFEOP, OP, SAFEOP, PREOP, INIT])

        capture = self.folder / "capture.pcap"
        frames = self.wire.save_capture(capture)
        fields = ["frame.protocols", "_ws.expert", "_ws.malformed", "ecat.cmd", "ecat.cnt"]
        fields += ["ecat.data", "ecat.fmmu.pstart", "ecat.syncman.start"]
        decoded = self.execute("tshark", "-nr", capture, "-Tfields", *(f"-e{f}" for f in fields))
        rows = [line.split("\t") for line in decoded.stdout.splitlines()]
        self.assertEqual(len(rows), frames, decoded.stderr)
        for row in rows:
            self.assertRegex(row[0], "^eth:ethertype:ecatf:ecat")
            self.assertEqual(row[1:3], ["", ""])
        exchanges = [row[4:6] for row in rows if row[3] == "0x00,0x0b,0x0a,0x07"]
        self.assertIn(["0,1,1,3", "43,42"], [[count, data[9:]] for count, data in exchanges])
        self.assertIn("0x1000,0x0f00", [row[6] for row in rows])
        self.assertIn("0x1000,0x0f00", [row[7] for row in rows])

    def test_a_mixed_chain_with_more_data_than_a_frame_holds(self) -> None:
        wide, valves = output_terminal(2809, 16), Device("Valves", 16, 8)
        bulk = [Device("Bulk", 8000, 8000) for _ in range(2)]
        self.wire.slaves += [wide, valves, *bulk]
        modules = [*CHAIN, "model: EL2809", "model: valves, input_bits: 16, output_bits: 8"]
        big = "model: Recorder, vendor: 0x1234, product: 0x77, input_bits: 8000, output_bits: 8000"
        modules += [f'{big}, inputs: "%IB100"', f'{big}, inputs: "%IB1100"']
        valves.inputs = 0xBEEF
        self.run_chain(modules)
        self.daemon.set("wanted", 0x44332211)
        for slave, value in [(self.lamps, 0x11), (wide, 0x3322), (valves, 0x44)]:
            self.wait_for_outputs(slave, value)
        self.wait_for_inputs(0xBEEF3C)
        self.assertEqual({slave.state for slave in self.wire.slaves}, {OP})

    def test_devices_with_data_in_one_direction_or_none(self) -> None:
        modules = [*CHAIN, "model: In, input_bits: 12", "model: Out, output_bits: 16"]
        modules += ["model: Idle"]
        for has_sizes in (True, False):
            with self.subTest(has_sizes=has_sizes):
                sensor, valves = Device("In", 12, 0, has_sizes), Device("Out", 0, 16, has_sizes)
                sensor.inputs = 0xABC
                with self.wire.lock:
                    self.wire.slaves[3:] = [sensor, valves, Device("Idle", 0, 0, has_sizes)]
                self.run_chain(modules)
                self.wait_for_inputs(0xABC3C)
                self.daemon.set("wanted", 0x332211)
                self.wait_for_outputs(valves, 0x3322)
                self.assertIn("4 In (12 bits in)", self.entry()["description"])
                self.assertEqual(self.daemon.terminate(), 0)

    def test_a_wrong_size_that_only_the_device_knows_names_the_key(self) -> None:
        self.wire.slaves.append(Device("Box", 16, 8, has_sizes=False))
        cases = [
            ("", "0x001D (invalid output configuration); its EEPROM gives no size, so set output_"),
            (", output_bits: 8, input_bits: 8", "0x001E (invalid input configuration); its EEPROM"),
        ]
        for sizes, cause in cases:
            with self.subTest(cause):
                self.assert_refused([*CHAIN, f"model: Box{sizes}"], cause)
                self.assertIn("4 Box (no sizes in its EEPROM)", self.daemon.log())

    def test_each_module_whose_watchdog_is_not_armed_is_named_once(self) -> None:
        drive = Device("Drive", 8, 8, has_watchdog=False)
        boxes = [Device("Box", 0, 8, has_sizes=False, has_watchdog=False) for _ in range(2)]
        self.wire.slaves += [drive, Device("Sensor", 8, 0, has_watchdog=False), *boxes]
        modules = [*CHAIN, "model: Drive, input_bits: 8, output_bits: 8"]
        modules += ["model: Sensor, input_bits: 8", *["model: Box, output_bits: 8"] * 2]
        self.run_chain(modules, watchdog="300ms")
        warning = "the watchdog is not armed at position 4 (Drive), positions 6-7 (Box): outputs"
        self.daemon.wait_for_log(warning)
        self.assertIn("; 3 without a watchdog;", self.entry()["description"])
        with self.wire.lock:
            drive.fall_back(0x80)
        self.daemon.wait_for_log("it left OP")
        self.daemon.set("wanted", 0x77A5)
        self.wait_for_outputs(drive, 0x77)
        self.wait_for_health("ok")
        self.assertEqual(self.daemon.log().count("is not armed"), 1)

        self.daemon.process.kill()
        self.daemon.wait()
        self.wait_for_outputs(self.lamps, 0)
        self.assertEqual(drive.outputs, 0x77)

    def test_a_wrong_chain_drives_nothing(self) -> None:
        cases = [
            ([CHAIN[0], CHAIN[2], CHAIN[1]], "position 2 (EL1008): it has vendor 0x2, product"),
            (CHAIN[:1], "position 2 (EL1008): it is not in the configuration"),
            ([*CHAIN, "model: EL2004"], "position 4 (EL2004): it is missing"),
            ([*CHAIN[:2], "model: EL2008, output_bits: 16"], "8 output bits, but output_bits is"),
            ([*CHAIN[:2], "model: EL2008, input_bits: 8"], "has no sync manager for inputs"),
        ]
        for modules, cause in cases:
            with self.subTest(cause):
                self.assert_refused(modules, cause)
                self.assertIn("2 EL1008 (8 bits in), 3 EL2008 (8 bits out)", self.daemon.log())
                self.assertEqual(self.lamps.states, [])

    def test_a_module_that_refuses_op_keeps_the_others_off(self) -> None:
        drive = Device("Drive", 8, 8)
        drive.refusals[OP] = 0x2D
        self.wire.slaves.append(drive)
        self.assert_refused(
            [*CHAIN, "model: Drive, input_bits: 8, output_bits: 8"],
            "position 4 (Drive): it refused OP, and is in SAFEOP with AL status code 0x002D",
        )

    def test_frames_and_safe_outputs_go_on_while_halted(self) -> None:
        self.run_chain(more='safe_outputs: {"%QB0": 129}\nsafe_timeout: 3s')
        self.assert_data_flows(6)
        self.daemon.ask("stop")
        is_confirmed = not self.entry()["safe_outputs_unconfirmed"]
        self.assertEqual((self.lamps.outputs, is_confirmed), (0x81, True))
        self.wait_for_frames(20)
        self.daemon.ask("start")
        self.assert_data_flows(8)
        self.daemon.set("divisor", 0)
        self.daemon.wait_for_fault()
        self.wait_for_outputs(self.lamps, 0x81)
        self.wait_for_frames(20)
        self.assertEqual((self.lamps.states[-1], self.lamps.watchdog_trips), (OP, 0))

    def test_the_modules_switch_off_when_the_daemon_is_killed(self) -> None:
        self.run_chain(watchdog="300ms")
        self.daemon.process.kill()
        self.daemon.wait()
        self.wait_for_outputs(self.lamps, 0)
        self.run_chain()

    def test_it_recovers_from_a_pulled_cable(self) -> None:
        self.run_chain()
        ip("link", "set", FAR_END, "down")
        self.wait_for_health("failed", f"{ADAPTER} has no link")
        self.daemon.wait_for_scans()
        with self.wire.lock:
            for slave in self.wire.slaves:
                slave.power_up()
        ip("link", "set", FAR_END, "up")
        self.assert_data_flows(0x10)

    def test_it_recovers_from_a_module_that_drops_out(self) -> None:
        valves = Device("Valves", 8, 8)
        self.wire.slaves.append(valves)
        self.run_chain([*CHAIN, "model: Valves, input_bits: 8, output_bits: 8"])
        with self.wire.lock:
            valves.fall_back(0x80)
        self.daemon.wait_for_log("position 4 (Valves): it left OP, and is in SAFEOP with AL status")
        self.assert_data_flows(0x10)
        self.wait_for_health("ok")

        with self.wire.lock:
            self.wire.slaves.pop().power_up()
        self.daemon.wait_for_log("position 4 (Valves): it no longer answers")
        self.wait_for_outputs(self.lamps, 0)
        with self.wire.lock:
            self.wire.slaves.append(valves)
        self.assert_data_flows(0x20)

    def test_silence_can_fault_the_program(self) -> None:
        self.run_chain(timeout="1500ms", on_error="fault")
        self.wire.tamper = lambda reply: []
        self.assertIn("ethercat", self.daemon.wait_for_fault()["message"])
        self.wait_for_health("failed", "frames do not come back")
        self.wait_for_outputs(self.lamps, 0)

    def test_a_wrong_working_counter_degrades_and_its_inputs_are_not_used(self) -> None:
        def uncounted(reply: bytearray) -> list[bytearray]:
            for datagram in datagrams(reply):
                if datagram[0] == LRD:
                    datagram[10:] = b"\xff\0\0"
            return [reply]

        self.run_chain(degraded_after="300ms")
        self.wire.tamper = uncounted
        self.wait_for_health("degraded", "the working counter of the inputs is 0 instead of 1")
        wait_for(lambda: self.count("rejected"), "the count")
        self.assertEqual((self.word("seen"), self.word("ever")), (0x3C, 0x3C))
        self.wire.tamper = lambda reply: [reply]
        self.wait_for_health("ok")

    def test_late_and_corrupt_replies_are_not_used(self) -> None:
        chance = random.Random(1)
        late: collections.deque[bytearray] = collections.deque(maxlen=3)

        def with_noise(reply: bytearray) -> list[bytearray]:
            lie = bytearray(reply)
            *_, read, _ = datagrams(lie)
            read[10] = 0xFF
            damaged = bytearray(lie)
            headers = [14, 16, 17, 22, 26, 29, 32, 34, 38, 45, 47, 51]
            damaged[chance.choice(headers)] ^= 1 << chance.randrange(8)
            junk = lie[:14] + chance.randbytes(chance.randrange(1500))
            frames = [*late, damaged, lie[: chance.randrange(14, len(lie))], junk, reply]
            late.append(lie)
            return frames

        self.run_chain()
        self.wire.tamper = with_noise
        self.wait_for_frames(100)
        self.assert_data_flows(0x01)
        self.assertEqual(self.word("ever"), 0x3D)
        self.assertEqual(self.lamps.states[-1], OP)
        self.wire.tamper = lambda reply: [reply]

    def test_outputs_that_no_module_took_are_not_confirmed(self) -> None:
        def uncounted(reply: bytearray) -> list[bytearray]:
            for datagram in datagrams(reply):
                if datagram[0] == LWR:
                    datagram[-2] = 0
            return [reply]

        self.run_chain()
        self.wire.tamper = uncounted
        self.daemon.try_ask("stop")
        self.daemon.wait_for_log("has not confirmed its safe outputs")

    def test_an_unusable_adapter_is_explained(self) -> None:
        self.launch(self.write_config(adapter="ecat9"))
        self.wait_for_health("failed", "there is no adapter ecat9")
        self.assertEqual(self.daemon.terminate(), 0)
        self.launch(self.write_config(), ["setpriv", "--bounding-set=-net_raw"])
        self.wait_for_health("failed", "needs CAP_NET_RAW")

    def test_a_second_master_is_kept_out(self) -> None:
        self.run_chain()
        second = self.spawn(Path(shutil.copy(self.folder / "line1.yaml", self.folder / "b.yaml")))
        second.wait_for_log(f"{ADAPTER} already has an EtherCAT master")
        self.assertEqual(self.lamps.driven, [0, 0xA5])
