"""Writes captures with known answers. The signals owe nothing to the simulator's models."""

import struct

import numpy as np


def wav_bytes(frames, rate_hz, kind="i2", order="<", extensible=False, before=b"", after=b""):
    """`kind` is u1, i2, i3, i4, f4 or f8."""
    width, channels = int(kind[1]), frames.shape[1]
    if kind[0] == "f":
        data = frames.astype(order + kind).tobytes()
    else:
        top = 1 << (8 * width - 1)
        counts = np.rint(frames * top).clip(-top, top - 1).astype("<i8") + (
            top if width == 1 else 0
        )
        low_first = np.ascontiguousarray(counts).view(np.uint8).reshape(-1, 8)[:, :width]
        data = low_first[:, :: 1 if order == "<" else -1].tobytes()
    tag, align = 3 if kind[0] == "f" else 1, channels * width
    fields = (0xFFFE if extensible else tag, channels, rate_hz, rate_hz * align, align, 8 * width)
    form = struct.pack(order + "HHIIHH", *fields)
    if extensible:
        form += struct.pack(order + "HHII12x", 22, 8 * width, 3, tag)
    body = b"WAVE" + chunk(b"fmt ", form, order) + before + chunk(b"data", data, order) + after
    return chunk(b"RIFF" if order == "<" else b"RIFX", body, order)


def chunk(name, body, order="<"):
    return name + struct.pack(order + "I", len(body)) + body + bytes(len(body) % 2)


def coil_degrees(rate_hz=20_000, axles=3, speed_mps=20.0, seed=0):
    """Axles 1 m apart, going forward."""
    along_m = np.arange(round((axles + 1) / speed_mps * rate_hz)) / rate_hz * speed_mps
    wheels_m = along_m[:, None, None] - np.arange(1, axles + 1) - np.array([[0.0], [0.12]])
    degrees = 45 * np.exp(-((wheels_m / 0.13) ** 2)).sum(axis=2)
    return (degrees + np.random.default_rng(seed).normal(0, 0.7, degrees.shape)).round(2)


def coil_csv(degrees, rate_hz=20_000, header="time_s,coil_a_deg,coil_b_deg"):
    rows = (f"{index / rate_hz:.5f},{a:.2f},{b:.2f}" for index, (a, b) in enumerate(degrees))
    return "\n".join([header, *rows, ""])


def travel_m(rate_hz, *knots):
    """Distance at each sample, from (time, speed) knots."""
    times_s, speeds_mps = zip(*knots, strict=True)
    at_s = np.arange(round(times_s[-1] * rate_hz)) / rate_hz
    return np.interp(at_s, times_s, speeds_mps).cumsum() / rate_hz


def antenna_frames(along_m, rate_hz=48_000, carrier_hz=10_000, noise=0.03, seed=0):
    """A nearly square field, with unmatched antennas, fading, hum and an off-tune carrier."""
    draw = np.random.default_rng(seed)
    time_s = (np.arange(len(along_m)) / rate_hz)[:, None]
    field = np.tanh(draw.uniform(2, 7) * np.sin((along_m[:, None] - (0, 0.15)) * np.pi / 0.3))
    fading = 1 + 0.25 * np.sin(draw.uniform(2, 6) * time_s + draw.uniform(0, 7))
    phases = draw.uniform(0, 7) + np.array([0, draw.uniform(-0.3, 0.3)])
    carrier = np.cos(2 * np.pi * (carrier_hz + draw.uniform(-4, 4)) * time_s + phases)
    signal = 0.35 * field * fading * carrier * (1, draw.uniform(0.65, 1.3))
    return signal + 0.05 * np.sin(2 * np.pi * 50 * time_s) + draw.normal(0, noise, signal.shape)


def carrier_frames(degrees, rate_hz=48_000, carrier_hz=10_000, noise=0.003, seed=0):
    """Coil A, coil B and the reference, each with a level, an offset and a phase of its own."""
    draw = np.random.default_rng(seed)
    turns_rad = 2 * np.pi * carrier_hz * np.arange(len(degrees))[:, None] / rate_hz
    shifts_rad = np.radians(np.column_stack((degrees, np.zeros(len(degrees)))))
    signal = np.sin(turns_rad + shifts_rad + draw.uniform(0, 7, 3)) * draw.uniform(0.3, 0.8, 3)
    return signal + draw.uniform(-0.1, 0.1, 3) + draw.normal(0, noise, signal.shape)
