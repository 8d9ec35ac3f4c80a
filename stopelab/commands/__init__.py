"""The commands, as the Python API offers them."""
