"""The Integers of a `pysat.integer.IntegerEngine`, and its constraints on them.

`reading` copies the engine into a `system`. `encoding` writes that as a formula, with `digits` for wide integers.
Nothing here imports `pysat.integer`, which older releases of PySAT lack.
"""
