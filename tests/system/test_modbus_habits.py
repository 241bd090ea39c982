"""The Modbus client with devices as they are: refusing, busy, slow to wake, behind an echo."""

import socket
import threading
from collections.abc import Callable

from field import FieldTest, entry, program, text_of, wait_for_health, wait_for_value
from harness import Daemon, wait_for
from modbus_peers import IGNORE, SerialBus, TcpDevice, Unit

# This back-off is so long that a test times out if anything waits for it.
CLIENT = "driver: modbus-client, poll: 10ms"
NO_SECOND_CHANCE = "backoff_min: 1h"
QUICK = "backoff_max: 30ms"

PLANT = program(
    """a AT %IW0 : INT; b AT %IW1 : INT; c AT %IW2 : INT; pump AT %QX0.0 : BOOL := TRUE;
    speed AT %QW1 : INT := 5; a_ok : BOOL; b_state : INT; all_ok : BOOL;"""
)
A = '{table: holding_registers, address: 1, at: "%IW0", quality: a_ok}'
B = '{table: holding_registers, address: 2, at: "%IW1", quality: b_state}'
C = '{table: holding_registers, address: 3, at: "%IW2"}'
PUMP = '{table: coils, address: 0, at: "%QX0.0"}'
SPEED = '{table: holding_registers, address: 9, at: "%QW1"}'
EVERYTHING = f"read: [{C}, {A}, {B}], write: [{PUMP}]"


def covering(register: int, code: int) -> Callable[[int, int, int], int]:
    """Objects to each read that includes the register."""
    return lambda function, first, count: code * (function == 3 and 0 <= register - first < count)


def wait_for_requests(unit: Unit, count: int) -> None:
    target = len(unit.requests) + count
    wait_for(lambda: len(unit.requests) >= target, "requests")


class HabitTest(FieldTest):
    def setUp(self) -> None:
        super().setUp()
        self.device = TcpDevice()
        self.addCleanup(self.device.close)
        self.unit = self.device.unit
        self.unit.registers[1:4] = 11, 22, 33

    def poll(self, settings: str, timeout: str = "10s") -> Daemon:
        return self.start_plant(
            PLANT, f'{CLIENT}, connect: "{self.device.address}", timeout: {timeout}, {settings}'
        )

    def assert_pump_follows(self, daemon: Daemon, unit: Unit) -> None:
        for value in (0, 1):
            daemon.set("pump", bool(value))
            wait_for(lambda: unit.bits[0] == value, "the pump")


class Blocks(HabitTest):
    def test_a_refused_block_delays_no_other(self) -> None:
        daemon = self.poll(f"{NO_SECOND_CHANCE}, health: all_ok, {EVERYTHING}")
        wait_for_value(daemon, "b_state", 1)
        self.unit.objection = covering(2, 2)
        wait_for_health(daemon, "degraded", "reading holding_registers 2 to 2: exception 2")
        daemon.wait_for_log("the block %IW1 has failed")
        self.unit.registers[1:4] = 12, 23, 34
        self.assert_pump_follows(daemon, self.unit)
        wait_for_value(daemon, "a", 12)
        wait_for_value(daemon, "c", 34)
        found = [text_of(daemon, name) for name in ("b", "b_state", "a_ok", "all_ok")]
        self.assertEqual(found, ["22", "3", "TRUE", "TRUE"])
        self.assertEqual(entry(daemon)["outages"], 0)

    def test_a_block_without_a_quality_shows_in_the_health_variable(self) -> None:
        daemon = self.poll(f"{QUICK}, stale: zero, health: all_ok, {EVERYTHING}")
        wait_for_value(daemon, "c", 33)
        self.unit.objection = covering(3, 4)
        wait_for_value(daemon, "c", 0)
        self.assertEqual([text_of(daemon, "all_ok"), text_of(daemon, "b")], ["FALSE", "22"])
        self.unit.objection = lambda *_: 0
        wait_for_value(daemon, "all_ok", "TRUE")
        self.assertEqual(daemon.get("c"), 33)
        daemon.wait_for_log("the block %IW2 is ok")

    def test_a_block_without_a_reply_fails_alone(self) -> None:
        for code in (IGNORE, 10, 11):
            self.unit.objection = covering(3, code)
            daemon = self.poll(f"{QUICK}, {EVERYTHING}", "200ms")
            wait_for_health(daemon, "degraded", "1 of 4 blocks failed, reading holding_registers 3")
            self.assert_pump_follows(daemon, self.unit)
            self.assertEqual(daemon.get("b"), 22)
            self.unit.objection = lambda *_: IGNORE
            wait_for_health(daemon, "failed", "no reply")
            wait_for_value(daemon, "a_ok", "FALSE")
            self.unit.objection = lambda *_: 0
            wait_for_health(daemon, "ok")
            self.assertEqual(daemon.terminate(), 0)

    def test_an_ignored_write_keeps_no_other_from_its_safe_value(self) -> None:
        self.unit.objection = lambda _, address, __: IGNORE * (address == 9)
        daemon = self.poll(f"{QUICK}, write: [{SPEED}, {PUMP}]", "200ms")
        wait_for_health(daemon, "degraded", "writing holding_registers 9 to 9: no reply")
        wait_for(lambda: self.unit.bits[0] == 1, "the pump")
        daemon.set("divisor", 0)
        wait_for(lambda: self.unit.bits[0] == 0, "the safe value")
        daemon.wait_for_log("has not confirmed its safe outputs")
        self.unit.objection = lambda *_: 0
        wait_for(lambda: not entry(daemon)["safe_outputs_unconfirmed"], "the confirmation")

    def test_a_refused_value_does_not_hold_up_the_next(self) -> None:
        self.unit.objection = lambda function, _, value: 3 * (function == 6 and value == 5)
        daemon = self.poll(f"{NO_SECOND_CHANCE}, write: [{SPEED}]")
        wait_for_health(daemon, "failed", "exception 3")
        daemon.set("speed", 6)
        wait_for_health(daemon, "ok")
        self.assertEqual(self.unit.registers[9], 6)

    def test_on_error_fault_faults_for_one_block(self) -> None:
        daemon = self.poll(f"{NO_SECOND_CHANCE}, on_error: fault, {EVERYTHING}")
        wait_for(lambda: self.unit.bits[0] == 1, "the pump")
        self.unit.objection = covering(2, 2)
        daemon.wait_for_fault()
        self.assertEqual((daemon.status()["fault"]["code"], self.unit.bits[0]), ("V4110", 0))

    def test_a_silent_unit_does_not_cut_off_the_others(self) -> None:
        daemon = self.start_plant(
            PLANT,
            f'{CLIENT}, connect: "{self.device.address}", timeout: 10s, write: [{PUMP}], read: [{A}]',
            f'{CLIENT}, connect: "{self.device.address}", timeout: 50ms, backoff_min: 200ms,'
            f" backoff_max: 200ms, unit: 2, read: [{B}]",
        )
        wait_for_value(daemon, "b_state", 3)
        wait_for_requests(self.unit, 10)
        connections = len(self.device.connections)
        wait_for_requests(self.unit, 100)
        self.assert_pump_follows(daemon, self.unit)
        self.assertLessEqual(len(self.device.connections), connections + 1)
        self.assertEqual((text_of(daemon, "a_ok"), entry(daemon)["outages"]), ("TRUE", 0))


