"""A real Modbus device, for Debian's Python: pymodbus_device.py tcp PORT | rtu PORT.

With `rtu` it takes RTU frames on the socket. Discrete input n is n % 3 == 0, and input register
n is 1000 + n.
"""

import importlib
import sys

SIZE = 3000


def main(framing: str, port: str) -> None:
    # By name, since pymodbus has no types and only Debian's Python has pymodbus.
    pymodbus, store, server, transaction = (
        importlib.import_module(f"pymodbus{name}")
        for name in ("", ".datastore", ".server", ".transaction")
    )
    if hasattr(pymodbus, "FramerType"):  # Debian 13's, which always reuses addresses
        options = {"framer": pymodbus.FramerType("rtu" if framing == "rtu" else "socket")}
    else:
        framer = transaction.ModbusRtuFramer if framing == "rtu" else transaction.ModbusSocketFramer
        options = {"framer": framer, "allow_reuse_address": True}
    # pymodbus adds 1 to the address on the wire.
    block = store.ModbusSequentialDataBlock
    unit = store.ModbusSlaveContext(
        co=block(1, [False] * SIZE),
        di=block(1, [n % 3 == 0 for n in range(SIZE)]),
        hr=block(1, [0] * SIZE),
        ir=block(1, [1000 + n for n in range(SIZE)]),
    )
    server.StartTcpServer(
        context=store.ModbusServerContext(slaves=unit, single=True),
        address=("127.0.0.1", int(port)),
        **options,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
