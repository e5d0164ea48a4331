"""The real programs, and what they need around them, for tests and benchmarks."""
