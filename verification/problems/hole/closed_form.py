"""A hole case by Kirsch's and Salençon's solutions."""

from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from analytical import NoSolutionError
from analytical import hole as forms
from verification.case.units import KILOPASCALS, METRES
from verification.problems.hole.case import HoleCase, Rock
from verification.reporting.outcome import Chart, Outcome, Profile, Row
from verification.reporting.words import requirement

_NAMES = {
    "salencon": "Salençon, with axial yield",
    "salencon_without_axial_yield": "Salençon, axial stress elastic",
    "kirsch": "Kirsch, elastic",
}
CHART = Chart("Inward displacement (m)", {name: f"{key}.displacement" for key, name in _NAMES.items()})


def _fields(
    hole: forms.Hole, strength: forms.Strength | None, radius: float | NDArray[np.float64], angle: float
) -> dict[str, forms.Field]:
    """Each solution that applies, by its key. The first one leads."""
    elastic = {"kirsch": forms.kirsch(hole, radius, angle)}
    if strength is None:
        return elastic
    return {
        "salencon": forms.salencon(hole, strength, radius),
        "salencon_without_axial_yield": forms.salencon(hole, strength, radius, axial_yield=False),
        **elastic,
    }


def _strength(rock: Rock) -> forms.Strength | None:
    if rock.cohesion is None or rock.friction_angle is None:
        return None
    dilation = min(rock.dilation_angle, rock.friction_angle)
    return forms.Strength(cohesion=rock.cohesion, friction_angle=rock.friction_angle, dilation_angle=dilation)


def stress_words(stress: float) -> str:
    """A stress in kPa, with no rounding noise and no minus sign on a zero."""
    return KILOPASCALS.show(round(stress, 6) + 0.0, 5)


def plastic_radius_words(plastic_radius: float, wall_radius: float) -> str:
    """How far the plastic zone reaches, from radii in m."""
    return METRES.show(plastic_radius, 4) if plastic_radius > wall_radius else "none"


def calc(case: HoleCase) -> Outcome:
    """Answer by the closed forms alone."""
    rock = case.rock
    wall = case.geometry.radius
    angle = case.output.angle
    radius = case.output.radius or wall
    hole = forms.Hole(
        radius=wall, **case.load.model_dump(), youngs_modulus=rock.youngs_modulus, poisson_ratio=rock.poisson_ratio
    )
    strength = _strength(rock)
    plastic_radius = None
    yield_pressure = None
    rows = []
    warnings = []
    if strength:
        try:
            plastic_radius = float(forms.plastic_radius(hole, strength))
            yield_pressure = max(float(forms.yield_pressure(hole, strength)), 0)
        except NoSolutionError as error:
            strength = None
            warnings.append(f"Only the elastic solution is given, and the rock may well yield: {error}.")
        else:
            support = requirement(yield_pressure, KILOPASCALS, 4)
            rows = [
                Row("Radius of the plastic zone", plastic_radius_words(plastic_radius, wall), "closed form"),
                Row("Internal pressure that prevents yield", support, "closed form"),
            ]

    by_method = {key: asdict(field) for key, field in _fields(hole, strength, radius, angle).items()}
    leading = next(iter(by_method))
    if np.abs(_fields(hole, strength, wall, angle)[leading].displacement) > 0.1 * wall:
        warnings.append("The wall moves by more than a tenth of the radius; the solutions are for small strains.")
    where = "The wall" if radius == wall else f"At a radius of {METRES.show(radius, 4)}, the rock"
    displacement = by_method[leading]["displacement"]
    direction = "inward" if displacement >= 0 else "outward"
    return Outcome(
        headline=f"{where} moves {1e3 * abs(displacement):.4g} mm {direction} ({_NAMES[leading]}).",
        rows=rows,
        side_by_side=[
            {
                "Method": _NAMES[key],
                "Radial": stress_words(field["radial_stress"]),
                "Hoop": stress_words(field["hoop_stress"]),
                "Axial": stress_words(field["axial_stress"]),
                "Inward": f"{1e3 * field['displacement']:.5g} mm",
            }
            for key, field in by_method.items()
        ],
        closed_form={
            **by_method[leading],
            "plastic_radius": plastic_radius,
            "yield_pressure": yield_pressure,
            **dict.fromkeys(_NAMES),
            **by_method,
        },
        warnings=warnings,
        profiles=lambda: [_profile(hole, strength, plastic_radius or wall, angle)],
    )


def _profile(hole: forms.Hole, strength: forms.Strength | None, plastic_radius: float, angle: float) -> Profile:
    radii = np.unique([*np.geomspace(hole.radius, 4 * plastic_radius, 80), plastic_radius])
    fields = _fields(hole, strength, radii, angle)
    fields.pop("salencon_without_axial_yield", None)
    columns: dict[str, float | NDArray[np.float64]] = {"radius": radii}
    for key, field in fields.items():
        columns[f"{key}_radial"] = field.radial_stress
        columns[f"{key}_hoop"] = field.hoop_stress
    caption = f"At {angle:g}° from the x axis."
    return Profile("profile", "Stresses along a radius", caption, columns, "Radius (m)", "Stress (kPa)")
