"""Turns any layout into a signalling diagram: level lines, slanted turnouts, squeezed lengths.

The steps, a module each: `skeleton` points every track left or right, `roads` lines up level
crossings, `spacing` gives x, `rows` gives y, `lines` draws the tracks, `sheet` folds long lines and
packs the parts, `drawing` adds the equipment, and `naming` writes its `names` where `labels` finds
room. Units are CSS pixels at full size, y downward.
"""
