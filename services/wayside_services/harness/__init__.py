"""Launches, supervises and referees a railway."""
