"""The parts of the benchmark. Each has `rows`, which yields the rows of its table."""
