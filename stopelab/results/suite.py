"""What the suite's results come to: counts, a headline, tables and pictures."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from verification.reporting.outcome import Outcome, Picture

type Entry = Mapping[str, Any]

NATURES = {
    "verification": "Verification, against exact references",
    "comparison": "Comparison, with other programs and experiments",
}
_LEFT_OUT = (
    "The long comparisons were left out; --full runs them. Some of those miss, as the "
    "manual's Verification page sets out."
)
_METHOD = (
    "Verification shows that the equations are solved correctly: its references are exact, or are classical solutions "
    "of the same equations. Comparison shows how far another program or an experiment agrees. Those references have "
    "errors of their own, and were not rerun here.",
    "Every value is computed here. A row passes only if its solve converged and its value lies within the tolerance. "
    "The error is relative to the reference; where the reference is 0, the value is itself an error.",
)


def verdict(check: Entry) -> str:
    """A check's worst verdict."""
    return next((worst for worst in ("miss", "no answer") if any(r["verdict"] == worst for r in check["rows"])), "pass")


def shown(row: Entry) -> dict[str, str]:
    """A row's numbers as text."""
    unit = f" {row['unit']}".rstrip().replace(" °", "°")
    error = row["error"]
    percent = "" if error is None or not row["reference"] else f"{error:+.{3 if abs(error) < 0.01 else 1}%}"
    return {
        "reference": f"{row['reference']:.5g}{unit}",
        "value": "-" if row["value"] is None else f"{row['value']:.{5 if row['reference'] else 2}g}{unit}",
        "error": percent if row["reference"] or error is None else f"{error:.2g}",
    }


def of(checks: Sequence[Entry], *, default_set: bool) -> tuple[Outcome, dict[str, Any]]:
    """The outcome of some checks, and the summary's `verify` table."""
    rows = [{"check": c["name"], "title": c["title"], "nature": c["nature"], **r} for c in checks for r in c["rows"]]
    tables = {nature: [row for row in rows if row["nature"] == nature] for nature in NATURES}
    counts = {nature: Counter(row["verdict"] for row in each) for nature, each in tables.items()}
    passed = all(row["verdict"] == "pass" for row in rows)
    tally = [f"{counts[nature]['pass']} of {len(each)} {nature} rows" for nature, each in tables.items() if each]
    missed = [check["name"] for check in checks if verdict(check) != "pass"]
    outcome = Outcome(
        headline=f"{'Passed' if passed else 'MISSED'}: {' and '.join(tally)} meet their tolerance.",
        rows=[],
        closed_form={},
        warnings=[f"Not met: {', '.join(missed)}."] * bool(missed) + [_LEFT_OUT] * default_set,
        answered=not any(row["verdict"] == "no answer" for row in rows),
        method=_METHOD,
        tables={
            nature: [{key: value for key, value in row.items() if key not in ("nature", "series")} for row in each]
            for nature, each in tables.items()
        },
        draw=lambda: [_profile(row) for row in rows if row["series"]],
    )
    found = {
        "passed": passed,
        "counts": {nature: {v: each[v] for v in ("pass", "miss", "no answer")} for nature, each in counts.items()},
        "rows": rows,
        "seconds": {check["name"]: check["seconds"] for check in checks},
    }
    return outcome, found


def _profile(row: Entry) -> Picture:
    from verification.reporting import charts

    (figure, axes) = charts.canvas(3.4)
    series = row["series"]
    axes.plot(series["references"], series["positions"], "o", markerfacecolor="none", label=row["origin"])
    axes.plot(series["values"], series["positions"], ".-", label="computed here")
    axes.set(xlabel=series["value_label"], ylabel=series["position_label"])
    return Picture(row["title"], f"{row['source']}.", charts.finish(figure, axes))