class Waiting(HabitTest):
    def test_a_busy_device_is_asked_again(self) -> None:
        daemon = self.poll(f"on_error: fault, retries: 3, refresh: 10ms, {EVERYTHING}")
        wait_for_value(daemon, "c", 33)
        for asked in (3, 5):
            for codes in ([6, 6, 6], [5], [10], [11]):
                self.unit.objection = lambda function, *_: (
                    codes.pop() if codes and function == asked else 0
                )
                wait_for(lambda: not codes, "the exceptions")
                wait_for_requests(self.unit, 5)
        self.assertEqual(daemon.status()["state"], "running")

    def test_a_block_that_stays_busy_fails_alone(self) -> None:
        self.unit.objection = covering(1, 6)
        daemon = self.poll(f"{NO_SECOND_CHANCE}, {EVERYTHING}")
        wait_for_health(daemon, "degraded", "1 to 1: exception 6")
        self.assert_pump_follows(daemon, self.unit)

    def test_nothing_is_sent_during_the_connect_delay(self) -> None:
        self.device.deaf_seconds = 0.3
        daemon = self.poll(f"connect_delay: 2s, {EVERYTHING}")
        wait_for_value(daemon, "c", 33)
        self.assertEqual(self.device.unheard, 0)

    def test_a_new_connection_outlasts_one_time_out(self) -> None:
        self.device.deaf_seconds = 0.3
        daemon = self.poll(f"read: [{C}]", "1s")
        wait_for_value(daemon, "c", 33)
        self.assertEqual(len(self.device.connections), 1)


class Merging(HabitTest):
    def test_neighbours_are_read_together_within_the_limits(self) -> None:
        self.unit.bits[12] = 1
        daemon = self.poll(
            f"""read: [{C}, {A}, {B},
            {{table: holding_registers, address: 4, at: "%IW10", count: 122}},
            {{table: holding_registers, address: 126, at: "%IW200"}},
            {{table: holding_registers, address: 128, at: "%IW201"}},
            {{table: input_registers, address: 129, at: "%IW202"}},
            {{table: coils, address: 0, at: "%IX500.0", count: 12}},
            {{table: coils, address: 12, variable: all_ok}}]"""
        )
        wait_for_value(daemon, "all_ok", "TRUE")
        self.assertEqual([daemon.get(name) for name in "abc"], [11, 22, 33])
        self.assertEqual(set(self.unit.spans(3)), {(1, 125), (126, 1), (128, 1)})
        self.assertEqual(set(self.unit.spans(1)), {(0, 13)})

    def test_a_device_that_minds_merged_reads_is_no_failure(self) -> None:
        for code in (2, IGNORE):
            self.unit.requests.clear()
            self.unit.objection = lambda function, _, count: code * (function == 3 and count > 1)
            daemon = self.poll(f"on_error: fault, {EVERYTHING}", "1s")
            wait_for_requests(self.unit, 30)
            self.assertEqual([daemon.get(name) for name in "abc"], [11, 22, 33])
            self.assertEqual(daemon.status()["state"], "running")
            self.assertEqual(self.unit.spans(3).count((1, 3)), 1)
            self.assertEqual(daemon.terminate(), 0)

    def test_the_rest_stay_merged_and_a_block_that_recovers_rejoins(self) -> None:
        self.unit.objection = covering(3, 2)
        self.poll(f"{QUICK}, {EVERYTHING}")
        wait_for(lambda: (1, 2) in self.unit.spans(3), "a read of the other two")
        self.unit.requests.clear()
        self.unit.objection = lambda *_: 0
        wait_for(lambda: (1, 3) in self.unit.spans(3), "a read of all three")


