"""A board's ticks, which wrap around at 2**30. Here that comes 1.5 s after the start."""

import utime

PERIOD = 2**30
sleep_ms = utime.sleep_ms
zero = utime.ticks_ms() + 1500


def ticks_ms():
    return (utime.ticks_ms() - zero) % PERIOD


def ticks_diff(later, earlier):
    return (later - earlier + PERIOD // 2) % PERIOD - PERIOD // 2
