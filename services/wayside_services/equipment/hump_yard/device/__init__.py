"""The distance sensor and the retarder's controller."""
