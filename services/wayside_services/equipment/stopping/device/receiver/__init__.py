"""The cable-position receiver: two antennas over a cable whose wires cross at even spaces."""
