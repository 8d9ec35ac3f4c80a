"""Built barricades: slabs and timbers."""

import numpy as np

from .sheet import GUIDE, INK, SHOTCRETE, SLIP, WASTE, P, Sheet, box

SLAB = "#d6d6d6"


def _pin(s: Sheet, at: P, way: P) -> None:
    """A simple support, its base towards `way`."""
    s.area([at, at + way * P(2, 1.2), at + way * P(2, -1.2)], "white")
    s.face([at + way * P(2, -1.6), at + way * P(2, 1.6)], 1.2)


def _yield_lines(s: Sheet) -> None:
    left = 12
    bottom = 49
    right = 48
    top = 72
    s.area(box(left, bottom, right, top), SLAB)
    s.face([P(left, top), P(left, bottom)])
    s.line([P(right - 0.8, bottom), P(right - 0.8, top)], INK, 1, "--")
    # A clamped edge pushes the junction of the yield lines away from itself.
    west = P(left + 14, 60.5)
    east = P(right - 10, 60.5)
    s.slip(P(left, top), west, P(left, bottom))
    s.slip(P(right, top), east, P(right, bottom))
    s.slip(west, east)
    s.note(P(31, 66), "yield lines", colour=SLIP)
    s.note(P(left + 0.3, 60.5), "clamped", "right")
    s.note(P(right + 0.3, 60.5), "simply\nsupported", "right")
    s.dimension(P(left, bottom), P(right, bottom), "$L_d$", "below", at=bottom - 2.5)
    s.dimension(P(left, bottom), P(left, top), "$H_d$", "left", at=left - 4.5)
    s.note(P(30, 40.5), "(a) Wall in elevation")


def _section(s: Sheet) -> None:
    left = 83
    bottom = 49
    right = 87
    top = 72
    s.area(box(left, bottom, right, top), SLAB)
    s.face([P(73, bottom), P(96, bottom)])
    s.face([P(96, top), P(73, top)])
    s.pressure(P(left, bottom + 1), P(left, top - 1), 6, 6, 8)
    s.label(P(left - 6, 60.5), "$w$", "left")
    s.dimension(P(left, bottom), P(right, bottom), "$t$", "below", at=bottom - 3.3)
    s.note(P(85, 40.5), "(b) Wall in section")


def _timber(s: Sheet) -> None:
    left = 5
    right = 43
    level = 21
    sag = 4
    s.area(box(left, level, right, level + 2.5), WASTE)
    s.pressure(P(left, level + 2.5), P(right, level + 2.5), 4, 4, 11)
    s.note(P(24, level + 6.5), "line load", "above")
    # The elastic line of a simply supported beam under a uniform load.
    shape = [P(left + u * (right - left), level - sag * 3.2 * (u - 2 * u**3 + u**4)) for u in np.linspace(0, 1, 60)]
    s.line(shape, GUIDE, 1.3, "--")
    s.dimension(P(24, level), P(24, level - sag), "$D$", "right")
    _pin(s, P(left, level), -1j)
    _pin(s, P(right, level), -1j)
    s.dimension(P(left, level - 3.5), P(right, level - 3.5), "$L$", "below", at=11.5)
    s.area(box(50, 19, 57, 23.5), WASTE)
    s.arrow(P(53.5, 27.5), P(53.5, 23.5), width=1)
    s.dimension(P(50, 19), P(57, 19), "$b$", "below", at=16.5)
    s.dimension(P(57, 19), P(57, 23.5), "$t$", "right", at=59.5)
    s.note(P(30, 2.5), "(c) Timber and its cross-section")


def _punching(s: Sheet) -> None:
    left = 77
    bottom = 17
    right = 92
    top = 27
    gap = 4.5
    s.area(box(68, 6, 105, 36), SLAB, "none")
    s.area(box(left, bottom, right, top), SHOTCRETE)
    s.note(P(84.5, 22), "loaded patch")
    perimeter = box(left - gap, bottom - gap, right + gap, top + gap)
    s.slip(*perimeter, perimeter[0])
    s.label(P(78, top + gap), "$b_0$", "above", SLIP)
    s.dimension(P(left, bottom), P(right, bottom), "$c_1$", "below", at=10.3)
    s.dimension(P(right, bottom), P(right, top), "$c_2$", "right", at=99.5)
    s.dimension(P(85, top), P(85, top + gap), "$d/2$", "right")
    s.note(P(85, 2.5), "(d) Punching")


def walls() -> Sheet:
    s = Sheet(110, 76)
    for panel in (_yield_lines, _section, _timber, _punching):
        panel(s)
    return s
