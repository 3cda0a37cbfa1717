"""Generated inputs, and what the releases answered. tests/releases.py says how they are used."""
