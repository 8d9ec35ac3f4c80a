"""A barricade case by the closed forms: Zhai's eqs. 6.6 and 6.27, beside the earlier methods."""

import math
from collections.abc import Sequence
from dataclasses import asdict, fields

import numpy as np

from analytical import barricade as forms
from verification.case.units import KILOPASCALS, METRES
from verification.problems.barricade import earlier_methods
from verification.problems.barricade.case import BarricadeCase, pressures, too_steep
from verification.reporting.outcome import Outcome, Row, Summary
from verification.reporting.words import UNDER_ONE, Span, needed, outside, requirement, spans

MECHANISMS = {
    "global": "it slides as a block",
    "local": "its top is pushed off",
    "edge": "the crest's loaded edge gives way",
    "toe": "a toe spreads",
}
MODE_WORDS = {mode: f"{mode}: {words}" for mode, words in MECHANISMS.items()}
OWN_WEIGHT = "The slopes cannot stand under their own weight"
SHORT_OF_FLAC = "Eq. 6.27 gave top lengths 13 to 17% shorter than FLAC3D's published ones, which is the unsafe side."
# In m. A rule of thumb: a thinner skin cannot be sprayed evenly over loose stones.
_THINNEST_SKIN = 0.05
# The thesis's programmes: Table 6.2 without shotcrete, and section 5.7 with it.
_CHECKED: dict[str, tuple[float, float]] = {
    "geometry.height": (3, 7),
    "geometry.width": (3, 200),
    "geometry.upstream_angle": (34, 37),
    "geometry.downstream_angle": (34, 37),
    "waste_rock.friction_angle": (38, 40),
    "interface.friction_angle": (15, 40),
}
_CALIBRATED: dict[str, tuple[float, float]] = {
    "geometry.height": (3, 7),
    "geometry.width": (3, 7),
    "shotcrete.height": (1, 3),
    "waste_rock.friction_angle": (34, 40),
    "interface.friction_angle": (15, 40),
}


def inputs(case: BarricadeCase) -> forms.Barricade:
    """The case as the closed forms take it."""
    top, base = pressures(case)
    return forms.Barricade(
        **case.geometry.model_dump(exclude={"top_length"}),
        unit_weight=case.waste_rock.unit_weight,
        friction_angle=case.waste_rock.friction_angle,
        interface_angle=case.interface.friction_angle,
        top_pressure=max(top, 0.0),
        base_pressure=base,
    )


def safety_factor(case: BarricadeCase) -> float:
    """The lower of the two safety factors at the case's own top length."""
    barricade = inputs(case)
    length = case.geometry.top_length
    against_sliding = forms.global_safety_factor(barricade, length)
    against_a_wedge = forms.critical_wedge(barricade, length).safety_factor
    return float(min(against_sliding, against_a_wedge))


def summary(case: BarricadeCase) -> Summary:
    """The closed forms' results. A length is None where no length reaches the design's safety factor."""
    return summaries([case])[0]


def summaries(cases: Sequence[BarricadeCase]) -> list[Summary]:
    """The `summary` of each case, leaving out any shotcrete. One search for all their wedges is ten times sooner."""
    barricades = [inputs(case) for case in cases]
    names = [field.name for field in fields(forms.Barricade)]
    stacked = forms.Barricade(**{name: np.array([getattr(one, name) for one in barricades]) for name in names})
    length = np.array([case.geometry.top_length for case in cases])
    target = np.array([case.design.safety_factor for case in cases])
    wedge = asdict(forms.critical_wedge(stacked, length))
    required = {
        "global": np.asarray(forms.global_top_length(stacked, target)),
        "local": np.asarray(forms.local_top_length(stacked, target)),
    }
    factors = {"global": np.asarray(forms.global_safety_factor(stacked, length)), "local": wedge.pop("safety_factor")}

    def of_case(index: int) -> Summary:
        governing = "local" if required["local"][index] > max(required["global"][index], 0) else "global"
        return {
            "required_top_length": needed(required[governing][index]),
            "governing_mode": governing,
            "safety_factor": float(min(factors["global"][index], factors["local"][index])),
            **{f"{mode}_top_length": needed(column[index]) for mode, column in required.items()},
            **{f"{mode}_safety_factor": float(column[index]) for mode, column in factors.items()},
            "critical_wedge": {name: float(column[index]) for name, column in wedge.items()},
            **earlier_methods.summary(cases[index], barricades[index]),
        }

    return [of_case(index) for index in range(len(cases))]


