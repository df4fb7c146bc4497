"""A remote I/O unit on a real Modbus server, run as a program: PLACE FOLDER.

PLACE is a TCP port on loopback, or a serial port. Coils 0 and 1 drive a point machine, whose
contacts are 0 and 1. Coil 2 is a lamp. Every coil drops unless coil 15 keeps flipping.
It writes its coils to FOLDER/coils.json, and takes holding registers from FOLDER/holding.json.
"""

import asyncio
import json
import sys
import time
from pathlib import Path

from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

COILS, CONTACTS, HOLDING = 1, 2, 3
WATCHDOG_S, THROW_S = 0.6, 2.0


async def main(place, folder):
    def bits():
        return [SimData(0, count=32, values=False, datatype=DataType.BITS)]

    def registers():
        return [SimData(0, count=32, values=0, datatype=DataType.REGISTERS)]

    unit = SimDevice(id=1, simdata=(bits(), bits(), registers(), registers()))
    if place.isdigit():
        server = ModbusTcpServer(unit, address=("127.0.0.1", int(place)))
    else:
        server = ModbusSerialServer(unit, port=place)
    await server.serve_forever(background=True)
    travel_s, pulse, fed_s, last_s, shown = 0.0, False, 0.0, time.monotonic(), None
    while True:
        now_s = time.monotonic()
        coils = list(await server.async_getValues(1, COILS, 0, 16))[:16]
        if coils[15] != pulse:
            pulse, fed_s = coils[15], now_s
        live = [on and now_s < fed_s + WATCHDOG_S for on in coils[:15]]
        travel_s = min(max(travel_s + (live[1] - live[0]) * (now_s - last_s), 0.0), THROW_S)
        await server.async_setValues(1, CONTACTS, 0, [travel_s == 0, travel_s == THROW_S])
        if (given := folder / "holding.json").exists():
            await server.async_setValues(1, HOLDING, 0, json.loads(given.read_text()))
        state = {
            "set": coils[:15],
            "live": live,
            "out": await server.async_getValues(1, HOLDING, 16, 8),
        }
        if state != shown:
            (folder / "draft").write_text(json.dumps(shown := state))
            (folder / "draft").replace(folder / "coils.json")
        last_s = now_s
        await asyncio.sleep(0.01)


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], Path(sys.argv[2])))
