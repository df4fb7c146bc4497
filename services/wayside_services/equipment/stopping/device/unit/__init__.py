"""The stop-profile unit: stops a train of any length centred on the platform."""
