"""A process that runs devices. It starts with few imports."""
