"""The 24 blocks of exposed fill that Wang et al. 2020, section 4.4, solved with FLAC3D."""

from functools import partial

from verification.problems.exposed_fill.case import ExposedFillCase
from verification.problems.exposed_fill.closed_form import required_cohesions
from verification.solves.answers import OnsetSearch, value_of
from verification.solves.exposed_fill import collapse_cohesion
from verification.solves.programme import SolveProgramme
from verification.suite.cases import case_of
from verification.suite.check import Check, FromSolves, Line, Source
from verification.suite.thesis import LOCAL_TOLERANCE

# The paper prints no cohesion. It reports that FLAC3D's blocks stand at that of its eq. 19.
_WANG = Source(
    "Wang et al. 2020, eq. 19, corrected",
    criterion="collapse: the bared block does not come to rest",
    setup="walls as strong as the fill; tension, dilation and cells not stated, and a case file's defaults here",
)

# In m and degrees.
HEIGHTS = (16, 20, 24, 30, 40, 50)
ANGLES = (25, 30, 35, 40)


def block(height: float, friction_angle: float) -> ExposedFillCase:
    """One of the paper's blocks, 10 m by 10 m in plan. The height is in m, and the angle in degrees."""
    fill = {"unit_weight": 18, "friction_angle": friction_angle, "youngs_modulus": 3e5, "poisson_ratio": 0.3}
    geometry = {"height": height, "length": 10, "width": 10}
    return case_of(ExposedFillCase, {"geometry": geometry, "fill": fill, "solver.bracket": 0.05})


def collapse(programme: SolveProgramme, case: ExposedFillCase) -> OnsetSearch | None:
    """The search for the cohesion under which a block collapses."""
    return programme.answer(collapse_cohesion, case, seconds=case.geometry.height)


def _compose(height: int, angle: int, programme: SolveProgramme) -> list[Line]:
    case = block(height, angle)
    found = collapse(programme, case)
    wedge = required_cohesions(case)
    note = f"Mitchell's wedge needs {wedge['mitchell']:.3g} kPa."
    if found:
        note = f"Stands at {found['stable_at']:.4g} and collapses at {found['failed_at']:.4g}. {note}"
    return [_WANG.within("Required cohesion", value_of(found), wedge["wang"], LOCAL_TOLERANCE, "kPa", note)]


CHECKS = [
    Check(
        f"wang/{height}m-{angle}",
        f"Exposed fill, {height} m high at {angle}°",
        FromSolves(partial(_compose, height, angle)),
        "comparison",
        full=True,
    )
    for height in HEIGHTS
    for angle in ANGLES
]
