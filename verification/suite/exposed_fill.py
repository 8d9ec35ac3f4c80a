"""The 24 blocks of exposed fill that Wang et al. 2020, section 4.4, solved with FLAC3D."""

from functools import partial

from verification.problems.exposed_fill.case import ExposedFillCase
from verification.problems.exposed_fill.closed_form import required_cohesions
from verification.problems.exposed_fill.run import onset
from verification.reporting.outcome import Progress
from verification.suite.cases import case_of
from verification.suite.check import Check, Line, Source
from verification.suite.thesis import LOCAL_TOLERANCE

# The paper prints no cohesion. It reports that FLAC3D's blocks stand at that of its eq. 19.
_WANG = Source("Wang et al. 2020, eq. 19, corrected")

# In m and degrees.
HEIGHTS = (16, 20, 24, 30, 40, 50)
ANGLES = (25, 30, 35, 40)


def block(height: float, friction_angle: float) -> ExposedFillCase:
    """One of the paper's blocks, 10 m by 10 m in plan. The height is in m, and the angle in degrees."""
    fill = {"unit_weight": 18, "friction_angle": friction_angle, "youngs_modulus": 3e5, "poisson_ratio": 0.3}
    return case_of(ExposedFillCase, {"geometry": {"height": height, "length": 10, "width": 10}, "fill": fill})


def _measure(height: int, angle: int, progress: Progress) -> list[Line]:
    case = block(height, angle)
    outcome = onset(case, None, None, progress)
    wedge = required_cohesions(case)
    assert outcome.numerical
    search = outcome.numerical["onset"]
    body = outcome.numerical["sliding_body"]
    note = f"Mitchell's wedge needs {wedge['mitchell']:.3g} kPa."
    if search["criterion"]:
        note = f"By {search['criterion'].replace('_', ' ')}. {note}"
    angle_note = f"It slides on {body['slip_angle']:.0f}°." if body and body["slip_angle"] is not None else ""
    within = partial(_WANG.within, reference=wedge["wang"], share=LOCAL_TOLERANCE, unit="kPa")
    return [
        within("Required cohesion", search["value"], note=note),
        within("Cohesion at the displacement jump", search["displacement_jump"], note=angle_note),
    ]


CHECKS = [
    Check(
        f"wang/{height}m-{angle}",
        f"Exposed fill, {height} m high at {angle}°",
        partial(_measure, height, angle),
        "comparison",
        full=True,
    )
    for height in HEIGHTS
    for angle in ANGLES
]
