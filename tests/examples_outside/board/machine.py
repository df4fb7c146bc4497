"""A stand-in for a board's `machine`, for MicroPython. Pins are files in the working folder."""
# ruff: noqa: PTH123, PTH208

import os

levels = {}


class Pin:
    IN, OUT, PULL_DOWN = range(3)

    def __init__(self, number, mode, pull=None, value=None):
        self.number = number
        if mode == Pin.OUT:
            self.value(value)

    def value(self, level=None):
        if level is None:
            if "crash" in os.listdir():
                raise RuntimeError("the test asked for a crash")
            return int(f"in{self.number}" in os.listdir())
        if levels.get(self.number) != level:
            levels[self.number] = level
            with open("outputs", "a") as log:
                log.write(" ".join(str(pin) for pin in sorted(levels) if levels[pin]) + "\n")
        return None


class WDT:
    def __init__(self, timeout):
        pass

    def feed(self):
        open("fed", "w").close()
