"""Everything that `herdpulse evaluate` says of a herd. Its fields are those of the JSON."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from zoneinfo import ZoneInfo

from herdpulse.errors import InputError
from herdpulse.evaluation.forecasts import ForecastErrors, forecast_errors
from herdpulse.evaluation.judging import HeldOut, Judgement, Tally, held_out
from herdpulse.evaluation.records import HeatDating, Records
from herdpulse.evaluation.thesis import ThesisTable, thesis_table
from herdpulse.pipeline import engine
from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.hours import Hours, Weights
from herdpulse.pipeline.rules import DEFAULT_SENSITIVITY, Policy, Rules
from herdpulse.pipeline.scores import MAX_FILLED_HOURS, WINDOW_HOURS
from herdpulse.pipeline.weights import fit_weights

SENSITIVITIES = (0.5, 0.65, 0.8, 0.9, DEFAULT_SENSITIVITY, 1.1, 1.25)

MAX_FALSE_PER_100 = 2.5
"""What cross-validation allows: in a herd of 200, five needless checks a day."""


@dataclass(frozen=True, slots=True)
class Point:
    """A policy at one sensitivity."""

    sensitivity: float
    result: Judgement


@dataclass(frozen=True, slots=True)
class PolicyReport:
    """One policy's alerts against the records.

    Attributes:
        default: At the default sensitivity.
        other_heat_dating: The same, were the heats dated the other way. None with no heats.
        cross_validated: With each cow's sensitivity chosen on the others. None with no events.
    """

    default: Judgement
    other_heat_dating: Judgement | None
    cross_validated: HeldOut | None
    sensitivities: list[Point]


@dataclass(frozen=True, slots=True)
class Report:
    """A herd's evaluation.

    Attributes:
        events: How many records there are of each kind.
        events_without_data: Those that call for an alert, but whose window holds no hour of hers.
        fitted_weights: None if the hours cannot support a fit. The detectors use the default ones.
    """

    cows: int
    cow_days: int
    events: dict[str, int]
    events_without_data: int
    heat_dating: HeatDating
    policies: dict[str, PolicyReport]
    thesis: ThesisTable
    forecast: ForecastErrors | None
    fitted_weights: Weights | None


def evaluate(
    hours: Hours, events: Sequence[Event], timezone: ZoneInfo, heat_dating: HeatDating
) -> Report:
    """Run the live engine over `hours`, which never sees `events`, and judge it by them.

    Raises:
        InputError: No cow has enough hours in a row for a score.
    """
    rules, settings = Rules(timezone), list(product(Policy, SENSITIVITIES))
    analyses = dict(zip(settings, engine.compare(hours, rules, settings), strict=True))
    scores = analyses[settings[0]].scores
    if not len(scores):
        raise InputError(
            f"nothing to evaluate: a cow needs {WINDOW_HOURS} hours in a row, "
            f"of which at most {MAX_FILLED_HOURS} are missing"
        )
    by_dating = {dating: Records(hours, events, timezone, dating) for dating in HeatDating}
    records = by_dating.pop(heat_dating)
    (other_records,) = by_dating.values()
    has_heats = any(window.kind is EventKind.HEAT for window in records.windows)
    default = {policy: analyses[policy, DEFAULT_SENSITIVITY].episodes for policy in Policy}

    def judged(policy: Policy) -> PolicyReport:
        tallies = [Tally(records, analyses[policy, level].episodes) for level in SENSITIVITIES]
        results = [tally.judgement() for tally in tallies]
        return PolicyReport(
            default=results[SENSITIVITIES.index(DEFAULT_SENSITIVITY)],
            other_heat_dating=Tally(other_records, default[policy]).judgement()
            if has_heats
            else None,
            cross_validated=held_out(records, tallies, MAX_FALSE_PER_100)
            if records.windows
            else None,
            sensitivities=list(map(Point, SENSITIVITIES, results)),
        )

    return Report(
        cows=int(records.has_data.any(axis=1).sum()),
        cow_days=int(records.has_data.sum()),
        events=dict(Counter(event.kind.value for event in events).most_common()),
        events_without_data=records.unobserved,
        heat_dating=heat_dating,
        policies={policy.value: judged(policy) for policy in Policy},
        thesis=thesis_table(scores, default, events, records),
        forecast=forecast_errors(hours, scores, rules),
        fitted_weights=_fitted_weights(hours, timezone),
    )


def _fitted_weights(hours: Hours, timezone: ZoneInfo) -> Weights | None:
    try:
        return fit_weights(hours, timezone)
    except InputError:
        return None
