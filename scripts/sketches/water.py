"""Water in barricades and in fill: seepage, consolidation and drainage."""

import math

import numpy as np

from .barricades import RUN, outline, toe_angles
from .sheet import DARK_FILL, FILL, GUIDE, INK, POND, WASTE, WATER, P, Sheet, box


def seepage() -> Sheet:
    s = Sheet(110, 45)
    base = 10
    height = 25
    head = 20.5
    tail = 6
    seep = 4.5
    toe, crest, far_crest, far_toe = corners = outline(P(11, base), height, 14)
    entry = toe + head * P(RUN, 1)
    shore = far_toe + tail * P(-RUN, 1)
    leaving = far_toe + (tail + seep) * P(-RUN, 1)
    for bank, foot, end in ((entry, toe, 2), (shore, far_toe, 108)):
        s.area([P(end, base), foot, bank, P(end, bank.imag)], POND, "none")
        s.line([bank, P(end, bank.imag)], WATER)
    s.area(corners, WASTE)
    s.face([P(2, base), P(108, base)])
    toe_angles(s, toe, far_toe)
    s.water_table(P(20, entry.imag))
    s.water_table(P(93, shore.imag))

    # The surface dips as it enters the slope, then follows Dupuit's parabola.
    h = head - 2
    knee = P(crest.real, base + h)
    inlet = [P(entry.real + u * (knee - entry).real, entry.imag - 2.9 * u + 0.9 * u**2) for u in np.linspace(0, 1, 12)]
    parabola = [
        P(knee.real + u * (leaving - knee).real, base + math.sqrt(h**2 - u * (h**2 - (tail + seep) ** 2)))
        for u in np.linspace(0, 1, 40)
    ]
    s.line([*inlet, *parabola, shore], WATER, 2)
    s.dot(leaving, WATER)
    s.note(P(55, 29.3), "free surface", colour=WATER)
    s.guide(crest, knee, style="--")
    s.dimension(P(knee.real, base), knee, "$h$", "left")
    s.arrow(P(54, 17), P(66, 17), WATER, 2.2)
    s.label(P(60, 17), "$Q$", "above", WATER)
    s.dimension(P(7, base), P(7, entry.imag), "$h_1$", "left")
    s.dimension(P(97, base), P(97, shore.imag), "$h_2$", "right")
    s.guide(leaving, P(97.7, leaving.imag))
    s.dimension(P(97, shore.imag), P(97, leaving.imag), "$a_0$", "right")
    s.guide(far_crest, P(103.7, crest.imag))
    s.dimension(P(103, base), P(103, crest.imag), "$H_d$", "right")
    s.dimension(crest, far_crest, "$L_{BT}$", "above", at=36.5)
    s.dimension(entry, shore, "$L$", "above", at=40.7)
    s.dimension(toe, far_toe, "$L_{BB}$", "below", at=5.5)
    s.note(P(2, 39), "width $L_d$ out of the page", "right")
    s.note(P(100.5, 6), "impervious base")
    return s