class Echoes(HabitTest):
    def setUp(self) -> None:
        super().setUp()
        self.bus = SerialBus(1)
        self.addCleanup(self.bus.close)
        self.unit = self.bus.units[1]
        self.unit.registers[1:4] = 11, 22, 33

    def poll(self, settings: str, timeout: str = "10s") -> Daemon:
        line = f"serial: {self.bus.path}, parity: none, timeout: {timeout}"
        return self.start_plant(PLANT, f"{CLIENT}, {QUICK}, {line}, {settings}")

    def test_an_echo_is_no_acknowledgement(self) -> None:
        self.bus.echoes = True
        del self.bus.units[1]
        for blocks in (f"write: [{PUMP}]", f"write: [{SPEED}, {PUMP}]", EVERYTHING):
            daemon = self.poll(blocks, "200ms")
            wait_for_health(daemon, "failed", "only the line's echo")
            self.assertEqual(entry(daemon)["exchanges"], 0)
            self.assertEqual(daemon.terminate(), 0)

    def test_a_line_that_begins_to_echo_is_found_out(self) -> None:
        daemon = self.poll(f"refresh: 10ms, write: [{PUMP}]", "200ms")
        wait_for_health(daemon, "ok")
        self.bus.echoes = True
        del self.bus.units[1]
        wait_for_health(daemon, "failed", "only the line's echo")
        self.bus.units[1] = self.unit
        wait_for_health(daemon, "ok")
        self.bus.echoes = False
        self.assert_pump_follows(daemon, self.unit)
        wait_for_health(daemon, "ok")

    def test_a_device_works_behind_an_echo_or_a_zero_byte(self) -> None:
        both = '{table: holding_registers, address: 20, at: "%QW1", count: 2}'
        for self.bus.echoes, prefix in ((True, b""), (False, b"\0"), (True, b"\0")):
            self.unit.mischief = lambda frame: prefix + frame
            daemon = self.poll(f"on_error: fault, read: [{A}], write: [{PUMP}, {SPEED}, {both}]")
            wait_for_value(daemon, "a", 11)
            self.assert_pump_follows(daemon, self.unit)
            self.assertIn(" 0 retries", entry(daemon)["description"])
            self.assertEqual(daemon.terminate(), 0)

    def test_an_exception_behind_an_echo_is_seen(self) -> None:
        self.bus.echoes = True
        self.unit.objection = lambda function, *_: 4 * (function == 5)
        wait_for_health(self.poll(f"write: [{PUMP}]"), "failed", "exception 4")

    def test_a_device_that_can_only_be_written_still_works(self) -> None:
        for code in (1, IGNORE):
            self.unit.objection = lambda function, *_: code * (function != 5)
            daemon = self.poll(f"on_error: fault, write: [{PUMP}]", "500ms")
            self.assert_pump_follows(daemon, self.unit)
            self.assertEqual(entry(daemon)["outages"], 0)
            self.assertEqual(daemon.terminate(), 0)

    def test_a_stated_echo_needs_no_read(self) -> None:
        for self.bus.echoes in (False, True):
            daemon = self.poll(f"echo: {str(self.bus.echoes).lower()}, write: [{PUMP}]")
            self.assert_pump_follows(daemon, self.unit)
            self.assertEqual((entry(daemon)["health"], self.unit.spans(1)), ("ok", []))
            self.assertEqual(daemon.terminate(), 0)

    def test_a_socket_that_echoes_is_no_device(self) -> None:
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        self.addCleanup(listener.shutdown, socket.SHUT_RDWR)

        def reflect() -> None:
            while True:
                try:
                    with listener.accept()[0] as connection:
                        while data := connection.recv(300):
                            connection.sendall(data)
                except ConnectionError:
                    continue
                except OSError:
                    return

        threading.Thread(target=reflect, daemon=True).start()
        peer = f'connect: "127.0.0.1:{listener.getsockname()[1]}", timeout: 200ms'
        for framing in ("tcp", "rtu"):
            daemon = self.start_plant(
                PLANT, f"{CLIENT}, {peer}, framing: {framing}, write: [{PUMP}]"
            )
            wait_for_health(daemon, "failed", "echo of the request")
            self.assertEqual(entry(daemon)["exchanges"], 0)
            self.assertEqual(daemon.terminate(), 0)
