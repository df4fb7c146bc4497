"""A fitted train's controls and sensors, and the platform's detectors."""
