"""Emulated EtherCAT slaves. They share nothing with the driver's mock, and are stricter than it:
sync managers, FMMUs, watchdogs and state changes must be right, or no data moves."""

import struct
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

INIT, PREOP, SAFEOP, OP, ERROR = 1, 2, 4, 8, 0x10
APRD, APWR, FPRD, FPWR, BRD, BWR, LRD, LWR = 1, 2, 4, 5, 7, 8, 10, 11
MAILBOX_OUT, MAILBOX_IN, OUTPUTS, INPUTS = 1, 2, 3, 4
ENABLED, OP_ONLY = 1, 8
WATCHDOG = 0x40  # in a sync manager's control byte
BECKHOFF = 2


@dataclass(frozen=True)
class Buffer:
    """What one sync manager guards."""

    kind: int
    start: int
    bits: int
    control: int
    flags: int = ENABLED

    @property
    def size(self) -> int:
        return (self.bits + 7) // 8


def category(kind: int, body: bytes) -> bytes:
    body += b"\xff" * (len(body) % 2)
    return struct.pack("<HH", kind, len(body) // 2) + body


def pdo(index: int, sync: int, bits: int) -> bytes:
    sizes = [1] * bits if bits <= 16 else [128] * (bits // 128) + [bits % 128]
    entries = [struct.pack("<HBBBBH", 0x6000, n + 1, 0, 0, size, 0) for n, size in enumerate(sizes)]
    return struct.pack("<HBBBBH", index, len(entries), sync, 0, 0, 0) + b"".join(entries)


def eeprom(
    name: str, vendor: int, product: int, buffers: Sequence[Buffer], has_sizes: bool = True
) -> bytes:
    fixed = bytearray(0x80)
    struct.pack_into("<III", fixed, 0x10, vendor, product, 0x00110000)
    struct.pack_into("<HH", fixed, 0x7C, 15, 1)
    syncs = inputs = outputs = b""
    for number, buffer in enumerate(buffers):
        is_mailbox = buffer.kind < OUTPUTS
        length = buffer.size if is_mailbox else 0
        record = (buffer.start, length, buffer.control, 0, buffer.flags, buffer.kind)
        syncs += struct.pack("<HHBBBB", *record)
        if is_mailbox:
            struct.pack_into("<HH", fixed, 0x30 + 4 * number, buffer.start, length)
        elif buffer.kind == INPUTS:
            inputs += pdo(0x1A00 + number, number, buffer.bits) + pdo(0x1A80, 0xFF, 16)
        else:
            outputs += pdo(0x1600 + number, number, buffer.bits)
    strings = b"\x02\x09Terminals" + bytes([len(name)]) + name.encode("latin-1")
    general = bytes([1, 0, 2, 1]).ljust(32, b"\0")
    parts = [(10, strings), (30, general), (41, syncs)]
    parts += [(50, inputs), (51, outputs)] if has_sizes else []
    categories = b"".join(category(kind, body) for kind, body in parts if body)
    return (bytes(fixed) + categories).ljust(2048, b"\xff")


class Slave:
    """A controller without a processor: its AL status is a copy of its AL control."""

    FMMUS, SYNCS = 3, 4
    EEPROM_READ_SIZE = 8

    def __init__(self, name: str, vendor: int, product: int, buffers: Sequence[Buffer]) -> None:
        self.buffers = buffers
        self.eeprom = eeprom(name, vendor, product, buffers)
        self.inputs = 0
        self.driven: list[int] = []  # each new value at the output pins
        self.states: list[int] = []
        self.watchdog_trips = 0
        self.power_up()

    def power_up(self) -> None:
        self.memory = bytearray(0x3000)
        self.memory[4:6] = self.FMMUS, self.SYNCS
        self.memory[0x130] = INIT
        self.memory[0x141] = 1
        self.memory[0x500] = 1  # the last master left the EEPROM to the device
        self._put(0x400, 2498)
        self._put(0x420, 1000)
        self._busy_ticks = 0
        self._fed_at: float | None = None
        self._drive(0)

    @property
    def state(self) -> int:
        return self.memory[0x130]

    @property
    def outputs(self) -> int:
        return self.driven[-1]

    @property
    def watchdog_seconds(self) -> float:
        return (self._word(0x400) + 2) * 40 * self._word(0x420) / 1e9

    def _word(self, address: int) -> int:
        return self.memory[address] | self.memory[address + 1] << 8

    def _put(self, address: int, word: int) -> None:
        struct.pack_into("<H", self.memory, address, word)

    def _drive(self, value: int) -> None:
        if self.driven[-1:] != [value]:
            self.driven.append(value)

    def _may_drive(self) -> bool:
        return True

    def _on_request(self, control: int) -> None:
        self._enter(control)

    def _enter(self, status: int, code: int = 0) -> None:
        if status != self.state:
            self.states.append(status)
        self._put(0x130, status)
        self._put(0x134, code)

    def _on_watchdog(self) -> None:
        self._drive(0)

    def tick(self) -> None:
        """Comes before each frame, and now and then without one."""
        if self._busy_ticks == 1:
            self._finish_eeprom_read()
        self._busy_ticks = max(0, self._busy_ticks - 1)
        controls = (self.memory[0x804 + 8 * number] for number, _ in self._data_buffers(OUTPUTS))
        is_armed = any(control & WATCHDOG for control in controls)
        if is_armed and self._fed_at and time.monotonic() - self._fed_at > self.watchdog_seconds:
            self._fed_at = None
            self.watchdog_trips += 1
            self._on_watchdog()

    def is_set_up(self, number: int) -> bool:
        """One without data must be disabled, yet have its address and control byte."""
        buffer = self.buffers[number]
        found = struct.unpack_from("<HHBxB", self.memory, 0x800 + 8 * number)
        return found == (buffer.start, buffer.size, buffer.control, int(buffer.size > 0))

    def _exists(self, address: int) -> bool:
        missing_fmmu = 0x600 + 16 * self.FMMUS <= address < 0x700
        missing_sync = 0x800 + 8 * self.SYNCS <= address < 0x880
        return not missing_fmmu and not missing_sync and address < 0x900

    def _finish_eeprom_read(self) -> None:
        first = 2 * self._word(0x504)
        chunk = self.eeprom[first : first + self.EEPROM_READ_SIZE]
        self.memory[0x508:0x510] = chunk.ljust(8, b"\xee")
        self._put(0x502, 0x40 if self.EEPROM_READ_SIZE == 8 else 0)

    def _write(self, address: int, data: bytes) -> bool:
        if address == 0x502 and (self._busy_ticks or self.memory[0x500] & 1):
            return False
        before = bytes(self.memory[0x800:0x880])
        for at, byte in enumerate(data, address):
            is_locked = 0x800 <= at < 0x880 and at % 8 < 5 and before[(at - 0x800) // 8 * 8 + 6] & 1
            if self._exists(at) and not is_locked:
                self.memory[at] = byte
        if address == 0x120:
            self._on_request(data[0])
        elif address == 0x502 and data[1] == 1:
            self._busy_ticks = 2
            self.memory[0x503] |= 0x80
        return True

    def _data_buffers(self, kind: int) -> Iterator[tuple[int, Buffer]]:
        return ((n, buffer) for n, buffer in enumerate(self.buffers) if buffer.kind == kind)

    def _sample_inputs(self) -> None:
        value = self.inputs
        for number, buffer in self._data_buffers(INPUTS):
            part = value % (1 << 8 * buffer.size) if self.is_set_up(number) else 0
            struct.pack_into(
                f"{buffer.size}s", self.memory, buffer.start, part.to_bytes(buffer.size, "little")
            )
            value >>= 8 * buffer.size

    def _take_outputs(self) -> None:
        data = b""
        for number, buffer in self._data_buffers(OUTPUTS):
            if not self.is_set_up(number):
                return
            data += self.memory[buffer.start : buffer.start + buffer.size]
        self._fed_at = time.monotonic()
        if self._may_drive():
            self._drive(int.from_bytes(data, "little"))

    def _logical(self, writes: bool, address: int, data: memoryview) -> bool:
        touched = False
        for at in range(0x600, 0x600 + 16 * self.FMMUS, 16):
            fmmu = struct.unpack_from("<IHBBHBBB", self.memory, at)
            start, length, first_bit, last_bit, physical, _, kind, is_active = fmmu
            low, high = max(start, address), min(start + length, address + len(data))
            if not is_active or kind != (2 if writes else 1) or low >= high:
                continue
            assert (first_bit, last_bit) == (0, 7), "only whole bytes are emulated"
            here = slice(physical + low - start, physical + high - start)
            there = slice(low - address, high - address)
            if writes:
                self.memory[here] = data[there]
            else:
                self._sample_inputs()
                data[there] = self.memory[here]
            touched = True
        if touched and writes:
            self._take_outputs()
        return touched

    def process(self, datagram: memoryview) -> None:
        """Does to a passing datagram what the controller would."""
        command, _, target, offset = struct.unpack_from("<BBHH", datagram)
        data = datagram[10:-2]
        if command in (APRD, APWR, BRD, BWR):
            struct.pack_into("<H", datagram, 2, (target + 1) % 0x10000)
        own = {APRD: 0, APWR: 0, FPRD: self._word(0x10), FPWR: self._word(0x10)}
        if command in (LRD, LWR):
            counts = self._logical(command == LWR, offset << 16 | target, data)
        elif not self._exists(offset) or (command not in (BRD, BWR) and own.get(command) != target):
            counts = False
        elif command in (APWR, FPWR, BWR):
            counts = self._write(offset, bytes(data))
        else:
            found = self.memory[offset : offset + len(data)]
            data[:] = bytes(a | b for a, b in zip(found, data)) if command == BRD else found
            counts = True
        counter = int.from_bytes(datagram[-2:], "little") + counts
        datagram[-2:] = counter.to_bytes(2, "little")


class Device(Slave):
    """A slave with a processor and a mailbox, which checks each change of state as the SOES stack
    does. Unlike that, it also refuses OP until it has had outputs, as other stacks do."""

    EEPROM_READ_SIZE = 4
    VENDOR, PRODUCT = 0x1234, 0x77

    def __init__(
        self,
        name: str,
        input_bits: int,
        output_bits: int,
        has_sizes: bool = True,
        has_watchdog: bool = True,
    ) -> None:
        buffers = [Buffer(MAILBOX_OUT, 0x1000, 1024, 0x26), Buffer(MAILBOX_IN, 0x1080, 1024, 0x22)]
        buffers += [Buffer(OUTPUTS, 0x1100, output_bits, 0x24 | WATCHDOG * has_watchdog)]
        buffers += [Buffer(INPUTS, 0x1D00, input_bits, 0x20)]
        self.refusals: dict[int, int] = {}  # state: AL status code
        super().__init__(name, self.VENDOR, self.PRODUCT, buffers)
        self.eeprom = eeprom(name, self.VENDOR, self.PRODUCT, buffers, has_sizes)

    def power_up(self) -> None:
        super().power_up()
        self.memory[0x141] = 0

    def fall_back(self, code: int) -> None:
        self._enter(SAFEOP | ERROR, code)
        self._drive(0)

    def _may_drive(self) -> bool:
        return self.state == OP

    def _on_watchdog(self) -> None:
        if self.state == OP:
            self.fall_back(0x1B)

    def _objection(self, wanted: int) -> int:
        if wanted != 2 * (self.state & ~ERROR):
            return 0x11
        if wanted == PREOP and not (self.is_set_up(0) and self.is_set_up(1)):
            return 0x16
        if wanted == SAFEOP and not self.is_set_up(2):
            return 0x1D
        if wanted == SAFEOP and not self.is_set_up(3):
            return 0x1E
        if wanted == OP and self.buffers[2].bits > 0 and self._fed_at is None:
            return 0x19
        return self.refusals.get(wanted, 0)

    def _on_request(self, control: int) -> None:
        wanted, current = control & ~ERROR, self.state & ~ERROR
        if self.state & ERROR and not control & ERROR and wanted != INIT:
            return
        if wanted > current and (code := self._objection(wanted)):
            self._enter(current | ERROR, code)
            return
        self._enter(wanted)
        if wanted != OP:
            self._drive(0)


def coupler() -> Slave:
    return Slave("EK1100", BECKHOFF, 0x044C2C52, [])


def input_terminal(number: int = 1008, bits: int = 8) -> Slave:
    return Slave(f"EL{number}", BECKHOFF, number << 16 | 0x3052, [Buffer(INPUTS, 0x1000, bits, 0)])


def output_terminal(number: int = 2008, bits: int = 8) -> Slave:
    """Each byte has a sync manager of its own."""
    buffers = [
        Buffer(OUTPUTS, 0xF00 + first // 8, min(8, bits - first), 0x44, ENABLED | OP_ONLY)
        for first in range(0, bits, 8)
    ]
    return Slave(f"EL{number}", BECKHOFF, number << 16 | 0x3052, buffers)
