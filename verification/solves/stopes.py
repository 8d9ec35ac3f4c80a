"""Fill in a stope: as it consolidates, once drained, and as it drains."""

import numpy as np

import fem
from verification.problems.drainage import model as drainage
from verification.problems.drainage.case import DrainageCase
from verification.problems.filling import model as filling
from verification.problems.filling.case import FillingCase
from verification.problems.stope import run as stopes
from verification.problems.stope.case import StopeCase
from verification.reporting.outcome import Progress
from verification.solves import answers
from verification.solves.answers import Failure, no_equilibrium


def consolidated(case: FillingCase, progress: Progress, offset: float = 0.0) -> answers.FillingProfile | Failure | None:
    """Up a stope at the end of filling, `offset` m from its centre line."""
    filled = filling.solve(case, progress)
    if filled.log.lost:
        return no_equilibrium(filled.log.lost)

    def read() -> answers.FillingProfile:
        heights = case.geometry.height * np.linspace(0, 1, 21) ** 1.5
        profile = filled.up_the_centre(heights, offset)
        return {
            "height": heights,
            "pore_pressure": profile["pore_pressure"],
            "vertical_stress": profile["vertical_stress"],
            "horizontal_stress": profile["horizontal_stress"],
            "effective_vertical_stress": profile["effective_vertical_stress"],
            "effective_horizontal_stress": profile["effective_horizontal_stress"],
        }

    return fem.on_root(fem.world(), read)


def arched(case: StopeCase, progress: Progress) -> answers.ArchedStresses | Failure | None:
    """The stresses in drained fill."""
    stages, _ = stopes.solve(case, progress)
    if stages.lost:
        return no_equilibrium(stages.lost)

    def read() -> answers.ArchedStresses:
        stress = stages.frames[-1].fields.in_cells["stress"]
        section = stages.section
        height = case.geometry.height
        # At the cells' own centres, since the one beside the wall is a shear band that nothing may be smoothed across.
        offsets = np.unique([0.0, *section.outlines()[..., 0].mean(axis=1).round(9)])
        depths = np.linspace(0, height, 21)
        grid = section.in_cells(stress, offsets[:, None], height - depths)
        return {
            "offset": offsets,
            "depth": depths,
            "vertical": grid[..., 2],
            "horizontal": grid[..., 0],
            "outlines": section.outlines(),
            "stress": stress[section.cells],
        }

    return fem.on_root(fem.world(), read)


def drained(case: DrainageCase, progress: Progress) -> answers.DrainageHistory | Failure | None:
    """On a stope's floor over time; and down its centre line at the case's output time."""
    pour = drainage.solve(case, progress)
    if pour.flow_lost:
        return Failure(failure=pour.flow_lost)
    if pour.log.lost:
        return no_equilibrium(pour.log.lost)
    assert pour.reported
    step, fields = pour.reported

    def read() -> answers.DrainageHistory:
        depth_shares = np.linspace(0, 1, 13)
        profile = drainage.down_the_centre(pour.log, fields, step.height, depth_shares * step.height)
        history = {key: np.array([row[key] for row in pour.history]) for key in pour.history[0]}
        return {
            "time": history["time"],
            "pore_pressure": history["pore_pressure"],
            "vertical_stress": history["vertical_stress"],
            "effective_vertical_stress": history["effective_vertical_stress"],
            "heights": (1 - depth_shares) * step.height,
            "pore_pressures": profile["pore_pressure"],
        }

    return fem.on_root(fem.world(), read)
