"""What the thesis's figures of barricades share, with shotcrete and without."""

from dataclasses import replace

from verification.figures import solves
from verification.figures.from_answers import on_skin, verdict_words
from verification.figures.layout import Panel, SolveProgramme
from verification.problems.barricade.case import BarricadeCase
from verification.reporting.yield_legend import YIELD_LEGEND, yield_class

INTERFACE_ANGLE = "interface.friction_angle"
INTERFACE_ANGLE_LABEL = "Interface friction angle δ (°)"
TOP_LENGTH_LABEL = "Required top length LBT (m)"
STATE_CAPTION = (
    "The fill is on the left. The back half shows displacement, and the front half the yield state. The model controls "
    "the load's work and stops at the jump, so it does not show the metres that FLAC3D's run on to."
)
# The floor's friction angle over the waste rock's, up to which Rankine's stresses in a slope's toe come near slip.
_SLIPPERY = 0.45


def meshed_for_its_floor(case: BarricadeCase) -> BarricadeCase:
    """On a slippery floor, give a barricade's long top the default cells' length, which sliding does not notice.

    The toe of a slope at rest spreads on such a floor. Shorter cells show that, and then find no equilibrium.
    """
    if case.interface.friction_angle > _SLIPPERY * case.waste_rock.friction_angle:
        return case
    _, across, up = case.get("mesh.size")
    return case.changed({"mesh.size": [0.08 * case.geometry.height, across, up], "mesh.fewest_along": 8})


def state_panel(programme: SolveProgramme, case: BarricadeCase, title: str, flac3d_result: str) -> Panel:
    """The thesis's view of a barricade: displacement on the back half, and the yield state on the front half."""
    state = programme.answer(solves.barricade_state, case, seconds=20)
    maps = []
    if state:
        back_half = state["corners"]
        front_half = back_half[:, ::-1] * [1, -1, 1]
        displacement = on_skin("x displacement (mm)", back_half, 1e3 * state["displacement"][:, 0])
        yield_state = on_skin("Yield state", front_half, yield_class(state["yield_state"]))
        maps = [replace(displacement, own_scale=True), replace(yield_state, legend=YIELD_LEGEND)]
    title = f"{title}\nComputed here: {verdict_words(state)}\nFLAC3D, published: {flac3d_result}"
    return Panel(title, "Along the drift (m)", "Height (m)", maps=maps)
