"""Stresses in a filled stope, and fill with one face exposed."""

import math

import numpy as np
from scipy.optimize import brentq

from .sketch import DARK_FILL, FILL, SLIP, P, Sketch, arc, box, polar

FLOOR = 8
SURFACE = 54
HALF = 16


def _filled_stope(sketch: Sketch, centre: float) -> tuple[float, float]:
    left = centre - HALF
    right = centre + HALF
    sketch.area(box(left, FLOOR, right, SURFACE), FILL)
    sketch.face([P(left, SURFACE + 2), P(left, FLOOR), P(right, FLOOR), P(right, SURFACE + 2)])
    sketch.dimension(P(left, SURFACE + 2), P(right, SURFACE + 2), "$2B$", "above", at=SURFACE + 5)
    return left, right


def _flat_slice(sketch: Sketch) -> None:
    left, right = _filled_stope(sketch, 28)
    sketch.area(box(left, 27, right, 30), DARK_FILL)
    sketch.pressure(P(left + 4, 30), P(right - 4, 30), 4, 4, 9)
    sketch.label(P(28, 34), r"$\sigma_v$", "above")
    for x, inward in ((left, 1), (right, -1)):
        sketch.arrow(P(x - 6 * inward, 28.5), P(x, 28.5))
        sketch.label(P(x - 4.5 * inward, 28.5), r"$\sigma_h$", "below")
        sketch.arrow(P(x + inward, 24), P(x + inward, 33))
        sketch.label(P(x + 6 * inward, 24), r"$\sigma_h\,\tan\delta$", "below")
    sketch.dimension(P(left, FLOOR), P(left, SURFACE), "$H$", "left", at=4)
    sketch.dimension(P(right, 30), P(right, SURFACE), "$y$", "right", at=right + 4.5)
    sketch.note(P(28, 2.5), "(a) Flat slice")


def _arc_element(sketch: Sketch) -> None:
    middle = 82
    opening = 36
    _, right = _filled_stope(sketch, middle)
    radius = HALF / math.sin(math.radians(opening))
    # The paper's arc is highest at the centre line.
    centre = P(middle, 11)
    lower = arc(centre, radius, 90 - opening, 90 + opening)
    sketch.area([*lower, *(p + 2.5j for p in reversed(lower))], DARK_FILL)
    sketch.guide(P(middle, FLOOR), P(middle, SURFACE + 2), style="-.")
    sketch.dot(centre)
    wall = lower[-1]
    sketch.arrow(centre, wall, width=0.8)
    sketch.label((centre + wall) / 2, r"$\xi\kappa B$", "below left")
    sketch.angle(centre, 90, 90 + opening, 8, r"$\omega_w$")
    for turn in (-20, -10, 0, 10, 20):
        sketch.arrow(centre + 2.5j + polar(radius + 4.5, 90 + turn), centre + 2.5j + polar(radius, 90 + turn), width=1)
    sketch.label(centre + polar(radius + 9.5, 100), r"$\sigma_1$")
    point = centre + polar(radius, 63)
    sketch.dot(point)
    sketch.guide(point, P(point.real, 21.3))
    sketch.dimension(P(middle, 22), P(point.real, 22), "$x$", "below")
    sketch.dimension(point, P(right, SURFACE), "$y$", "right", at=right + 4.5)
    sketch.label(point + P(-0.5, -2.5), "$(x, y)$", "left")
    sketch.note(P(middle, 2.5), "(b) Arc element")


def stope() -> Sketch:
    """Arching in a stope, on a flat slice and on an arc."""
    return Sketch.of_panels(110, 64, _flat_slice, _arc_element)


