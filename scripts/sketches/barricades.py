"""Waste rock barricades and the load that the fill puts on a barricade."""

import math

from .sketch import FILL, SHOTCRETE, SLIP, WASTE, WATER, P, Sketch, box

SLOPE = 37
RUN = 1 / math.tan(math.radians(SLOPE))


def outline(toe: P, height: float, top: float) -> tuple[P, P, P, P]:
    """The upstream toe, the two edges of the crest and the downstream toe."""
    crest = toe + height * P(RUN, 1)
    return toe, crest, crest + top, crest + top + height * P(RUN, -1)


def toe_angles(sketch: Sketch, toe: P, far_toe: P) -> None:
    """Mark both slopes' angles."""
    sketch.angle(toe, 0, SLOPE, 5.5, r"$\alpha_1$")
    sketch.angle(far_toe, 180 - SLOPE, 180, 5.5, r"$\alpha_2$")


def _loaded_pile(sketch: Sketch, corners: tuple[P, P, P, P]) -> None:
    toe, crest, far_crest, far_toe = corners
    sketch.area(corners, WASTE)
    toe_angles(sketch, toe, far_toe)
    low, high = sketch.pressure(toe, crest, 7, 3, 10)
    sketch.label(low, "$p_b$", "left")
    sketch.label(high, "$p_t$", "above left")
    sketch.dimension(crest, far_crest, "$L_{BT}$", "above", at=crest.imag + 4)
    middle = (toe + far_toe) / 2
    sketch.arrow(middle + P(5, 1), middle + P(-5, 1))
    sketch.label(middle + 1.2j, r"floor friction $\delta$", "above")


def _long_section(sketch: Sketch) -> None:
    floor = 13
    roof = 35
    surface = 66
    corners = outline(P(25, floor), roof - floor, 16)
    toe, crest, far_crest, far_toe = corners
    sketch.area([P(9, floor), toe, crest, P(24, roof), P(24, surface), P(9, surface)], FILL)
    sketch.face([P(9, 70), P(9, floor), P(108, floor)])
    sketch.face([P(108, roof), P(24, roof), P(24, 70)])
    _loaded_pile(sketch, corners)
    sketch.note(P(16.5, 50), "fill")
    sketch.label(P(63, 32.4), r"waste rock $\gamma,\ \varphi$")
    sketch.dimension(P(9, floor), P(9, surface), "$H$", "left", at=4.5)
    sketch.dimension(P(103, floor), P(103, roof), "$H_d$", "right")
    sketch.dimension(toe, far_toe, "$L_{BB}$", "below", at=9)

    depth = 5.5
    dip = 14
    gradient = math.tan(math.radians(dip))
    drop = (abs(far_crest - crest) + 2 * RUN * depth) * gradient / (1 - RUN * gradient)
    entry = crest - depth * P(RUN, 1)
    leaving = far_crest + (depth + drop) * P(RUN, -1)
    sketch.slip(entry, leaving)
    sketch.angle(entry, -dip, 0, 14, r"$\beta$", SLIP)
    sketch.dimension(entry, leaving, "$h_1$", "right", at=96)
    sketch.dimension(P(96, roof), P(96, entry.imag), "$h$", "right")
    sketch.note(P(58, 2.5), "(a) Long section")


def _cross_section(sketch: Sketch) -> None:
    left = 76
    bottom = 51
    right = 93
    top = 67
    sketch.rock(box(left - 2, bottom - 2, right + 2, top + 2))
    sketch.area(box(left, bottom, right, top), WASTE)
    sketch.pressure(P(right, bottom), P(right, top), 5, 0, 7)
    sketch.pressure(P(left, top), P(left, bottom), 0, 5, 7)
    sketch.label(P(84.5, 54), r"$K\gamma d$")
    sketch.arrow(P(84.5, top), P(84.5, 60), width=0.8)
    sketch.label(P(84.5, 63.5), "$d$", "right")
    sketch.dimension(P(right, bottom), P(right, top), "$H_d$", "right", at=right + 4)
    sketch.dimension(P(left, bottom), P(right, bottom), "$L_d$", "below", at=bottom - 3.5)
    sketch.note(P(84.5, 42), "(b) Cross-section")


def barricade() -> Sketch:
    """A waste rock barricade, with its loads and its top wedge."""
    return Sketch.of_panels(110, 73, _long_section, _cross_section)


