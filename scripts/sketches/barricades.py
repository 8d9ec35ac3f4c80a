"""Waste rock barricades and the load that the fill puts on a barricade."""

import math

from .sheet import FILL, SHOTCRETE, SLIP, WASTE, WATER, P, Sheet, box

SLOPE = 37
RUN = 1 / math.tan(math.radians(SLOPE))


def outline(toe: P, height: float, top: float) -> tuple[P, P, P, P]:
    """The upstream toe, the two edges of the crest and the downstream toe."""
    crest = toe + height * P(RUN, 1)
    return toe, crest, crest + top, crest + top + height * P(RUN, -1)


def toe_angles(s: Sheet, toe: P, far_toe: P) -> None:
    s.angle(toe, 0, SLOPE, 5.5, r"$\alpha_1$")
    s.angle(far_toe, 180 - SLOPE, 180, 5.5, r"$\alpha_2$")


def _loaded_pile(s: Sheet, corners: tuple[P, P, P, P]) -> None:
    toe, crest, far_crest, far_toe = corners
    s.area(corners, WASTE)
    toe_angles(s, toe, far_toe)
    low, high = s.pressure(toe, crest, 7, 3, 10)
    s.label(low, "$p_b$", "left")
    s.label(high, "$p_t$", "above left")
    s.dimension(crest, far_crest, "$L_{BT}$", "above", at=crest.imag + 4)
    middle = (toe + far_toe) / 2
    s.arrow(middle + P(5, 1), middle + P(-5, 1))
    s.label(middle + 1.2j, r"floor friction $\delta$", "above")


def barricade() -> Sheet:
    s = Sheet(110, 73)
    floor = 13
    roof = 35
    surface = 66
    toe, crest, far_crest, far_toe = corners = outline(P(25, floor), roof - floor, 16)
    s.area([P(9, floor), toe, crest, P(24, roof), P(24, surface), P(9, surface)], FILL)
    s.face([P(9, 70), P(9, floor), P(108, floor)])
    s.face([P(108, roof), P(24, roof), P(24, 70)])
    _loaded_pile(s, corners)
    s.note(P(16.5, 50), "fill")
    s.label(P(63, 32.4), r"waste rock $\gamma,\ \varphi$")
    s.dimension(P(9, floor), P(9, surface), "$H$", "left", at=4.5)
    s.dimension(P(103, floor), P(103, roof), "$H_d$", "right")
    s.dimension(toe, far_toe, "$L_{BB}$", "below", at=9)

    depth = 5.5
    dip = 14
    gradient = math.tan(math.radians(dip))
    drop = (abs(far_crest - crest) + 2 * RUN * depth) * gradient / (1 - RUN * gradient)
    entry = crest - depth * P(RUN, 1)
    leaving = far_crest + (depth + drop) * P(RUN, -1)
    s.slip(entry, leaving)
    s.angle(entry, -dip, 0, 14, r"$\beta$", SLIP)
    s.dimension(entry, leaving, "$h_1$", "right", at=96)
    s.dimension(P(96, roof), P(96, entry.imag), "$h$", "right")
    s.note(P(58, 2.5), "(a) Long section")

    left = 76
    bottom = 51
    right = 93
    top = 67
    s.rock(box(left - 2, bottom - 2, right + 2, top + 2))
    s.area(box(left, bottom, right, top), WASTE)
    s.pressure(P(right, bottom), P(right, top), 5, 0, 7)
    s.pressure(P(left, top), P(left, bottom), 0, 5, 7)
    s.label(P(84.5, 54), r"$K\gamma d$")
    s.arrow(P(84.5, top), P(84.5, 60), width=0.8)
    s.label(P(84.5, 63.5), "$d$", "right")
    s.dimension(P(right, bottom), P(right, top), "$H_d$", "right", at=right + 4)
    s.dimension(P(left, bottom), P(right, bottom), "$L_d$", "below", at=bottom - 3.5)
    s.note(P(84.5, 42), "(b) Cross-section")
    return s


