"""The signaller's panel: a web page that follows the bus. Nothing vital depends on it."""
