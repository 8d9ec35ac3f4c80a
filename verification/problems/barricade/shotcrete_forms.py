"""A barricade with shotcrete by the closed forms of Zhai 2021, chapter 5."""

from analytical import shotcrete as forms
from analytical.barricade import Barricade
from verification.case.units import KILOPASCALS, METRES
from verification.problems.barricade import closed_form
from verification.problems.barricade.case import BarricadeCase, Shotcrete
from verification.reporting.outcome import Outcome, Row, Summary
from verification.reporting.words import factor, needed, requirement

# Under this, the worst plane is within the scatter of the calibration itself.
_NOTABLE_EXCESS = 1.05


def _summary(case: BarricadeCase, barricade: Barricade, layer: forms.Shotcrete, *, calibrated: bool) -> Summary:
    length = case.geometry.top_length
    target = case.design.safety_factor
    design = (barricade, layer, length, target)
    factors = forms.safety_factor(barricade, layer, length, calibrated=calibrated)
    cohesion = forms.required_cohesion(*design, calibrated=calibrated)
    thickness = forms.required_length(*design, calibrated=calibrated)
    top = forms.required_top_length(barricade, layer, target, calibrated=calibrated)
    critical = forms.critical_angle(*design, calibrated=calibrated)
    requirements = {"shotcrete_cohesion": cohesion, "shotcrete_length": thickness, "top_length": top}
    return {
        **{f"required_{name}": needed(result.governing) for name, result in requirements.items()},
        "governing_mode": "global" if case.interface.friction_angle <= critical else "local",
        "safety_factor": factors.governing,
        **{f"global_{name}": needed(result.global_mode) for name, result in requirements.items()},
        **{f"local_{name}": needed(result.local_mode) for name, result in requirements.items()},
        "global_safety_factor": factors.global_mode,
        "local_safety_factor": factors.local_mode,
        "critical_angle": critical,
        "critical_angle_as_printed": forms.critical_angle(*design, calibrated=calibrated, as_printed=True),
    }


def _layer(shotcrete: Shotcrete) -> forms.Shotcrete:
    return forms.Shotcrete(**shotcrete.model_dump(include={"height", "top_length", "cohesion", "adhesion_ratio"}))


def safety_factor(case: BarricadeCase, shotcrete: Shotcrete) -> float:
    """The lower of the two calibrated safety factors."""
    return float(forms.safety_factor(closed_form.inputs(case), _layer(shotcrete), case.geometry.top_length).governing)


def outcome(case: BarricadeCase, shotcrete: Shotcrete, bare: Summary) -> Outcome:
    """What `calc` says of a barricade with shotcrete, given the summary that it would have with none."""
    barricade = closed_form.inputs(case)
    length = case.geometry.top_length
    target = case.design.safety_factor
    layer = _layer(shotcrete)
    depth = forms.critical_plane_depth(barricade, layer, length, target)
    on_plane = forms.required_cohesion(barricade, layer, length, target, plane_depth=depth).local_mode
    results = _summary(case, barricade, layer, calibrated=True)
    results |= {
        "critical_wedge": None,
        "worst_plane": {"depth": depth, "shotcrete_cohesion": needed(on_plane)},
        "uncalibrated": _summary(case, barricade, layer, calibrated=False),
        "without_shotcrete": bare,
    }
    enough = "enough" if results["safety_factor"] >= target else "not enough"
    headline, notes = closed_form.verdict(
        case, f"By the calibrated closed forms, this shotcrete is {enough} for a safety factor of {target:g}."
    )
    cohesion = results["required_shotcrete_cohesion"]
    thickness = results["required_shotcrete_length"]
    rows = [
        Row(f"Required cohesion, {METRES.show(shotcrete.top_length, 4)} thick", _cohesion(cohesion), "closed form"),
        Row(
            f"Required shotcrete length, at {KILOPASCALS.show(shotcrete.cohesion, 4)}",
            requirement(thickness, METRES),
            "closed form",
        ),
        *closed_form.rows(case, results),
        Row("Interface angle above which the top governs", f"{results['critical_angle']:.1f}°", "closed form"),
    ]
    return Outcome(
        headline=headline,
        rows=rows,
        side_by_side=_side_by_side(results),
        closed_form=results,
        warnings=[*notes, *warnings(case, results)],
    )


def _cohesion(value: float | None) -> str:
    return requirement(value, KILOPASCALS, 4)


def _side_by_side(results: Summary) -> list[dict[str, str]]:
    def line(name: str, cohesion: str, length: str, top: float | None, safety: float) -> dict[str, str]:
        return {
            "Method": name,
            "Cohesion needed": cohesion,
            "Shotcrete length": length,
            "Top length": requirement(top, METRES),
            "Safety factor": factor(safety),
        }

    lines = [
        line(
            f"{mechanism}, {method}",
            _cohesion(by_method[f"{mode}_shotcrete_cohesion"]),
            requirement(by_method[f"{mode}_shotcrete_length"], METRES),
            by_method[f"{mode}_top_length"],
            by_method[f"{mode}_safety_factor"],
        )
        for method, by_method in (
            ("calibrated (eq. 5.28)", results),
            ("uncalibrated (eq. 5.27)", results["uncalibrated"]),
        )
        for mode, mechanism in (("global", "Sliding"), ("local", "Top"))
    ]
    bare = results["without_shotcrete"]
    return [*lines, line("No shotcrete (eqs. 6.6, 6.27)", "", "", bare["required_top_length"], bare["safety_factor"])]


def warnings(case: BarricadeCase, results: Summary) -> list[str]:
    """Where the results in a case's summary mislead."""
    notes = closed_form.too_thin(case, results["required_shotcrete_length"], "The required shotcrete length")
    target = case.design.safety_factor
    required = results["required_shotcrete_cohesion"]
    worst = results["worst_plane"]
    if required is not None and (worst["shotcrete_cohesion"] or 0) > _NOTABLE_EXCESS * required:
        notes.append(
            "The calibration puts the slip plane at the foot of the shotcrete. By the same equation, a plane "
            f"{METRES.show(worst['depth'])} below the crest needs more: a cohesion of "
            f"{_cohesion(worst['shotcrete_cohesion'])}."
        )
    if required == 0 and (bare := results["without_shotcrete"]["safety_factor"]) < target:
        notes.append(
            f"Do not leave the shotcrete out: with none, eqs. 6.6 and 6.27 give a safety factor of only {factor(bare)}."
        )
    with_shotcrete = results["required_top_length"]
    without = results["without_shotcrete"]["required_top_length"]
    if without is not None and (with_shotcrete is None or with_shotcrete > without):
        notes.append(
            f"Eq. 5.31 asks for a longer top with this shotcrete ({requirement(with_shotcrete, METRES)}) than eqs. 6.6 "
            f"and 6.27 do with none ({requirement(without, METRES)}). Shotcrete does not weaken a barricade: the "
            "calibration of eq. 5.31 does not hold here. Check this case with `stopelab onset`."
        )
    return notes
