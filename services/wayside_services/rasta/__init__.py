"""Tools for a RaSTA link: reading a capture, a pipe for messages, and a check of a stack."""
