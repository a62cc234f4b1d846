"""A made-up herd for the demo, tests and benchmarks. No accuracy claim rests on it."""

from herdpulse.simulator.herd import SimulatedHerd

__all__ = ["SimulatedHerd"]
