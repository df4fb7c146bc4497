"""Readers for other tools' layouts."""
