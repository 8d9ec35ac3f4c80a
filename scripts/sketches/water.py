"""Water in barricades and in fill: seepage, consolidation and drainage."""

import math

import numpy as np

from .barricades import RUN, outline, toe_angles
from .sketch import DARK_FILL, FILL, GUIDE, INK, POND, WASTE, WATER, P, Sketch, box

# What the two panels of the filling sketch share.
_BASE = 14
_SURFACE = 49
_RIGHT_WALL = 37


def seepage() -> Sketch:
    """A dike with its free surface."""
    sketch = Sketch(110, 45)
    base = 10
    height = 25
    head = 20.5
    tail = 6
    seep = 4.5
    corners = outline(P(11, base), height, 14)
    toe, crest, far_crest, far_toe = corners
    entry = toe + head * P(RUN, 1)
    shore = far_toe + tail * P(-RUN, 1)
    leaving = far_toe + (tail + seep) * P(-RUN, 1)
    for bank, foot, end in ((entry, toe, 2), (shore, far_toe, 108)):
        sketch.area([P(end, base), foot, bank, P(end, bank.imag)], POND, "none")
        sketch.line([bank, P(end, bank.imag)], WATER)
    sketch.area(corners, WASTE)
    sketch.face([P(2, base), P(108, base)])
    toe_angles(sketch, toe, far_toe)
    sketch.water_table(P(20, entry.imag))
    sketch.water_table(P(93, shore.imag))

    # The surface dips as it enters the slope, then follows Dupuit's parabola.
    h = head - 2
    knee = P(crest.real, base + h)
    inlet = [P(entry.real + u * (knee - entry).real, entry.imag - 2.9 * u + 0.9 * u**2) for u in np.linspace(0, 1, 12)]
    parabola = [
        P(knee.real + u * (leaving - knee).real, base + math.sqrt(h**2 - u * (h**2 - (tail + seep) ** 2)))
        for u in np.linspace(0, 1, 40)
    ]
    sketch.line([*inlet, *parabola, shore], WATER, 2)
    sketch.dot(leaving, WATER)
    sketch.note(P(55, 29.3), "free surface", colour=WATER)
    sketch.guide(crest, knee, style="--")
    sketch.dimension(P(knee.real, base), knee, "$h$", "left")
    sketch.arrow(P(54, 17), P(66, 17), WATER, 2.2)
    sketch.label(P(60, 17), "$Q$", "above", WATER)
    sketch.dimension(P(7, base), P(7, entry.imag), "$h_1$", "left")
    sketch.dimension(P(97, base), P(97, shore.imag), "$h_2$", "right")
    sketch.guide(leaving, P(97.7, leaving.imag))
    sketch.dimension(P(97, shore.imag), P(97, leaving.imag), "$a_0$", "right")
    sketch.guide(far_crest, P(103.7, crest.imag))
    sketch.dimension(P(103, base), P(103, crest.imag), "$H_d$", "right")
    sketch.dimension(crest, far_crest, "$L_{BT}$", "above", at=36.5)
    sketch.dimension(entry, shore, "$L$", "above", at=40.7)
    sketch.dimension(toe, far_toe, "$L_{BB}$", "below", at=5.5)
    sketch.note(P(2, 39), "width $L_d$ out of the page", "right")
    sketch.note(P(100.5, 6), "impervious base")
    return sketch


def _rising_fill(sketch: Sketch) -> None:
    left = 11
    right = _RIGHT_WALL
    base = _BASE
    surface = _SURFACE
    top = 56
    sketch.area(box(left, base, right, surface), FILL)
    sketch.face([P(left, top), P(left, base - 2)])
    sketch.face([P(right, base - 2), P(right, top)])
    sketch.area(box(left, base - 2, right, base), WASTE)
    for x in range(left + 3, right, 4):
        sketch.arrow(P(x, base + 1.5), P(x, base - 5), WATER)
    sketch.note(P(24, base - 5), "pervious base, $p = 0$", "below", WATER)
    sketch.arrow(P(24, surface), P(24, surface + 5))
    sketch.label(P(24, surface + 2.5), "$m$", "right")
    sketch.dimension(P(left, top), P(right, top), "$B$", "above", at=top + 1.5)
    sketch.dimension(P(left, base), P(left, surface), "$h$", "left", at=6)
    for x in (left + 1, right - 1):
        sketch.arrow(P(x, 32), P(x, 41))
    sketch.label(P(right - 1.3, 36), r"$K\sigma_v^{\prime}\,\tan\delta$", "left")
    sketch.arrow(P(17, base), P(17, 25), width=0.8)
    sketch.label(P(17, 24), "$x$", "right")
    sketch.note(P(24, 2.5), "(a) Stope during filling")