def shotcrete() -> Sketch:
    """A barricade with shotcrete between its crest and the roof."""
    sketch = Sketch(110, 39)
    floor = 4
    roof = 29
    reach = 15
    depth = 12
    thickness = 13
    corners = outline(P(15, floor), roof - floor, 15)
    toe, crest, far_crest, _ = corners
    sketch.area([P(2, floor), toe, crest, P(2, roof)], FILL, "none")
    sketch.face([P(2, floor), P(108, floor)])
    sketch.face([P(108, roof), P(2, roof)])
    _loaded_pile(sketch, corners)
    sketch.note(P(10, 23), "fill")
    sketch.note(P(55, 23), "waste rock")
    lip = far_crest + thickness
    tip = far_crest + reach * P(RUN, -1)
    sketch.area([far_crest, lip, tip], SHOTCRETE)
    sketch.label(far_crest + P(11.3, -5), "$c_s$")
    sketch.arrow(far_crest + P(11, -1), far_crest + P(3, -1))
    sketch.leader(far_crest + P(11, -1), P(84, 32.5), "adhesion $r_i c_s$", "above right")
    sketch.guide(far_crest + P(13, -4), P(79.5, 25.5))
    sketch.note(P(79.5, 25.5), "shotcrete", "right")
    sketch.dimension(far_crest, lip, "$L_{SL}$", "above", at=roof + 4)
    entry = crest - depth * P(RUN, 1)
    leaving = lip + (tip - lip) * depth / reach
    sketch.slip(entry, leaving)
    sketch.guide(leaving, P(90.7, leaving.imag))
    sketch.dimension(P(90, roof), P(90, leaving.imag), "$h$", "right")
    sketch.guide(tip, P(96.2, tip.imag))
    sketch.dimension(P(95.5, roof), P(95.5, tip.imag), "$H_s$", "right")
    sketch.dimension(P(102.5, floor), P(102.5, roof), "$H_d$", "right")
    return sketch


def _load_section(sketch: Sketch) -> None:
    back = 12
    brow = 37
    wall = 53
    floor = 13
    roof = 30
    table = 48
    surface = 57
    sketch.area(
        [P(back, floor), P(wall, floor), P(wall, roof), P(brow, roof), P(brow, surface), P(back, surface)], FILL
    )
    sketch.face([P(back, 60), P(back, floor), P(65, floor)])
    sketch.face([P(65, roof), P(brow, roof), P(brow, 60)])
    sketch.area(box(wall, floor, wall + 2, roof), SHOTCRETE)
    sketch.line([P(back, table), P(brow, table)], WATER)
    sketch.water_table(P(24.5, table))
    sketch.dimension(P(back, floor), P(back, surface), "$H$", "left", at=3.5)
    sketch.dimension(P(back, floor), P(back, table), "$H_w$", "left", at=8.7)
    sketch.dimension(P(back, 60), P(brow, 60), "$L_s$", "above", at=61.5)
    sketch.dimension(P(brow, floor), P(wall, floor), "$l$", "below", at=9)
    sketch.dimension(P(62, floor), P(62, roof), "$H_d$", "right")
    sketch.guide(P(54, 28), P(56, 33.5))
    sketch.note(P(56, 33.5), "barricade", "above")

    rise = 60
    corner = P(brow - (roof - floor) / math.tan(math.radians(rise)), roof)
    sketch.slip(P(brow, floor), corner, P(brow, roof))
    sketch.guide(P(brow, floor), P(brow, roof))
    sketch.angle(P(brow, floor), 180 - rise, 180, 3.5, r"$\alpha$", SLIP)
    sketch.note(P(21.5, 20.5), r"$\alpha = 45° + \varphi/2$", colour=SLIP)
    sketch.pressure(corner, P(brow - 0.5, roof), 3.5, 3.5, 5)
    sketch.label(corner + 2j, "$P_0$", "left")
    sketch.guide(corner + 4j, corner + 6.7j)
    sketch.dimension(corner + 6j, P(brow, roof + 6), "$L_w$", "above")
    for level, length, text, side in ((roof - 0.8, 4, "T", "below"), (floor + 0.8, 6, "B", "above")):
        sketch.arrow(P(brow, level), P(brow + length, level))
        sketch.label(P(brow + 3.6, level), rf"$\sigma_{{h{text}0}}$", side)
    sketch.arrow(P(wall - 5, 22), P(wall, 22))
    sketch.label(P(wall - 5, 22), r"$\sigma_h$", "left")
    sketch.dimension(P(wall + 2, floor), P(wall + 2, 22), "$h$", "right", at=57)
    sketch.note(P(35, 2.5), "(a) Section")


def _load_plan(sketch: Sketch) -> None:
    back = 76
    brow = 91
    wall = 100
    near = 22
    far = 50
    right = 31
    left = 41
    lower = [P(back, near), P(brow, near), P(brow, right)]
    upper = [P(brow, left), P(brow, far), P(back, far)]
    sketch.area([*lower, P(wall, right), P(wall, left), *upper], FILL)
    sketch.face([P(108, left), *upper, *lower, P(108, right)])
    sketch.area(box(wall, right, wall + 1.2, left), SHOTCRETE)
    sketch.dimension(P(back, far), P(brow, far), "$L_s$", "above", at=far + 4)
    sketch.dimension(P(back + 3, near), P(back + 3, far), "$B$", "right")
    sketch.dimension(P(103.5, right), P(103.5, left), "$W_d$", "right")
    sketch.guide(P(brow, right), P(brow, left))
    sketch.dimension(P(brow, 35), P(wall, 35), "$l$", "above")
    sketch.note(P(90, 2.5), "(b) Plan")


def barricade_load() -> Sketch:
    """The stresses from a stope, along its drift, to the barricade."""
    return Sketch.of_panels(110, 66, _load_section, _load_plan)