def shotcrete() -> Sheet:
    s = Sheet(110, 39)
    floor = 4
    roof = 29
    reach = 15
    depth = 12
    thickness = 13
    toe, crest, far_crest, _ = corners = outline(P(15, floor), roof - floor, 15)
    s.area([P(2, floor), toe, crest, P(2, roof)], FILL, "none")
    s.face([P(2, floor), P(108, floor)])
    s.face([P(108, roof), P(2, roof)])
    _loaded_pile(s, corners)
    s.note(P(10, 23), "fill")
    s.note(P(55, 23), "waste rock")
    lip = far_crest + thickness
    tip = far_crest + reach * P(RUN, -1)
    s.area([far_crest, lip, tip], SHOTCRETE)
    s.label(far_crest + P(11.3, -5), "$c_s$")
    s.arrow(far_crest + P(11, -1), far_crest + P(3, -1))
    s.leader(far_crest + P(11, -1), P(84, 32.5), "adhesion $r_i c_s$", "above right")
    s.guide(far_crest + P(13, -4), P(79.5, 25.5))
    s.note(P(79.5, 25.5), "shotcrete", "right")
    s.dimension(far_crest, lip, "$L_{SL}$", "above", at=roof + 4)
    entry = crest - depth * P(RUN, 1)
    leaving = lip + (tip - lip) * depth / reach
    s.slip(entry, leaving)
    s.guide(leaving, P(90.7, leaving.imag))
    s.dimension(P(90, roof), P(90, leaving.imag), "$h$", "right")
    s.guide(tip, P(96.2, tip.imag))
    s.dimension(P(95.5, roof), P(95.5, tip.imag), "$H_s$", "right")
    s.dimension(P(102.5, floor), P(102.5, roof), "$H_d$", "right")
    return s


def barricade_load() -> Sheet:
    s = Sheet(110, 66)
    back = 12
    brow = 37
    wall = 53
    floor = 13
    roof = 30
    table = 48
    surface = 57
    s.area([P(back, floor), P(wall, floor), P(wall, roof), P(brow, roof), P(brow, surface), P(back, surface)], FILL)
    s.face([P(back, 60), P(back, floor), P(65, floor)])
    s.face([P(65, roof), P(brow, roof), P(brow, 60)])
    s.area(box(wall, floor, wall + 2, roof), SHOTCRETE)
    s.line([P(back, table), P(brow, table)], WATER)
    s.water_table(P(24.5, table))
    s.dimension(P(back, floor), P(back, surface), "$H$", "left", at=3.5)
    s.dimension(P(back, floor), P(back, table), "$H_w$", "left", at=8.7)
    s.dimension(P(back, 60), P(brow, 60), "$L_s$", "above", at=61.5)
    s.dimension(P(brow, floor), P(wall, floor), "$l$", "below", at=9)
    s.dimension(P(62, floor), P(62, roof), "$H_d$", "right")
    s.guide(P(54, 28), P(56, 33.5))
    s.note(P(56, 33.5), "barricade", "above")

    rise = 60
    corner = P(brow - (roof - floor) / math.tan(math.radians(rise)), roof)
    s.slip(P(brow, floor), corner, P(brow, roof))
    s.guide(P(brow, floor), P(brow, roof))
    s.angle(P(brow, floor), 180 - rise, 180, 3.5, r"$\alpha$", SLIP)
    s.note(P(21.5, 20.5), r"$\alpha = 45° + \varphi/2$", colour=SLIP)
    s.pressure(corner, P(brow - 0.5, roof), 3.5, 3.5, 5)
    s.label(corner + 2j, "$P_0$", "left")
    s.guide(corner + 4j, corner + 6.7j)
    s.dimension(corner + 6j, P(brow, roof + 6), "$L_w$", "above")
    for level, length, text, side in ((roof - 0.8, 4, "T", "below"), (floor + 0.8, 6, "B", "above")):
        s.arrow(P(brow, level), P(brow + length, level))
        s.label(P(brow + 3.6, level), rf"$\sigma_{{h{text}0}}$", side)
    s.arrow(P(wall - 5, 22), P(wall, 22))
    s.label(P(wall - 5, 22), r"$\sigma_h$", "left")
    s.dimension(P(wall + 2, floor), P(wall + 2, 22), "$h$", "right", at=57)
    s.note(P(35, 2.5), "(a) Section")

    back = 76
    brow = 91
    wall = 100
    near = 22
    far = 50
    right = 31
    left = 41
    lower = [P(back, near), P(brow, near), P(brow, right)]
    upper = [P(brow, left), P(brow, far), P(back, far)]
    s.area([*lower, P(wall, right), P(wall, left), *upper], FILL)
    s.face([P(108, left), *upper, *lower, P(108, right)])
    s.area(box(wall, right, wall + 1.2, left), SHOTCRETE)
    s.dimension(P(back, far), P(brow, far), "$L_s$", "above", at=far + 4)
    s.dimension(P(back + 3, near), P(back + 3, far), "$B$", "right")
    s.dimension(P(103.5, right), P(103.5, left), "$W_d$", "right")
    s.guide(P(brow, right), P(brow, left))
    s.dimension(P(brow, 35), P(wall, 35), "$l$", "above")
    s.note(P(90, 2.5), "(b) Plan")
    return s
