"""Declares level crossings."""

from wayside import Family

FAMILY = Family("level-crossing", "Level crossings and their controllers")
