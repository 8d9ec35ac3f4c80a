"""The waste rock barricade of Zhai 2021, chapter 6, and with shotcrete, chapter 5."""

from collections.abc import Sequence
from pathlib import Path

from verification.problems.barricade import closed_form, earlier_methods, refinement, shotcrete_forms
from verification.problems.barricade.case import BarricadeCase
from verification.problems.problem import Problem, on_demand
from verification.reporting.outcome import Chart, Outcome
from verification.studies.refinement import Refinement


def _calc_together(cases: Sequence[BarricadeCase]) -> list[Outcome]:
    return [
        shotcrete_forms.outcome(case, case.shotcrete, bare) if case.shotcrete else closed_form.outcome(case, bare)
        for case, bare in zip(cases, closed_form.summaries(cases), strict=True)
    ]


def _chart(case: BarricadeCase, command: str) -> Chart:
    if command == "run":
        lines = {"Load factor, computed here": "numerical.load_factor", "Safety factor, closed form": "safety_factor"}
        return Chart("Factor", lines)
    if command == "onset":
        return Chart("Onset of failure", {"Computed here": "numerical.onset.value", "Closed form": "onset"})
    if case.shotcrete:
        key = "required_shotcrete_cohesion"
        return Chart("Required shotcrete cohesion (kPa)", {"Calibrated": key, "Uncalibrated": f"uncalibrated.{key}"})
    others = {name: f"{key}.required_top_length" for key, name in earlier_methods.NAMES.items()}
    return Chart("Required top length (m)", {"Zhai 2021 (eqs. 6.6, 6.27)": "required_top_length", **others})


BARRICADE = Problem(
    case=BarricadeCase,
    examples={
        "barricade": Path(__file__).with_name("example.toml"),
        "shotcrete": Path(__file__).with_name("shotcrete.toml"),
    },
    calc=lambda case: _calc_together([case])[0],
    calc_together=_calc_together,
    chart=_chart,
    run=on_demand("verification.problems.barricade.run", "run"),
    onset=on_demand("verification.problems.barricade.onset", "onset"),
    refinement=Refinement(refinement.level, refinement.read),
    mesh=on_demand("verification.problems.barricade.as_model", "mesh"),
    as_model=on_demand("verification.problems.barricade.as_model", "tables"),
)
