"""A barricade case by Zhai's closed forms, eqs. 6.6 and 6.27."""

import math
from dataclasses import asdict
from typing import Any

from analytical import barricade as forms
from verification._barricade.case import BarricadeCase, pressures, too_steep
from verification._problem import Outcome, Row
from verification._units import METRES

MODE_WORDS = {"global": "global: it slides as a block", "local": "local: its top is pushed off"}
OWN_WEIGHT = "The slopes cannot stand under their own weight"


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
    barricade, length = inputs(case), case.geometry.top_length
    return float(
        min(forms.global_safety_factor(barricade, length), forms.critical_wedge(barricade, length).safety_factor)
    )


def summary(case: BarricadeCase) -> dict[str, Any]:
    """The closed forms' results. A length is None where no length reaches the design's safety factor."""
    barricade, length, target = inputs(case), case.geometry.top_length, case.design.safety_factor
    required = {
        "global": max(float(forms.global_top_length(barricade, target)), 0.0),
        "local": float(forms.local_top_length(barricade, target)),
    }
    mode = max(required, key=required.__getitem__)
    finite = {name: value if math.isfinite(value) else None for name, value in required.items()}
    wedge = asdict(forms.critical_wedge(barricade, length))
    factors = {"global": forms.global_safety_factor(barricade, length), "local": wedge.pop("safety_factor")}
    return {
        "required_top_length": finite[mode],
        "governing_mode": mode,
        "safety_factor": min(factors.values()),
        "global_top_length": finite["global"],
        "local_top_length": finite["local"],
        "global_safety_factor": factors["global"],
        "local_safety_factor": factors["local"],
        "critical_wedge": wedge,
    }


def length_words(length: float | None) -> str:
    """A required length for people to read."""
    return "no length is enough" if length is None else METRES.show(length) if length > 0 else "none needed"


def rows(case: BarricadeCase, found: dict[str, Any]) -> list[Row]:
    """The lines that every command shows."""
    required = f"Required top length (safety factor {case.design.safety_factor:g})"
    return [
        Row(required, length_words(found["required_top_length"]), "closed form"),
        Row("Governing mode", MODE_WORDS[found["governing_mode"]], "closed form"),
        Row(
            f"Safety factor with a {METRES.show(case.geometry.top_length, 4)} top",
            f"{found['safety_factor']:.3f}",
            "closed form",
        ),
    ]


def warnings(case: BarricadeCase) -> list[str]:
    """Where the case strays from what the closed forms, or the case's own keys, assume."""
    found = []
    if case.fill.top_pressure is not None and (case.fill.height or case.fill.unit_weight):
        found.append("fill.top_pressure and fill.base_pressure are used; fill.height and fill.unit_weight are not.")
    if pressures(case)[0] < 0:
        found.append(
            "The fill is lower than the crest. The closed forms spread its pressure up to the crest, "
            "which overstates the thrust."
        )
    if case.waste_rock.cohesion or case.interface.adhesion:
        found.append("The closed forms leave out cohesion and adhesion; the model includes them.")
    if case.interface.friction_angle > case.waste_rock.friction_angle:
        found.append(
            "interface.friction_angle is above waste_rock.friction_angle. The waste rock would shear beside "
            "the contact instead, which the closed forms do not check."
        )
    rock, steepest = case.waste_rock, max(case.geometry.upstream_angle, case.geometry.downstream_angle)
    if rock.cohesion and steepest > rock.friction_angle:
        found.append(
            f"A slope of {steepest:g}° stands by cohesion alone. The closed forms do not check that it can stand "
            "under its own weight, and the model misses slides shallower than its cells."
        )
    if case.design.safety_factor < 1:
        found.append("design.safety_factor is under 1, so the required top length is one that fails.")
    return found


def calc(case: BarricadeCase) -> Outcome:
    """Answer by the closed forms alone."""
    found, notes = summary(case), warnings(case)
    required, target = found["required_top_length"], case.design.safety_factor
    enough = "enough" if found["safety_factor"] >= target else "too short"
    length = METRES.show(case.geometry.top_length, 4)
    headline = f"By the closed forms, a {length} top is {enough} for a safety factor of {target:g}."
    if reason := too_steep(case):
        headline = f"{OWN_WEIGHT}, so the closed forms do not apply."
        notes.insert(0, f"{OWN_WEIGHT}: {reason}")
    if found["governing_mode"] == "local" and required != 0:
        notes.append(
            "Eq. 6.27 gave top lengths 13 to 17% shorter than FLAC3D's published ones, which is the unsafe "
            "side. Check this case with `stopelab onset`."
        )
    by_mode = [
        Row("  against sliding (eq. 6.6)", length_words(found["global_top_length"]), "closed form"),
        Row("  against a wedge (eq. 6.27)", length_words(found["local_top_length"]), "closed form"),
    ]
    first, *others = rows(case, found)
    return Outcome(headline=headline, rows=[first, *by_mode, *others], closed_form=found, warnings=notes)
