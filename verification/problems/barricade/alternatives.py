"""The same barricade without the friction that may jam it: under a smooth roof, and with smooth shotcrete edges."""

from verification.failure import verdict
from verification.problems.barricade.case import BarricadeCase
from verification.problems.barricade.solution import Solution
from verification.reporting.outcome import Row, Summary

EDGE_WORDS = {"smooth": "with no friction on the shotcrete's edges", "rough": "with friction on the shotcrete's edges"}
SMOOTH_ROOF_WORDS = "under a smooth roof"
ROOF_FRICTION = (
    "This answer rests on the roof's friction, which jams the barricade like a plug, and needs the crest packed tight "
    "all over."
)
_KEYS = ("verdict", "load_factor", "load_factor_is_lower_bound", "meets_design", "mode")


def smooth_roof(case: BarricadeCase) -> BarricadeCase | None:
    """The case under a smooth roof, if its own is rough."""
    return case.changed({"interface.roof_friction_angle": 0}) if case.interface.roof_angle else None


def summary(solution: Solution, smooth: Solution | None) -> Summary:
    """The summary's keys for a solution's other edges, and for its twin under a `smooth` roof."""
    by_edges = {edges: _brief(variant) for edges, variant in solution.by_edges.items()}
    return {"smooth_roof": smooth and _brief(smooth), "shotcrete_edges": by_edges or None}


def _brief(solution: Solution) -> Summary:
    whole = verdict.summary(solution, solution.case.design)
    return {key: whole[key] for key in _KEYS}


def rows(solution: Solution, smooth: Solution | None) -> list[Row]:
    """A line of the results for each variant that was solved."""
    named = {EDGE_WORDS[edges]: variant for edges, variant in solution.by_edges.items()}
    if smooth:
        named[SMOOTH_ROOF_WORDS] = smooth
    return [
        Row(f"The barricade {words}", verdict.one_line(variant), "computed here") for words, variant in named.items()
    ]


def caveat(solution: Solution, smooth: Solution | None) -> str:
    """What the headline must add where a smooth roof turns the answer."""
    required = solution.case.design.safety_factor
    if smooth and smooth.verdict != "stable" and solution.verdict == "stable":
        state = "fails" if smooth.verdict == "failed" else "is undecided"
        return f" That rests on the roof's friction: {SMOOTH_ROOF_WORDS} it {state}."
    if smooth and solution.meets(required) and not smooth.meets(required):
        return f" That rests on the roof's friction: {SMOOTH_ROOF_WORDS} it does not."
    return ""


def warnings(smooth: Solution | None) -> list[str]:
    """The warning that goes with a rough roof."""
    if not smooth:
        return []
    return [
        f"{ROOF_FRICTION} Under a smooth roof: {verdict.one_line(smooth)}. Design on that, unless you can show more."
    ]
