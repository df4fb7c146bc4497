"""Recorded sensor signals, as the messages that the sensor would have put on its wire.

`coils.read_coils`, `antennas.read_antennas` and `impedance.read_impedances` each take a `Capture`
and give `Timed` messages. A file is read as the messages are taken, so a fault late in it raises
`InputError` late. Signals are never held whole.
"""