def filling() -> Sheet:
    s = Sheet(100, 62)
    left = 11
    right = 37
    base = 14
    surface = 49
    top = 56
    s.area(box(left, base, right, surface), FILL)
    s.face([P(left, top), P(left, base - 2)])
    s.face([P(right, base - 2), P(right, top)])
    s.area(box(left, base - 2, right, base), WASTE)
    for x in range(left + 3, right, 4):
        s.arrow(P(x, base + 1.5), P(x, base - 5), WATER)
    s.note(P(24, base - 5), "pervious base, $p = 0$", "below", WATER)
    s.arrow(P(24, surface), P(24, surface + 5))
    s.label(P(24, surface + 2.5), "$m$", "right")
    s.dimension(P(left, top), P(right, top), "$B$", "above", at=top + 1.5)
    s.dimension(P(left, base), P(left, surface), "$h$", "left", at=6)
    for x in (left + 1, right - 1):
        s.arrow(P(x, 32), P(x, 41))
    s.label(P(right - 1.3, 36), r"$K\sigma_v^{\prime}\,\tan\delta$", "left")
    s.arrow(P(17, base), P(17, 25), width=0.8)
    s.label(P(17, 24), "$x$", "right")
    s.note(P(24, 2.5), "(a) Stope during filling")

    origin = P(55, base)
    scale = 38
    height = surface - base
    s.guide(P(right + 2, surface), origin + height * 1j, style="--")
    depths = np.linspace(0, 1, 80)
    # Shapes only. Arching holds the total stress under the overburden, and p stays under both.
    curves = (
        (depths, GUIDE, "--"),
        ((1 - np.exp(-0.9 * depths)) / 0.9, INK, "-"),
        (0.62 * depths * (1 - depths**4), WATER, "-"),
    )
    for values, colour, style in curves:
        points = [origin + P(scale * value, height * (1 - depth)) for value, depth in zip(values, depths, strict=True)]
        s.line(points, colour, 2, style)
    s.arrow(origin, origin + 42, width=1)
    s.arrow(origin, origin + 42j, width=1)
    s.label(origin + 42j, "$x$", "above")
    s.label(origin + height * 1j, "$h$", "above left")
    s.label(origin, "0", "left")
    s.note(origin + P(38, -0.5), "stress", "below")
    s.label(origin + P(10, 11), "$p$", colour=WATER)
    s.label(origin + P(20, 5), r"$\sigma_v$")
    s.label(origin + P(24, 16), r"$\gamma\,(h - x)$", "right")
    s.note(P(75, 2.5), "(b) Profiles, schematic")
    return s


def _draining_stope(s: Sheet) -> None:
    left = 7
    right = 33
    floor = 12
    roof = 21
    table = 39
    surface = 52
    s.area(box(left, table, right, surface), FILL)
    s.area([P(left, floor), P(39, floor), P(39, roof), P(right, roof), P(right, table), P(left, table)], DARK_FILL)
    s.face([P(left, 55), P(left, floor), P(56, floor)])
    s.face([P(56, roof), P(right, roof), P(right, 55)])
    s.line([P(left, table), P(right, table)], WATER, 1.8)
    s.water_table(P(28, table))
    s.area(box(39, floor, 45, roof), WASTE)
    s.label(P(42, 16.5), "$K_b$")
    s.arrow(P(45, 14), P(55, 14), WATER, 2.2)
    s.note(P(50.5, 14.7), "outflow", "above", WATER)
    s.dimension(P(39, floor), P(45, floor), "$W_b$", "below", at=8.5)
    s.leader(P(45, 19), P(47, 25), r"face $l_a \times l_b$", "above")
    s.label(P(22.5, 46), r"unsaturated, $\gamma_u$")
    s.label(P(21, 18), r"saturated, $\gamma_s$")
    s.dimension(P(left, 55), P(right, 55), r"plan $L_A \times L_B$", "above", at=56.5)
    s.dimension(P(left, floor), P(left, surface), "$H$", "left", at=3.7)
    s.dimension(P(right, table), P(right, surface), "$H_{wt}$", "right", at=37.5)
    s.arrow(P(12, surface), P(12, 33), width=0.8)
    s.label(P(12, 35), "$h$", "right")
    for x in (left + 1, right - 1):
        s.arrow(P(x, 24), P(x, 32))
    s.label(P(right - 1.3, 28), r"$\delta,\ c$", "left")
    s.note(P(28, 2.5), "(a) Draining stope")


def _staged_pour(s: Sheet) -> None:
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
    s.line([origin + p for p in fill], INK, 2)
    s.line([origin + p for p in saturated], WATER, 2)
    s.arrow(origin, origin + 45, width=1)
    s.arrow(origin, origin + 42j, width=1)
    s.label(origin + 44, "$t$", "below")
    s.note(origin + 42j, "height", "above")
    s.label(origin + P(36, 34), "$H$", "above")
    s.label(origin + P(37, 16), "$H - H_{wt}$", colour=WATER)
    s.note(origin + P(15, 17), "rest", "above")
    foot = origin + P(23, 13 * rate)
    s.guide(foot, foot + 4j * rate, foot + 4 * P(1, rate))
    s.label(foot + 2j * rate, "$v$", "left")
    s.note(foot + P(2, 4 * rate - 0.3), "1", "above")
    s.note(P(85, 2.5), "(b) Staged pour")


def drainage() -> Sheet:
    s = Sheet(110, 62)
    _draining_stope(s)
    _staged_pour(s)
    return s
