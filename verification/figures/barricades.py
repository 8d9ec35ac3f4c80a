"""What the thesis's figures of barricades share, with shotcrete and without."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from verification.case.vary import Limits
from verification.figures.agreement import against, sentences
from verification.figures.from_answers import on_skin, shear_map, verdict_words
from verification.figures.layout import AxesSettings, Layout, Panel, Series, computed, published
from verification.problems.barricade.case import BarricadeCase
from verification.solves.answers import BodyState, OnsetSearch, Side
from verification.solves.programme import SolveProgramme
from verification.solves.states import state_at
from verification.suite import thesis

INTERFACE_ANGLE = "interface.friction_angle"
INTERFACE_ANGLE_LABEL = "Interface friction angle δ (°)"
TOP_LENGTH_LABEL = "Required top length LBT (m)"
BY_THE_THESIS = "Each point is judged as the thesis judges it, by the state under the full load; a bar is its bracket."
VIEW = "The maps are computed here: half of the barricade, cut along its centre, with the fill on the left."
MAP_HEIGHT = 1.95
_RUNS_ON = (
    "A triangle never carried the full load. It is stopped at 0.2 m, or once a band has lasted, and FLAC3D's is not."
)


class Flac3dState(NamedTuple):
    """What the thesis says became of a barricade, and its largest displacement along the drift in mm."""

    words: str
    millimetres: float

    def __str__(self) -> str:
        moved = f"{self.millimetres:g} mm" if self.millimetres < 1000 else f"{self.millimetres / 1000:g} m"
        return f"(FLAC3D, published: {self.words} {moved})"


class DesignValue(NamedTuple):
    """The input that a figure steps through: its key, its symbol and unit, and the range of its search."""

    key: str
    symbol: str
    unit: str
    limits: Limits | None = None

    def shown(self, value: float) -> str:
        """As in a title."""
        return f"{self.symbol} = {value:.4g} {self.unit}"


def state_panels(title: str, state: BodyState | None, remark: str) -> list[Panel]:
    """The thesis's two views of a barricade, side by side: its displacement, and where it shears."""
    displacement = []
    shear = []
    if state:
        millimetres = 1e3 * state["displacement"][:, 0]
        displacement = [replace(on_skin("Along the drift (mm)", state["corners"], millimetres), own_scale=True)]
        shear = [shear_map(state["corners"], state["yield_state"], state["active_shear"])]
    return [
        Panel(f"{title}: {verdict_words(state)}\n{remark}", "x (m)", "z (m)", maps=displacement),
        Panel("Its shear\n", "x (m)", "z (m)", maps=shear),
    ]


def across_the_onset(
    case: BarricadeCase,
    design: DesignValue,
    flac3d: Mapping[float, Flac3dState],
    to_see: str,
    programme: SolveProgramme,
) -> Layout:
    """The thesis's own values, the nearest on any side of our onset that they leave out, and the curve of the jump."""
    found = thesis.search(programme, case, design.key, design.limits)
    states = {value: thesis.state(programme, case.changed({design.key: value})) for value in flac3d}
    remarks = {value: str(result) for value, result in flac3d.items()}
    ends: dict[Side, float] = {"stable": found["stable_at"], "failed": found["failed_at"]} if found else {}
    for side, value in ends.items():
        is_shown = any(state and state["verdict"] == side for state in states.values())
        if not is_shown and (end := state_at(found, side)):
            states[value] = end
            remarks[value] = f"(the nearest that {'stands' if side == 'stable' else 'fails'} here)"
    panels = [
        panel
        for value in sorted(states, reverse=True)
        for panel in state_panels(design.shown(value), states[value], remarks[value])
    ]
    label = f"{design.symbol} ({design.unit})"
    series = [*_jump_series(found, states), _flac3d_series(flac3d)]
    axes = AxesSettings(yscale="log")
    jump = Panel("The jump", label, "Largest displacement (mm)", series, axes=axes, whole_row=2.8)
    last_stable = max(flac3d)
    onset = ""
    moved = ""
    standing = states[last_stable]
    if standing and standing["carried"] >= 1:
        theirs = flac3d[last_stable].millimetres
        moved = f"Where that has moved {theirs:g} mm, ours has moved {1e3 * standing['farthest']:.3g}."
    if found and found["status"] == "found":
        subject = f"Failure starts here at {design.shown(found['value'])}, which"
        onset = against(found["value"], last_stable, f"FLAC3D's last stable {last_stable:g} {design.unit}", subject)
    return Layout([*panels, jump], sentences(to_see, onset, moved, VIEW, _RUNS_ON), height=MAP_HEIGHT)


def _jump_series(found: OnsetSearch | None, states: Mapping[float, BodyState | None]) -> Sequence[Series]:
    """Every barricade that was solved, by what became of it."""
    solved = {
        value: (state["verdict"] == "stable", state["carried"], state["farthest"])
        for value, state in states.items()
        if state
    }
    if found:
        results = zip(found["stood"], found["carried"], found["farthest"], strict=True)
        solved |= dict(zip(found["tried"], results, strict=True))
    kinds: dict[tuple[str, str], dict[float, float]] = {}
    for value, (stood, carried, farthest) in sorted(solved.items()):
        kind = ("Stands", "o") if stood else ("Yield coalesces", "D") if carried >= 1 else ("Stopped, failing", "^")
        kinds.setdefault(kind, {})[value] = 1e3 * farthest
    return [computed([*moved], [*moved.values()], name=name, marker=marker) for (name, marker), moved in kinds.items()]


def _flac3d_series(flac3d: Mapping[float, Flac3dState]) -> Series:
    return published("FLAC3D", list(flac3d), [state.millimetres for state in flac3d.values()], joined=True)
