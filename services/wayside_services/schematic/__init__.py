"""Turns any layout into a signalling diagram: level lines, slanted turnouts, squeezed lengths.

The steps, a module each: `skeleton` points every track left or right, `spacing` gives x, `rows`
gives y, `lines` draws the tracks, `sheet` folds long lines and packs the parts, and `drawing` adds
the equipment, with its names placed by `labels`. Units are CSS pixels at full size, y downward.
"""
