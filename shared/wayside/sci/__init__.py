"""EULYNX's Standard Communication Interface for points, train detection and signals. No I/O."""