def _block(sketch: Sketch) -> None:
    # A side face lies in the page, so that β and H* are seen true.
    back = 12
    face = 36
    floor = 11
    top = 61
    rise = 57.5
    away = polar(14, 35)
    gradient = math.tan(math.radians(rise))
    toe = P(face, floor)
    heel = P(back, floor + (face - back) * gradient)
    front = P(face, top)
    rear = P(back, top)
    sketch.area(box(back, floor, face, top), FILL)
    sketch.area([toe, toe + away, front + away, front], DARK_FILL)
    sketch.area([rear, front, front + away, rear + away], "#e6ecf1")
    sketch.face([rear, P(back, floor), toe])
    sketch.slip(heel, toe, toe + away)
    sketch.angle(toe, 180 - rise, 180, 4.5, r"$\beta$", SLIP)
    sketch.note(P(21, 19.5), r"$\beta = 45° + \varphi/2$", colour=SLIP)
    middle = (toe + heel) / 2
    sketch.dimension(middle, P(middle.real, top), "$H^*$", "left")
    sketch.dimension(P(back, floor), rear, "$H$", "left", at=7)
    sketch.dimension(P(back, floor), toe, "$W$", "below", at=7.5)
    sketch.dimension(rear + 2.5j, rear + away + 2.5j, "$L$", "above left")
    for corner in (rear, rear + away):
        sketch.guide(corner, corner + 3.2j)
    sketch.note(front + away / 2 - 10j, "exposed\nface")
    sketch.note(P(30, top - 2.3), "side face")
    spot = P(31, 38)
    sketch.dot(spot)
    sketch.arrow(spot - away * 0.45, spot, width=2)
    sketch.label(spot + P(-2, -1.8), "$P$", "below")
    sketch.arrow(spot, spot + 9j, width=2)
    sketch.label(spot + P(-0.5, 9), "$P\\,\\tan\\delta$\nand $r_b c$", "above")
    sketch.note(P(41, 10.5), r"$H^* = H - (W\,\tan\beta)/2$", "right")
    sketch.note(P(27, 2), "(a) Sliding wedge")


def _curved_surface(sketch: Sketch) -> None:
    origin = P(76, 11)
    length = 20
    height = 50
    b = 4.13
    c = brentq(lambda c: c * math.log1p(height / c) - length * math.log(b), 1, 1000)
    curve = [origin + P(x, c * (b ** (x / c) - 1)) for x in np.linspace(0, length, 80)]
    corner = origin + P(length, height)
    rim = origin + height * 1j
    sketch.area([origin, origin + length, corner, rim], FILL)
    sketch.area([*curve, rim], DARK_FILL, "none")
    sketch.line([rim, corner])
    sketch.face([rim, origin, origin + length, corner])
    sketch.slip(*curve)

    point = curve[40]
    slope = math.degrees(math.atan(math.log(b) * (1 + (point - origin).imag / c)))
    sketch.dimension(P(origin.real, point.imag), point, "$L(y)$", "above")
    sketch.guide(point, point + 6)
    sketch.angle(point, 0, slope, 3, "")
    sketch.label(point + P(2.6, 2.3), r"$\alpha(y)$", "right")
    sketch.dot(point)
    sketch.dimension(origin, P(origin.real, point.imag), "$y$", "left", at=origin.real - 4.5)
    sketch.arrow(origin + P(-7, 33), origin + 33j)
    sketch.label(origin + P(-7, 33), r"$\sigma_h$", "left")
    sketch.dimension(origin + length, corner, "$H$", "right", at=corner.real + 4.5)
    sketch.dimension(rim, corner, "$L$", "above", at=rim.imag + 3)
    sketch.arrow(origin - 3.5j, origin + P(8, -3.5), width=0.8)
    sketch.guide(origin, origin - 4.2j)
    sketch.label(origin + P(8, -3.5), "$x$", "right")
    sketch.note(origin + P(-1, -2), "(0, 0)", "below left")
    sketch.note(corner + 1, "$(L, H)$", "above right")
    sketch.note(P(86, 2), "(b) View on the exposed face")


def exposed_fill() -> Sketch:
    """The two sliding bodies of exposed fill."""
    return Sketch.of_panels(110, 74, _block, _curved_surface)
