"""What the policies read of a stretch of hours."""

from functools import cached_property

from herdpulse.pipeline.herd import Herd
from herdpulse.pipeline.policies.departures import Departures
from herdpulse.pipeline.policies.reading import Reading
from herdpulse.pipeline.policies.signs import Sign, read_signs
from herdpulse.pipeline.rules import Rules
from herdpulse.pipeline.scoring import score


class Stretch:
    """A herd's hours and what is measured from them, none of which depends on the sensitivity.

    What only `calibrated` needs is worked out when it first asks.
    """

    def __init__(self, herd: Herd, rules: Rules) -> None:
        self.herd = herd
        self.scores = score(herd, rules)
        self._rules = rules

    @cached_property
    def departures(self) -> Departures:
        """Each cow's hours against her normal."""
        return Departures(self.herd)

    @cached_property
    def signs(self) -> dict[Sign, Reading]:
        """How far each cow, and the herd, shows each sign."""
        return read_signs(self.departures, self.scores, self._rules)
