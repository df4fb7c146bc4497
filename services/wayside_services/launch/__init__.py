"""Starts a broker and the processes of a railway, and runs them under either clock."""
