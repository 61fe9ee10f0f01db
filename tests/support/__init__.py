"""What the tests and benchmarks share: an independent checker, scenarios and helpers."""
