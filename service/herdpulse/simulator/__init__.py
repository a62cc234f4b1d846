"""A made-up herd for the demo, tests and benchmarks."""