def rows(case: BarricadeCase, results: Summary) -> list[Row]:
    """The lines that every command shows, from the case's `summary`."""
    required = f"Required top length (safety factor {case.design.safety_factor:g})"
    return [
        Row(required, requirement(results["required_top_length"], METRES), "closed form"),
        Row("Governing mode", MODE_WORDS[results["governing_mode"]], "closed form"),
        Row(
            f"Safety factor with a {METRES.show(case.geometry.top_length, 4)} top",
            f"{results['safety_factor']:.3f}",
            "closed form",
        ),
    ]


def warnings(case: BarricadeCase) -> list[str]:
    """Where the case strays from what the closed forms, or the case's own keys, assume."""
    notes = []
    if case.fill.top_pressure is not None and (case.fill.height or case.fill.unit_weight):
        notes.append("fill.top_pressure and fill.base_pressure are used; fill.height and fill.unit_weight are not.")
    if pressures(case)[0] < 0:
        notes.append(
            "The fill is lower than the crest. The closed forms spread its pressure up to the crest, "
            "which overstates the thrust."
        )
    if case.waste_rock.cohesion or case.interface.adhesion:
        notes.append("The closed forms leave out cohesion and adhesion; the model includes them.")
    if case.interface.has_roof:
        notes.append("The closed forms leave out the crest's contact with the roof; the model includes it.")
    if case.interface.friction_angle > case.waste_rock.friction_angle:
        notes.append(
            "interface.friction_angle is above waste_rock.friction_angle. The waste rock would shear beside "
            "the contact instead, which the closed forms do not check."
        )
    rock = case.waste_rock
    steepest = case.geometry.steepest_angle
    if rock.cohesion and steepest > rock.friction_angle:
        notes.append(
            f"A slope of {steepest:g}° stands by cohesion alone. The closed forms do not check that it can stand "
            "under its own weight, and the model misses slides shallower than its cells."
        )
    if case.design.safety_factor < 1:
        notes.append(UNDER_ONE)
    if case.shotcrete:
        notes += too_thin(case, case.shotcrete.top_length, "shotcrete.top_length")
    return [*notes, *_beyond_range(case)]


def too_thin(case: BarricadeCase, length: float | None, name: str) -> list[str]:
    """A warning for shotcrete of a `length` along the roof, in m, that cannot be sprayed."""
    across_slope = math.sin(math.radians(case.geometry.downstream_angle))
    if not length or length * across_slope >= _THINNEST_SKIN:
        return []
    least = METRES.show_at_least(_THINNEST_SKIN / across_slope, 2)
    return [
        f"{name} is {METRES.show(length)}, a skin only {1e3 * length * across_slope:.2g} mm thick at its thickest. "
        f"That is too thin to spray soundly over waste rock: use at least {least}, which is "
        f"{1e3 * _THINNEST_SKIN:g} mm across the slope."
    ]


def _beyond_range(case: BarricadeCase) -> list[str]:
    method = "eq. 5.28's calibration" if case.shotcrete else "eqs. 6.6 and 6.27"
    ranges = _CALIBRATED if case.shotcrete else _CHECKED
    highest_fill = 18 if case.shotcrete else 12
    if case.fill.base_pressure is None:
        return outside(method, *spans(case, {"fill.height": (9, highest_fill), **ranges}))
    # The thesis's fill weighs 19.6 or 20 kN/m³.
    load = Span("fill.base_pressure", case.fill.base_pressure, 19.6 * 9, 20 * highest_fill, KILOPASCALS)
    return outside(method, load, *spans(case, ranges))


def verdict(case: BarricadeCase, headline: str) -> tuple[str, list[str]]:
    """The headline and the warnings of `calc`, led by a slope that cannot stand if there is one."""
    if reason := too_steep(case):
        return f"{OWN_WEIGHT}, so the closed forms do not apply.", [f"{OWN_WEIGHT}: {reason}", *warnings(case)]
    return headline, warnings(case)


def outcome(case: BarricadeCase, results: Summary) -> Outcome:
    """What `calc` says of a barricade with no shotcrete, given its summary."""
    target = case.design.safety_factor
    enough = "enough" if results["safety_factor"] >= target else "too short"
    length = METRES.show(case.geometry.top_length, 4)
    headline, notes = verdict(
        case, f"By the closed forms, a {length} top is {enough} for a safety factor of {target:g}."
    )
    if results["governing_mode"] == "local" and results["required_top_length"] != 0:
        notes.append(f"{SHORT_OF_FLAC} Check this case with `stopelab onset`.")
    by_mode = [
        Row("  against sliding (eq. 6.6)", requirement(results["global_top_length"], METRES), "closed form"),
        Row("  against a wedge (eq. 6.27)", requirement(results["local_top_length"], METRES), "closed form"),
    ]
    first, *others = rows(case, results)
    return Outcome(
        headline=headline,
        rows=[first, *by_mode, *others],
        side_by_side=earlier_methods.side_by_side(results),
        closed_form=results,
        warnings=notes,
    )
