"""How long one train takes alone on the railway, worked out with no devices and no clock."""
