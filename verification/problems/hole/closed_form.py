"""A hole case by Kirsch's and Salençon's solutions."""

from dataclasses import asdict
from typing import Any

import numpy as np

from analytical import NoSolutionError
from analytical import hole as forms
from verification.case.units import KILOPASCALS, METRES
from verification.problems.hole.case import HoleCase
from verification.reporting.outcome import Chart, Outcome, Profile, Row
from verification.reporting.words import requirement

_NAMES = {
    "salencon": "Salençon, with axial yield",
    "salencon_without_axial_yield": "Salençon, axial stress elastic",
    "kirsch": "Kirsch, elastic",
}
CHART = Chart("Inward displacement (m)", {name: f"{key}.displacement" for key, name in _NAMES.items()})


def _fields(hole: forms.Hole, strength: forms.Strength | None, radius: Any, angle: float) -> dict[str, forms.Field]:
    elastic = {"kirsch": forms.kirsch(hole, radius, angle)}
    if strength is None:
        return elastic
    return {
        "salencon": forms.salencon(hole, strength, radius),
        "salencon_without_axial_yield": forms.salencon(hole, strength, radius, axial_yield=False),
        **elastic,
    }


def calc(case: HoleCase) -> Outcome:
    """Answer by the closed forms alone."""
    rock = case.rock
    wall = case.geometry.radius
    angle = case.output.angle
    radius = case.output.radius or wall
    hole = forms.Hole(
        radius=wall, **case.load.model_dump(), youngs_modulus=rock.youngs_modulus, poisson_ratio=rock.poisson_ratio
    )
    strength = None
    edge = None
    support = None
    rows = []
    notes = []
    if rock.cohesion is not None and rock.friction_angle is not None:
        dilation = min(rock.dilation_angle, rock.friction_angle)
        strength = forms.Strength(cohesion=rock.cohesion, friction_angle=rock.friction_angle, dilation_angle=dilation)
        try:
            edge = float(forms.plastic_radius(hole, strength))
            support = max(float(forms.yield_pressure(hole, strength)), 0)
        except NoSolutionError as error:
            strength = None
            notes.append(f"Only the elastic solution is given, and the rock may well yield: {error}.")
        else:
            rows = [
                Row("Radius of the plastic zone", METRES.show(edge, 4) if edge > wall else "none", "closed form"),
                Row("Internal pressure that prevents yield", requirement(support, KILOPASCALS, 4), "closed form"),
            ]

    results = {key: asdict(field) for key, field in _fields(hole, strength, radius, angle).items()}
    name, leading = next(iter(results.items()))
    if np.abs(next(iter(_fields(hole, strength, wall, angle).values())).displacement) > 0.1 * wall:
        notes.append("The wall moves by more than a tenth of the radius; the solutions are for small strains.")
    where = "The wall" if radius == wall else f"At a radius of {METRES.show(radius, 4)}, the rock"
    moved = f"{1e3 * abs(leading['displacement']):.4g} mm {'inward' if leading['displacement'] >= 0 else 'outward'}"
    return Outcome(
        headline=f"{where} moves {moved} ({_NAMES[name]}).",
        rows=rows,
        side_by_side=[
            {
                "Method": _NAMES[key],
                **{
                    part.capitalize(): KILOPASCALS.show(round(each[f"{part}_stress"], 6) + 0.0, 5)
                    for part in ("radial", "hoop", "axial")
                },
                "Inward": f"{1e3 * each['displacement']:.5g} mm",
            }
            for key, each in results.items()
        ],
        closed_form={**leading, "plastic_radius": edge, "yield_pressure": support, **dict.fromkeys(_NAMES), **results},
        warnings=notes,
        profiles=lambda: [_profile(hole, strength, edge or wall, angle)],
    )


def _profile(hole: forms.Hole, strength: forms.Strength | None, edge: float, angle: float) -> Profile:
    radii = np.unique([*np.geomspace(hole.radius, 4 * edge, 80), edge])
    fields = _fields(hole, strength, radii, angle)
    fields.pop("salencon_without_axial_yield", None)
    curves = {
        f"{key}_{part}": getattr(each, f"{part}_stress") for key, each in fields.items() for part in ("radial", "hoop")
    }
    caption = f"At {angle:g}° from the x axis."
    return Profile(
        "profile", "Stresses along a radius", caption, {"radius": radii, **curves}, "Radius (m)", "Stress (kPa)"
    )
