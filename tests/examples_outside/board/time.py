"""A board's ticks, which wrap around at 2**30. Here that comes one second after the start."""

import utime

PERIOD = 2**30
began = utime.ticks_ms()
sleep_ms = utime.sleep_ms


def ticks_ms():
    return (utime.ticks_ms() - began - 1000) % PERIOD


def ticks_diff(later, earlier):
    return (later - earlier + PERIOD // 2) % PERIOD - PERIOD // 2
