"""What the suite's results come to: counts, a headline, tables and pictures."""

from collections import Counter
from collections.abc import Sequence

from verification.reporting.outcome import Outcome, Picture, Summary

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
    "errors of their own, and were not rerun here. Each is judged by its source's own criterion, on its set-up.",
    "Every value is computed here. A row passes only if its solve converged and its value lies within the tolerance. "
    "The error is relative to the reference; where the reference is 0, the value is itself an error.",
)
_WORST_FIRST = ("miss", "no answer", "pass")
_NOT_IN_TABLES = ("nature", "series")
_WHOLE_CHECK = "The whole check"


def worst_verdict(check: Summary) -> str:
    """The worst among a check's rows."""
    return min((row["verdict"] for row in check["rows"]), key=_WORST_FIRST.index, default="pass")


def unanswered_row(reason: str) -> Summary:
    """The one row of a check that stopped before it judged anything."""
    return {
        "quantity": _WHOLE_CHECK,
        "unit": "",
        "reference": None,
        "origin": "",
        "source": "",
        "value": None,
        "low": None,
        "high": None,
        "tolerance": "",
        "note": reason,
        "criterion": "",
        "setup": "",
        "series": None,
        "error": None,
        "verdict": "no answer",
    }


def numbers_as_text(row: Summary) -> dict[str, str]:
    """A row's reference, value and error, as they are shown."""
    unit = f" {row['unit']}".rstrip().replace(" °", "°")
    reference = row["reference"]
    # Where the reference is 0, the value is itself an error, and two digits say enough.
    digits = 5 if reference else 2
    return {
        "reference": "-" if reference is None else f"{reference:.5g}{unit}",
        "value": "-" if row["value"] is None else f"{row['value']:.{digits}g}{unit}",
        "error": _error_as_text(row["error"], relative=bool(reference)),
    }


def _error_as_text(error: float | None, *, relative: bool) -> str:
    if error is None:
        return ""
    if not relative:
        return f"{error:.2g}"
    return f"{error:+.3%}" if abs(error) < 0.01 else f"{error:+.1%}"


def suite_outcome(checks: Sequence[Summary], *, default_set: bool) -> tuple[Outcome, Summary]:
    """The outcome of some checks, and the summary's `verify` table."""
    from verification.suite.causes import cause_of

    rows = [
        {
            "check": check["name"],
            "title": check["title"],
            "nature": check["nature"],
            **row,
            "cause": cause_of(check["name"]) if row["verdict"] == "miss" else "",
        }
        for check in checks
        for row in check["rows"]
    ]
    by_nature = {nature: [row for row in rows if row["nature"] == nature] for nature in NATURES}
    counts = {nature: _counts(table) for nature, table in by_nature.items()}
    passed = all(row["verdict"] == "pass" for row in rows)
    tally = [f"{counts[nature]['pass']} of {len(table)} {nature} rows" for nature, table in by_nature.items() if table]

    missed = [check["name"] for check in checks if worst_verdict(check) != "pass"]
    warnings = [f"Not met: {', '.join(missed)}."] if missed else []
    warnings += [f"{row['check']} has no answer: {row['note']}." for row in rows if row["quantity"] == _WHOLE_CHECK]
    if default_set:
        warnings.append(_LEFT_OUT)
    outcome = Outcome(
        headline=f"{'Passed' if passed else 'MISSED'}: {' and '.join(tally)} meet their tolerance.",
        rows=[],
        closed_form={},
        warnings=warnings,
        answered=not any(row["verdict"] == "no answer" for row in rows),
        method=_METHOD,
        tables={
            nature: [{key: value for key, value in row.items() if key not in _NOT_IN_TABLES} for row in table]
            for nature, table in by_nature.items()
        },
        draw=lambda: [_picture(row) for row in rows if row["series"]],
    )
    seconds = {check["name"]: check["seconds"] for check in checks}
    return outcome, {"passed": passed, "counts": counts, "rows": rows, "seconds": seconds}


def _counts(rows: Sequence[Summary]) -> dict[str, int]:
    counts = Counter(row["verdict"] for row in rows)
    return {verdict: counts[verdict] for verdict in ("pass", "miss", "no answer")}


def _picture(row: Summary) -> Picture:
    from verification.reporting.svg.marks import Pen
    from verification.reporting.svg.plot import Plot
    from verification.reporting.svg.scales import LINE_COLOURS

    series = row["series"]
    plot = Plot(series["value_label"], series["position_label"], height=270)
    references = Pen(LINE_COLOURS[0], width=0, marker="circle", hollow=True)
    plot.line(list(zip(series["references"], series["positions"], strict=True)), references, row["origin"])
    computed = Pen(LINE_COLOURS[1], marker="dot")
    plot.line(list(zip(series["values"], series["positions"], strict=True)), computed, "computed here")
    return Picture(row["title"], f"{row['source']}.", plot.svg())
