"""The lines of `make bench`. docs/performance.md gives their methods and figures."""
