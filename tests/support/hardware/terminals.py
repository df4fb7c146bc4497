"""Pseudo-terminals, and a microcontroller on one."""

import os
import select
import threading
import time
import tty
from contextlib import suppress

import msgpack

from wayside.drivers.serial_frames import VALUE, Deframer, SerialFrame
from wayside.wire.frame import pack_payload


class Pty:
    """`path` is the port. A thread calls `work` with each lot of bytes that comes, or with none."""

    def __init__(self, path, work):
        self.path = path
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        path.symlink_to(os.ttyname(self._slave))
        self._open = True
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def write(self, data):
        """As on a real line, what nobody reads is lost."""
        deadline_s = time.monotonic() + 0.2
        while data and self._open and time.monotonic() < deadline_s:
            with suppress(BlockingIOError):
                data = data[os.write(self._master, data) :]

    def close(self):
        if self._open:
            self._open = False
            self._thread.join()
            self.path.unlink()
            os.close(self._master)
            os.close(self._slave)

    def _run(self, work):
        while self._open:
            ready = select.select([self._master], [], [], 0.01)[0]
            work(os.read(self._master, 1 << 16) if ready else b"")


class Microcontroller:
    """Repeats `values` by channel, and believes what it hears for one time-out."""

    def __init__(self, path):
        self.values = {}
        self.heard = {}
        self.silent = False
        self.noise = b""
        self._deframer = Deframer()
        self._repeat_at_s = 0.0
        self._lock = threading.Lock()
        with self._lock:
            self.pty = Pty(path, self._work)

    def set(self, channel, value):
        with self._lock:
            self.values[channel] = value
            self._send(channel)

    def believed(self, channel):
        value, heard_s = self.heard.get(channel, (None, 0.0))
        return value if time.monotonic() < heard_s + 0.75 else None

    def _send(self, channel):
        frame = SerialFrame(VALUE, channel, pack_payload(self.values[channel])).pack()
        self.pty.write(b"" if self.silent else self.noise or frame)

    def _work(self, data):
        for frame in self._deframer.feed(data):
            self.heard[frame.channel] = msgpack.unpackb(frame.body), time.monotonic()
        with self._lock:
            if time.monotonic() >= self._repeat_at_s:
                self._repeat_at_s = time.monotonic() + 0.1
                for channel in self.values:
                    self._send(channel)
