"""The `herdpulse` command."""
