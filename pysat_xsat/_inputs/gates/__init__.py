"""The circuit of a PySAT `Formula` as clauses."""
