"""An evaluation's hits against its false alerts, as a picture."""

from io import BytesIO

import numpy as np

from herdpulse.evaluation.report import Report

FORMATS = ("png", "svg", "pdf")


def plot(report: Report, file_format: str) -> bytes:
    """Each policy's curve across sensitivities, beside what chance hits with as many alerts."""
    # Importing matplotlib takes longer than most commands run.
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.8), dpi=150, layout="constrained")
    axes = figure.subplots()
    for name, policy in report.policies.items():
        results = [point.result for point in policy.sensitivities]
        false = np.array([result.false_per_100.rate for result in results], np.float64)
        hits, chance = 100 * np.array([(r.hits.rate, r.chance) for r in results], np.float64).T
        (line,) = axes.plot(false, hits, ".-", label=name)
        axes.plot(false, chance, ":", color=line.get_color(), label=f"{name}, by chance")
        default = results.index(policy.default)
        axes.plot(false[default], hits[default], "o", ms=11, mfc="none", color=line.get_color())
    axes.set(
        title=f"{report.cows:,} cows, {report.cow_days:,} cow-days; rings mark the default",
        xlabel="False alerts per 100 cow-days",
        ylabel="Events hit, %",
        xlim=(0, None),
        ylim=(0, 102),
    )
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format=file_format)
    return picture.getvalue()
