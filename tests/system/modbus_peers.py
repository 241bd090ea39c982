"""Modbus peers of the tests' own, which show their wire bytes and can misbehave."""

import fcntl
import os
import select
import socket
import struct
import sys
import termios
import threading
import time
import tty
from collections.abc import Callable

from harness import TIMEOUT

# Takes a correct reply frame, and gives the bytes to send in its place.
Mischief = Callable[[bytes], bytes]
IGNORE = -1


def tcp_frame(pdu: bytes, transaction: int = 1, unit: int = 1) -> bytes:
    return struct.pack(">HHHB", transaction, 0, len(pdu) + 1, unit) + pdu


def rtu_frame(body: bytes) -> bytes:
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return body + struct.pack("<H", crc)


def receive_frame(connection: socket.socket) -> bytes:
    """Gives nothing at the end of the stream."""
    frame = b""
    size = 6
    while len(frame) < size:
        if not (part := connection.recv(size - len(frame))):
            return b""
        frame += part
        if len(frame) == 6:
            size += int.from_bytes(frame[4:], "big")
    return frame


class Unit:
    """One table of bits and one of registers, each read by both of its functions."""

    SIZE = 5000

    def __init__(self) -> None:
        self.bits = [0] * self.SIZE
        self.registers = [0] * self.SIZE
        self.requests: list[bytes] = []
        self.mischief: Mischief | None = None
        # Takes a request's function, address and quantity. Gives an exception, IGNORE, or 0.
        self.objection: Callable[[int, int, int], int] = lambda *_: 0

    def spans(self, function: int) -> list[tuple[int, int]]:
        """The address and quantity of each request with that function."""
        asked = [struct.unpack_from(">BHH", request) for request in list(self.requests)]
        return [(address, quantity) for each, address, quantity in asked if each == function]

    def serve(self, pdu: bytes) -> bytes:
        """Gives nothing for a request that it ignores."""
        function, address, quantity = struct.unpack_from(">BHH", pdu)
        end = address + (1 if function in (5, 6) else quantity)
        reply = pdu[:5]
        if code := self.objection(function, address, quantity):
            reply = b"" if code == IGNORE else bytes([function | 0x80, code])
        elif end > self.SIZE:
            reply = bytes([function | 0x80, 2])
        elif function in (1, 2):
            packed = sum(bit << i for i, bit in enumerate(self.bits[address:end]))
            size = (quantity + 7) // 8
            reply = bytes([function, size]) + packed.to_bytes(size, "little")
        elif function in (3, 4):
            values = self.registers[address:end]
            reply = struct.pack(f">BB{quantity}H", function, quantity * 2, *values)
        elif function == 5:
            self.bits[address] = {0xFF00: 1, 0: 0}[quantity]
        elif function == 6:
            self.registers[address] = quantity
        elif function == 15:
            self.bits[address:end] = [pdu[6 + i // 8] >> i % 8 & 1 for i in range(quantity)]
        else:
            self.registers[address:end] = struct.unpack(f">{quantity}H", pdu[6:])
        self.requests.append(pdu)
        return reply

    def distort(self, frame: bytes) -> bytes:
        mischief = self.mischief
        return mischief(frame) if mischief else frame


class TcpDevice:
    """Unit 1, and any that a test adds; the others are silent."""

    def __init__(self) -> None:
        self.unit = Unit()
        self.units = {1: self.unit}
        self.deaf_seconds = 0.0  # after each connect
        self.unheard = 0
        self.connections: list[socket.socket] = []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        with self._listener:
            while True:
                try:
                    connection = self._listener.accept()[0]
                except OSError:
                    return
                self.connections.append(connection)
                threading.Thread(target=self._serve, args=[connection], daemon=True).start()

    def _serve(self, connection: socket.socket) -> None:
        awake_at = time.monotonic() + self.deaf_seconds
        with connection:
            try:
                while request := receive_frame(connection):
                    if time.monotonic() < awake_at:
                        self.unheard += 1
                    elif (unit := self.units.get(request[6])) and (pdu := unit.serve(request[7:])):
                        transaction = int.from_bytes(request[:2], "big")
                        reply = tcp_frame(pdu, transaction, request[6])
                        connection.sendall(unit.distort(reply))
            except ConnectionError:
                pass

    def hang_up(self) -> None:
        for connection in list(self.connections):
            try:
                connection.shutdown(socket.SHUT_RDWR)
            except OSError:
                pass

    def close(self) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self.hang_up()


class Terminal:
    """A pseudo-terminal: the daemon opens `path`, and the test has `descriptor`."""

    def __init__(self) -> None:
        self.descriptor, self._far_end = os.openpty()
        tty.setraw(self._far_end)
        self.path = os.ttyname(self._far_end)

    def close(self) -> None:
        os.close(self.descriptor)
        os.close(self._far_end)


class SerialBus:
    def __init__(self, *ids: int) -> None:
        self.units = {each: Unit() for each in ids}
        self.damaged_requests = 0
        self.echoes = False
        self._terminal = Terminal()
        self.path = self._terminal.path
        self._closing = False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        descriptor = self._terminal.descriptor
        stream = b""
        while not self._closing:
            size = 9 + stream[6] if len(stream) > 6 and stream[1] in (15, 16) else 8
            if len(stream) < size:
                if select.select([descriptor], [], [], 0.05)[0]:
                    stream += os.read(descriptor, 4096)
                continue
            request, stream = stream[:size], stream[size:]
            if self.echoes:
                os.write(descriptor, request)
            if request != rtu_frame(request[:-2]):
                self.damaged_requests += 1
            elif (unit := self.units.get(request[0])) and (pdu := unit.serve(request[1:-2])):
                os.write(descriptor, unit.distort(rtu_frame(request[:1] + pdu)))

    def unread_bytes(self) -> int:
        """What the client has sent while a unit was keeping the bus busy."""
        count = fcntl.ioctl(self._terminal.descriptor, termios.FIONREAD, bytes(4))
        return int.from_bytes(count, sys.byteorder)

    def close(self) -> None:
        self._closing = True
        self._thread.join()
        self._terminal.close()


class RawClient:
    def __init__(self, port: int) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), TIMEOUT)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def receive(self) -> bytes:
        try:
            return receive_frame(self.socket)
        except ConnectionResetError:
            return b""

    def ask(self, pdu: str, unit: int = 1) -> str:
        """Both in hexadecimal; the reply in groups of two bytes, counted from its end."""
        self.socket.sendall(tcp_frame(bytes.fromhex(pdu), unit=unit))
        return self.receive()[7:].hex(" ", -2).upper()
