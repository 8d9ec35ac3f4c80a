"""The earlier methods for a barricade, beside the updated one."""

from analytical import barricade_earlier as forms
from analytical.barricade import Barricade
from verification.case.units import METRES
from verification.problems.barricade.case import BarricadeCase
from verification.reporting.outcome import Summary
from verification.reporting.words import DOES_NOT_APPLY, factor, needed, requirement

NAMES = {
    "yang_2017": "Yang et al. 2017 (eq. 6.4)",
    "yang_2014": "Yang et al. 2014 (eq. 6.1)",
    "li_aubertin": "Li & Aubertin 2011 (eq. 2.40)",
    "belem": "Belem et al. 2020 (eq. 6.5)",
}


def summary(case: BarricadeCase, barricade: Barricade) -> Summary:
    """Each method's required top length and safety factor, by name."""
    length = case.geometry.top_length
    target = case.design.safety_factor
    critical = forms.yang_2017_critical_angle(barricade, target)
    belem = None
    if case.fill.height is not None and case.fill.base_pressure is None:
        sizes = {"fill_height": case.fill.height, "width": case.geometry.width}
        belem = {
            "required_top_length": forms.belem_top_length(**sizes, safety_factor=target),
            "safety_factor": forms.belem_safety_factor(**sizes, top_length=length),
        }
    return {
        "yang_2017": {
            "required_top_length": needed(forms.yang_2017_top_length(barricade, target)),
            "safety_factor": forms.yang_2017_safety_factor(barricade, length),
            "critical_angle": critical,
            "governing_mode": "global" if case.interface.friction_angle <= critical else "local",
        },
        "yang_2014": {
            "required_top_length": needed(forms.yang_2014_top_length(barricade, target)),
            "safety_factor": forms.yang_2014_safety_factor(barricade, length),
        },
        "li_aubertin": {
            "required_top_length": needed(forms.li_aubertin_top_length(barricade, target)),
            "safety_factor": forms.li_aubertin_safety_factor(barricade, length),
            "rectangle_length": forms.li_aubertin_length(barricade, target),
        },
        "belem": belem,
    }


def side_by_side(results: Summary) -> list[dict[str, str]]:
    """One line a method."""
    rectangle = METRES.show_at_least(results["li_aubertin"]["rectangle_length"])
    notes = {
        "yang_2017": f"the top governs above δ = {results['yang_2017']['critical_angle']:.1f}°",
        "yang_2014": "sliding only",
        "li_aubertin": f"sliding only, as a {rectangle} rectangle",
        "belem": "a fit that ignores the materials" if results["belem"] else "needs fill.height",
    }
    listed = [("Zhai 2021 (eqs. 6.6, 6.27)", results, "the answer above")]
    listed += [(name, results[key], notes[key]) for key, name in NAMES.items()]
    return [
        {
            "Method": name,
            "Top length needed": requirement(by_method["required_top_length"], METRES) if by_method else DOES_NOT_APPLY,
            "Safety factor": factor(by_method["safety_factor"]) if by_method else "",
            "Note": note,
        }
        for name, by_method, note in listed
    ]
