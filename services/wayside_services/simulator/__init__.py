"""The physics. It owns the truth and gives devices only what their sensors would."""
