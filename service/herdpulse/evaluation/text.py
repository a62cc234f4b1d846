"""An evaluation as tables for a person."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from rich import box
from rich.console import RenderableType
from rich.table import Table

from herdpulse.evaluation.forecasts import ForecastErrors
from herdpulse.evaluation.judging import Judgement
from herdpulse.evaluation.rates import Rate
from herdpulse.evaluation.records import HeatDating
from herdpulse.evaluation.report import MAX_FALSE_PER_100, SENSITIVITIES, Report
from herdpulse.evaluation.thesis import ThesisTable

_Column = TypeVar("_Column")
_ABSENT = "-"


def sections(report: Report) -> Iterator[RenderableType]:
    """Headings, notes and tables, in the order in which to print them."""
    records = ", ".join(f"{count:,} {kind}" for kind, count in report.events.items())
    yield f"Cows: {report.cows:,}. Cow-days: {report.cow_days:,}. Records: {records or 'none'}."
    if report.events_without_data:
        yield f"Events left out, with no hours of their cow near: {report.events_without_data:,}."
    yield from _alerts(report)
    yield from _thesis(report.thesis)
    if report.forecast:
        yield from _forecast(report.forecast)
    if weights := report.fitted_weights:
        yield (
            f"Fitted weights: rest {weights.rest:.3f}, alley {weights.alley:.3f}, "
            f"eat {weights.eat:.3f}. The figures above use the default weights."
        )
    else:
        yield "Fitted weights: none, as the hours show too little of a daily rhythm."


def _alerts(report: Report) -> Iterator[RenderableType]:
    policies = report.policies
    default = {name: policy.default for name, policy in policies.items()}
    if not any(result.hits.of for result in default.values()):
        yield (
            "No heat, calving or illness is recorded in these hours, so there are no hits to count "
            "and every cow alert counts as false. Name the farm's records with --events."
        )
    yield "\nAlerts at the default sensitivity, with 95% intervals"
    yield _judgements(default)
    if other := {n: p.other_heat_dating for n, p in policies.items() if p.other_heat_dating}:
        (dating,) = set(HeatDating) - {report.heat_dating}
        yield f"Heats were taken as dated `{report.heat_dating}`. With --heat-dating {dating}"
        yield _side_by_side(other, {"Events hit": _hits, "False per 100 cow-days": _false})
    if held := {n: p.cross_validated for n, p in policies.items() if p.cross_validated}:
        yield f"Each cow at the sensitivity best on the others, within {MAX_FALSE_PER_100} false"
        yield _side_by_side(
            held,
            {
                "Events hit": lambda result: _count(result.hits),
                "False per 100 cow-days": lambda result: _per_100(result.false_per_100),
            },
        )
    yield "Events hit (and by chance), at false alerts per 100 cow-days"
    yield _table(
        ("Sensitivity", *policies),
        (
            (f"{level:g}", *(_point(p.sensitivities[index].result) for p in policies.values()))
            for index, level in enumerate(SENSITIVITIES)
        ),
    )


def _judgements(results: Mapping[str, Judgement]) -> Table:
    def of_kind(kind: str) -> Callable[[Judgement], str]:
        return lambda result: _count(result.hits_by_kind[kind])

    def alerts_of(kind: str) -> Callable[[Judgement], str]:
        return lambda result: f"{result.alerts.get(kind, 0):,}"

    kinds = sorted({kind for result in results.values() for kind in result.alerts})
    return _side_by_side(
        results,
        {
            "Events hit": _hits,
            "  as a share": lambda result: _interval(result.hits),
            "  by chance": lambda result: _percent(result.chance),
            **{f"  {kind}": of_kind(kind) for kind in next(iter(results.values())).hits_by_kind},
            "Heats hit by heat alerts": lambda result: _count(result.heat_alert_hits),
            "Median lead, h": lambda result: _number(result.median_lead_h),
            "False per 100 cow-days": _false,
            **{f"{kind.capitalize()} alerts": alerts_of(kind) for kind in kinds},
        },
    )


def _thesis(table: ThesisTable) -> Iterator[RenderableType]:
    yield (
        f"The thesis's protocol: {table.windows:,} complete windows, of which "
        f"{table.normal_windows:,} normal and {table.abnormal_windows:,} abnormal"
    )
    header = (
        "|Thresh-\nold|Flagged|Recall\nabnormal|Recall\nnormal|Events\nfound|Share|Chance|Lead\nh"
    )
    yield _table(
        header.split("|"),
        (
            (
                name,
                _number(found.threshold),
                f"{found.flagged:,}",
                _percent(found.abnormal_recall),
                _percent(found.normal_recall),
                _count(found.events_found),
                _percent(found.events_found.rate),
                _percent(found.chance),
                _number(found.median_lead_h),
            )
            for name, found in table.detectors.items()
        ),
    )


def _forecast(errors: ForecastErrors) -> Iterator[RenderableType]:
    yield f"Forecast of the next hour's activity, over {errors.hours:,} hours"
    yield _table(
        ("", "Served", "Last value", "Same hour yesterday", "Ten-day mean"),
        [
            (
                "Mean absolute error",
                *map(_number, (errors.served, errors.last_value)),
                *map(_number, (errors.same_hour_yesterday, errors.ten_day_mean)),
            )
        ],
    )
    yield (
        f"Gain on the same hour yesterday: {_percent(errors.gain)}. Over 24 hours ahead the error "
        f"is {_number(errors.day_ahead)}, and the {errors.intended_coverage:.0%} interval holds "
        f"{_percent(errors.coverage)}.\n"
    )


def _side_by_side(
    columns: Mapping[str, _Column], rows: Mapping[str, Callable[[_Column], str]]
) -> Table:
    return _table(
        ("", *columns), ((name, *map(cell, columns.values())) for name, cell in rows.items())
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    table = Table(*header, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in table.columns[1:]:
        column.justify = "right"
    for row in rows:
        table.add_row(*row)
    return table


def _hits(result: Judgement) -> str:
    return _count(result.hits)


def _false(result: Judgement) -> str:
    return _per_100(result.false_per_100)


def _point(result: Judgement) -> str:
    hits = f"{result.hits.count:,} ({_percent(result.chance)}) at " if result.hits.of else ""
    return hits + _number(result.false_per_100.rate, 2)


def _count(rate: Rate) -> str:
    return f"{rate.count:,} of {rate.of:,}" if rate.of else _ABSENT


def _interval(rate: Rate) -> str:
    return f"{rate.rate:.0%} ({rate.low:.0%}-{rate.high:.0%})" if rate.of else _ABSENT


def _per_100(rate: Rate) -> str:
    return f"{rate.rate:.2f} ({rate.low:.1f}-{rate.high:.1f})" if rate.of else _ABSENT


def _percent(share: float | None) -> str:
    return _ABSENT if share is None else f"{share:.1%}"


def _number(value: float | None, digits: int = 0) -> str:
    return _ABSENT if value is None else f"{value:z.{digits}f}"
