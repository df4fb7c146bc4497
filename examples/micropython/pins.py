"""The point machine's pins. This is the file to change for your board."""

import machine

TO_NORMAL, TO_REVERSE = 16, 17  # outputs: high runs the motor
NORMAL, REVERSE = 18, 19  # inputs: a made contact pulls high, so a broken wire proves nothing


class Pins:
    def __init__(self) -> None:
        Pin = machine.Pin
        self.to_normal = Pin(TO_NORMAL, Pin.OUT, value=0)
        self.to_reverse = Pin(TO_REVERSE, Pin.OUT, value=0)
        self.normal = Pin(NORMAL, Pin.IN, Pin.PULL_DOWN)
        self.reverse = Pin(REVERSE, Pin.IN, Pin.PULL_DOWN)
        # If the program hangs, this resets the board, which lets go of the motor.
        self.watchdog = machine.WDT(timeout=2000)

    def blades(self) -> dict:
        return {"normal": bool(self.normal.value()), "reverse": bool(self.reverse.value())}

    def drive(self, to_normal: bool = False, to_reverse: bool = False) -> None:
        # Off before on, so that the two are never high together.
        if not to_reverse:
            self.to_reverse.value(0)
        self.to_normal.value(to_normal)
        self.to_reverse.value(to_reverse)
        self.watchdog.feed()
