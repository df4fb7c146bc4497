"""A Modbus TCP unit written from the protocol, since pymodbus agrees with its own mistakes."""

import socketserver
import struct
import threading
from contextlib import contextmanager

READ_COILS, READ_CONTACTS, WRITE_COILS = 1, 2, 15


class _Session(socketserver.StreamRequestHandler):
    def handle(self):
        while len(header := self.rfile.read(7)) == 7:
            transaction, _, length, unit = struct.unpack(">HHHB", header)
            answer = self._answer(self.rfile.read(length - 1))
            self.wfile.write(struct.pack(">HHHB", transaction, 0, len(answer) + 1, unit) + answer)

    def _answer(self, request):
        """The lowest address is the lowest bit of the first byte."""
        function, first, count = struct.unpack(">BHH", request[:5])
        if function == WRITE_COILS:
            bits = int.from_bytes(request[6:], "little")
            kept = self.server.coils - set(range(first, first + count))
            self.server.coils = kept | {first + bit for bit in range(count) if bits >> bit & 1}
            return request[:5]
        on = {READ_COILS: self.server.coils, READ_CONTACTS: self.server.contacts}[function]
        bits = sum(1 << bit for bit in range(count) if first + bit in on)
        size = (count + 7) // 8
        return bytes([function, size]) + bits.to_bytes(size, "little")


@contextmanager
def plain_unit():
    """Its `coils` and `contacts` are the sets of addresses that are on."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Session) as unit:
        unit.daemon_threads, unit.coils, unit.contacts = True, set(), set()
        threading.Thread(target=unit.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield unit
        finally:
            unit.shutdown()
