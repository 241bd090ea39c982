"""A real Modbus client, for Debian's Python: pymodbus_scada.py PORT.

With function 23 it writes 42 and 43 from holding register 1024, and reads three from 1023. Then it
asks for the regular identification, and prints both replies as JSON.
"""

import importlib
import json
import sys


def main(port: str) -> None:
    # By name, since pymodbus has no types and only Debian's Python has pymodbus.
    clients = importlib.import_module("pymodbus.client")
    client = clients.ModbusTcpClient("127.0.0.1", port=int(port), timeout=10)
    client.connect()
    spans = {"read_address": 1023, "read_count": 3, "write_address": 1024}
    if hasattr(client, "read_device_information"):  # Debian 13's
        both = client.readwrite_registers(**spans, values=[42, 43])
        identity = client.read_device_information(read_code=2)
    else:
        both = client.readwrite_registers(**spans, write_registers=[42, 43])
        messages = importlib.import_module("pymodbus.mei_message")
        identity = client.execute(messages.ReadDeviceInformationRequest(read_code=2))
    objects = {key: text.decode() for key, text in identity.information.items()}
    print(json.dumps([both.registers, objects]))


if __name__ == "__main__":
    main(*sys.argv[1:])
