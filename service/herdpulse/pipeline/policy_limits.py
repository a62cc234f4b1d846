"""The numbers that the `calibrated` policy decides by. docs/alerts.md gives the reason for each."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Limits:
    """One set serves every farm; studies vary it. Limits are in units of a cow's own spread.

    Attributes:
        heat_window_h: Over how many hours restlessness is summed: about the length of a heat.
        heat: For time gained in the alleys and lost from rest.
        eating: For eating time lost, over a day or over three.
        resting: For a day's resting time, gained or lost.
        rhythm: For the aligned FBAT distance.
        herd_factor: How much of a limit a fifth of the herd must pass, beyond an ordinary day's.
        seconded: What is left of a limit when a second sign agrees, or her alert is still open.
    """

    heat_window_h: int = 14
    heat: float = 3.6
    eating: float = 3.0
    resting: float = 4.0
    rhythm: float = 7.0
    herd_factor: float = 0.5
    seconded: float = 0.75
