"""Looks an installation over, and says what to mend. It migrates, creates and changes nothing."""

from herdpulse.workers.doctor.findings import Finding, Verdict
from herdpulse.workers.doctor.visit import examine

__all__ = ["Finding", "Verdict", "examine"]
