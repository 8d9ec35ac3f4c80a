"""Built barricades: slabs and timbers."""

import numpy as np

from .sketch import GUIDE, INK, SHOTCRETE, SLIP, WASTE, P, Sketch, box

SLAB = "#d6d6d6"


def _pin(sketch: Sketch, at: P, way: P) -> None:
    """A simple support, its base towards `way`."""
    sketch.area([at, at + way * P(2, 1.2), at + way * P(2, -1.2)], "white")
    sketch.face([at + way * P(2, -1.6), at + way * P(2, 1.6)], 1.2)


def _yield_lines(sketch: Sketch) -> None:
    left = 12
    bottom = 49
    right = 48
    top = 72
    sketch.area(box(left, bottom, right, top), SLAB)
    sketch.face([P(left, top), P(left, bottom)])
    sketch.line([P(right - 0.8, bottom), P(right - 0.8, top)], INK, 1, "--")
    # A clamped edge pushes the junction of the yield lines away from itself.
    west = P(left + 14, 60.5)
    east = P(right - 10, 60.5)
    sketch.slip(P(left, top), west, P(left, bottom))
    sketch.slip(P(right, top), east, P(right, bottom))
    sketch.slip(west, east)
    sketch.note(P(31, 66), "yield lines", colour=SLIP)
    sketch.note(P(left + 0.3, 60.5), "clamped", "right")
    sketch.note(P(right + 0.3, 60.5), "simply\nsupported", "right")
    sketch.dimension(P(left, bottom), P(right, bottom), "$L_d$", "below", at=bottom - 2.5)
    sketch.dimension(P(left, bottom), P(left, top), "$H_d$", "left", at=left - 4.5)
    sketch.note(P(30, 40.5), "(a) Wall in elevation")


def _section(sketch: Sketch) -> None:
    left = 83
    bottom = 49
    right = 87
    top = 72
    sketch.area(box(left, bottom, right, top), SLAB)
    sketch.face([P(73, bottom), P(96, bottom)])
    sketch.face([P(96, top), P(73, top)])
    sketch.pressure(P(left, bottom + 1), P(left, top - 1), 6, 6, 8)
    sketch.label(P(left - 6, 60.5), "$w$", "left")
    sketch.dimension(P(left, bottom), P(right, bottom), "$t$", "below", at=bottom - 3.3)
    sketch.note(P(85, 40.5), "(b) Wall in section")


def _timber(sketch: Sketch) -> None:
    left = 5
    right = 43
    level = 21
    sag = 4
    sketch.area(box(left, level, right, level + 2.5), WASTE)
    sketch.pressure(P(left, level + 2.5), P(right, level + 2.5), 4, 4, 11)
    sketch.note(P(24, level + 6.5), "line load", "above")
    # The elastic line of a simply supported beam under a uniform load.
    shape = [P(left + u * (right - left), level - sag * 3.2 * (u - 2 * u**3 + u**4)) for u in np.linspace(0, 1, 60)]
    sketch.line(shape, GUIDE, 1.3, "--")
    sketch.dimension(P(24, level), P(24, level - sag), "$D$", "right")
    _pin(sketch, P(left, level), -1j)
    _pin(sketch, P(right, level), -1j)
    sketch.dimension(P(left, level - 3.5), P(right, level - 3.5), "$L$", "below", at=11.5)
    sketch.area(box(50, 19, 57, 23.5), WASTE)
    sketch.arrow(P(53.5, 27.5), P(53.5, 23.5), width=1)
    sketch.dimension(P(50, 19), P(57, 19), "$b$", "below", at=16.5)
    sketch.dimension(P(57, 19), P(57, 23.5), "$t$", "right", at=59.5)
    sketch.note(P(30, 2.5), "(c) Timber and its cross-section")


def _punching(sketch: Sketch) -> None:
    left = 77
    bottom = 17
    right = 92
    top = 27
    gap = 4.5
    sketch.area(box(68, 6, 105, 36), SLAB, "none")
    sketch.area(box(left, bottom, right, top), SHOTCRETE)
    sketch.note(P(84.5, 22), "loaded patch")
    perimeter = box(left - gap, bottom - gap, right + gap, top + gap)
    sketch.slip(*perimeter, perimeter[0])
    sketch.label(P(78, top + gap), "$b_0$", "above", SLIP)
    sketch.dimension(P(left, bottom), P(right, bottom), "$c_1$", "below", at=10.3)
    sketch.dimension(P(right, bottom), P(right, top), "$c_2$", "right", at=99.5)
    sketch.dimension(P(85, top), P(85, top + gap), "$d/2$", "right")
    sketch.note(P(85, 2.5), "(d) Punching")


def walls() -> Sketch:
    """A wall, a timber and a punched slab."""
    return Sketch.of_panels(110, 76, _yield_lines, _section, _timber, _punching)