def _filling_profiles(sketch: Sketch) -> None:
    origin = P(55, _BASE)
    scale = 38
    height = _SURFACE - _BASE
    sketch.guide(P(_RIGHT_WALL + 2, _SURFACE), origin + height * 1j, style="--")
    depths = np.linspace(0, 1, 80)
    # Shapes only. Arching holds the total stress under the overburden, and p stays under both.
    curves = (
        (depths, GUIDE, "--"),
        ((1 - np.exp(-0.9 * depths)) / 0.9, INK, "-"),
        (0.62 * depths * (1 - depths**4), WATER, "-"),
    )
    for values, colour, style in curves:
        points = [origin + P(scale * value, height * (1 - depth)) for value, depth in zip(values, depths, strict=True)]
        sketch.line(points, colour, 2, style)
    sketch.arrow(origin, origin + 42, width=1)
    sketch.arrow(origin, origin + 42j, width=1)
    sketch.label(origin + 42j, "$x$", "above")
    sketch.label(origin + height * 1j, "$h$", "above left")
    sketch.label(origin, "0", "left")
    sketch.note(origin + P(38, -0.5), "stress", "below")
    sketch.label(origin + P(10, 11), "$p$", colour=WATER)
    sketch.label(origin + P(20, 5), r"$\sigma_v$")
    sketch.label(origin + P(24, 16), r"$\gamma\,(h - x)$", "right")
    sketch.note(P(75, 2.5), "(b) Profiles, schematic")


def filling() -> Sketch:
    """Slurry that consolidates as it rises."""
    return Sketch.of_panels(100, 62, _rising_fill, _filling_profiles)


def _draining_stope(sketch: Sketch) -> None:
    left = 7
    right = 33
    floor = 12
    roof = 21
    table = 39
    surface = 52
    sketch.area(box(left, table, right, surface), FILL)
    sketch.area([P(left, floor), P(39, floor), P(39, roof), P(right, roof), P(right, table), P(left, table)], DARK_FILL)
    sketch.face([P(left, 55), P(left, floor), P(56, floor)])
    sketch.face([P(56, roof), P(right, roof), P(right, 55)])
    sketch.line([P(left, table), P(right, table)], WATER, 1.8)
    sketch.water_table(P(28, table))
    sketch.area(box(39, floor, 45, roof), WASTE)
    sketch.label(P(42, 16.5), "$K_b$")
    sketch.arrow(P(45, 14), P(55, 14), WATER, 2.2)
    sketch.note(P(50.5, 14.7), "outflow", "above", WATER)
    sketch.dimension(P(39, floor), P(45, floor), "$W_b$", "below", at=8.5)
    sketch.leader(P(45, 19), P(47, 25), r"face $l_a \times l_b$", "above")
    sketch.label(P(22.5, 46), r"unsaturated, $\gamma_u$")
    sketch.label(P(21, 18), r"saturated, $\gamma_s$")
    sketch.dimension(P(left, 55), P(right, 55), r"plan $L_A \times L_B$", "above", at=56.5)
    sketch.dimension(P(left, floor), P(left, surface), "$H$", "left", at=3.7)
    sketch.dimension(P(right, table), P(right, surface), "$H_{wt}$", "right", at=37.5)
    sketch.arrow(P(12, surface), P(12, 33), width=0.8)
    sketch.label(P(12, 35), "$h$", "right")
    for x in (left + 1, right - 1):
        sketch.arrow(P(x, 24), P(x, 32))
    sketch.label(P(right - 1.3, 28), r"$\delta,\ c$", "left")
    sketch.note(P(28, 2.5), "(a) Draining stope")


def _staged_pour(sketch: Sketch) -> None:
    origin = P(63, 12)
    rate = 1.7
    step = 0.1
    fill = [0j]
    saturated = [0j]
    for duration, speed in ((10, rate), (10, 0), (10, rate), (12, 0)):
        for _ in range(round(duration / step)):
            fill.append(fill[-1] + step * P(1, speed))
            # Shape only: the pour feeds the saturated zone, which drains in proportion to its head.
            saturated.append(saturated[-1] + step * P(1, 0.9 * speed - 0.06 * saturated[-1].imag))
    sketch.line([origin + p for p in fill], INK, 2)
    sketch.line([origin + p for p in saturated], WATER, 2)
    sketch.arrow(origin, origin + 45, width=1)
    sketch.arrow(origin, origin + 42j, width=1)
    sketch.label(origin + 44, "$t$", "below")
    sketch.note(origin + 42j, "height", "above")
    sketch.label(origin + P(36, 34), "$H$", "above")
    sketch.label(origin + P(37, 16), "$H - H_{wt}$", colour=WATER)
    sketch.note(origin + P(15, 17), "rest", "above")
    foot = origin + P(23, 13 * rate)
    sketch.guide(foot, foot + 4j * rate, foot + 4 * P(1, rate))
    sketch.label(foot + 2j * rate, "$v$", "left")
    sketch.note(foot + P(2, 4 * rate - 0.3), "1", "above")
    sketch.note(P(85, 2.5), "(b) Staged pour")


def drainage() -> Sketch:
    """A stope that drains through its barricade, and its levels over time."""
    return Sketch.of_panels(110, 62, _draining_stope, _staged_pour)
