"""Generators of the problems that the benchmarks and the tests count."""
