"""Stresses in a filled stope, and fill with one face exposed."""

import math

import numpy as np
from scipy.optimize import brentq

from .sheet import DARK_FILL, FILL, SLIP, P, Sheet, arc, box, polar

FLOOR = 8
SURFACE = 54
HALF = 16


def _filled_stope(s: Sheet, centre: float) -> tuple[float, float]:
    left = centre - HALF
    right = centre + HALF
    s.area(box(left, FLOOR, right, SURFACE), FILL)
    s.face([P(left, SURFACE + 2), P(left, FLOOR), P(right, FLOOR), P(right, SURFACE + 2)])
    s.dimension(P(left, SURFACE + 2), P(right, SURFACE + 2), "$2B$", "above", at=SURFACE + 5)
    return left, right


def stope() -> Sheet:
    s = Sheet(110, 64)
    left, right = _filled_stope(s, 28)
    s.area(box(left, 27, right, 30), DARK_FILL)
    s.pressure(P(left + 4, 30), P(right - 4, 30), 4, 4, 9)
    s.label(P(28, 34), r"$\sigma_v$", "above")
    for x, inward in ((left, 1), (right, -1)):
        s.arrow(P(x - 6 * inward, 28.5), P(x, 28.5))
        s.label(P(x - 4.5 * inward, 28.5), r"$\sigma_h$", "below")
        s.arrow(P(x + inward, 24), P(x + inward, 33))
        s.label(P(x + 6 * inward, 24), r"$\sigma_h\,\tan\delta$", "below")
    s.dimension(P(left, FLOOR), P(left, SURFACE), "$H$", "left", at=4)
    s.dimension(P(right, 30), P(right, SURFACE), "$y$", "right", at=right + 4.5)
    s.note(P(28, 2.5), "(a) Flat slice")

    middle = 82
    opening = 36
    left, right = _filled_stope(s, middle)
    radius = HALF / math.sin(math.radians(opening))
    # The paper's arc is highest at the centre line.
    centre = P(middle, 11)
    lower = arc(centre, radius, 90 - opening, 90 + opening)
    s.area([*lower, *(p + 2.5j for p in reversed(lower))], DARK_FILL)
    s.guide(P(middle, FLOOR), P(middle, SURFACE + 2), style="-.")
    s.dot(centre)
    wall = lower[-1]
    s.arrow(centre, wall, width=0.8)
    s.label((centre + wall) / 2, r"$\xi\kappa B$", "below left")
    s.angle(centre, 90, 90 + opening, 8, r"$\omega_w$")
    for turn in (-20, -10, 0, 10, 20):
        s.arrow(centre + 2.5j + polar(radius + 4.5, 90 + turn), centre + 2.5j + polar(radius, 90 + turn), width=1)
    s.label(centre + polar(radius + 9.5, 100), r"$\sigma_1$")
    point = centre + polar(radius, 63)
    s.dot(point)
    s.guide(point, P(point.real, 21.3))
    s.dimension(P(middle, 22), P(point.real, 22), "$x$", "below")
    s.dimension(point, P(right, SURFACE), "$y$", "right", at=right + 4.5)
    s.label(point + P(-0.5, -2.5), "$(x, y)$", "left")
    s.note(P(middle, 2.5), "(b) Arc element")
    return s


def _block(s: Sheet) -> None:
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
    s.area(box(back, floor, face, top), FILL)
    s.area([toe, toe + away, front + away, front], DARK_FILL)
    s.area([rear, front, front + away, rear + away], "#e6ecf1")
    s.face([rear, P(back, floor), toe])
    s.slip(heel, toe, toe + away)
    s.angle(toe, 180 - rise, 180, 4.5, r"$\beta$", SLIP)
    s.note(P(21, 19.5), r"$\beta = 45° + \varphi/2$", colour=SLIP)
    middle = (toe + heel) / 2
    s.dimension(middle, P(middle.real, top), "$H^*$", "left")
    s.dimension(P(back, floor), rear, "$H$", "left", at=7)
    s.dimension(P(back, floor), toe, "$W$", "below", at=7.5)
    s.dimension(rear + 2.5j, rear + away + 2.5j, "$L$", "above left")
    for corner in (rear, rear + away):
        s.guide(corner, corner + 3.2j)
    s.note(front + away / 2 - 10j, "exposed\nface")
    s.note(P(30, top - 2.3), "side face")
    spot = P(31, 38)
    s.dot(spot)
    s.arrow(spot - away * 0.45, spot, width=2)
    s.label(spot + P(-2, -1.8), "$P$", "below")
    s.arrow(spot, spot + 9j, width=2)
    s.label(spot + P(-0.5, 9), "$P\\,\\tan\\delta$\nand $r_b c$", "above")
    s.note(P(41, 10.5), r"$H^* = H - (W\,\tan\beta)/2$", "right")
    s.note(P(27, 2), "(a) Sliding wedge")


def _curved_surface(s: Sheet) -> None:
    origin = P(76, 11)
    length = 20
    height = 50
    b = 4.13
    c = brentq(lambda c: c * math.log1p(height / c) - length * math.log(b), 1, 1000)
    curve = [origin + P(x, c * (b ** (x / c) - 1)) for x in np.linspace(0, length, 80)]
    corner = origin + P(length, height)
    rim = origin + height * 1j
    s.area([origin, origin + length, corner, rim], FILL)
    s.area([*curve, rim], DARK_FILL, "none")
    s.line([rim, corner])
    s.face([rim, origin, origin + length, corner])
    s.slip(*curve)

    point = curve[40]
    slope = math.degrees(math.atan(math.log(b) * (1 + (point - origin).imag / c)))
    s.dimension(P(origin.real, point.imag), point, "$L(y)$", "above")
    s.guide(point, point + 6)
    s.angle(point, 0, slope, 3, "")
    s.label(point + P(2.6, 2.3), r"$\alpha(y)$", "right")
    s.dot(point)
    s.dimension(origin, P(origin.real, point.imag), "$y$", "left", at=origin.real - 4.5)
    s.arrow(origin + P(-7, 33), origin + 33j)
    s.label(origin + P(-7, 33), r"$\sigma_h$", "left")
    s.dimension(origin + length, corner, "$H$", "right", at=corner.real + 4.5)
    s.dimension(rim, corner, "$L$", "above", at=rim.imag + 3)
    s.arrow(origin - 3.5j, origin + P(8, -3.5), width=0.8)
    s.guide(origin, origin - 4.2j)
    s.label(origin + P(8, -3.5), "$x$", "right")
    s.note(origin + P(-1, -2), "(0, 0)", "below left")
    s.note(corner + 1, "$(L, H)$", "above right")
    s.note(P(86, 2), "(b) View on the exposed face")


def exposed_fill() -> Sheet:
    s = Sheet(110, 74)
    _block(s)
    _curved_surface(s)
    return s
