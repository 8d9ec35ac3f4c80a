"""A circular opening in stressed ground."""

from .sheet import GUIDE, ROCK, SLIP, WASTE, P, Sheet, arc, box, polar


def hole() -> Sheet:
    s = Sheet(92, 84)
    centre = P(46, 42)
    half = 32
    a = 10
    axial = 15
    plastic = 21
    corners = box(centre.real - half, centre.imag - half, centre.real + half, centre.imag + half)
    # Plain grey: hatching would bury the symbols.
    s.area(corners, ROCK, GUIDE)
    for turn, text, side in (
        (1, "$S_y$", "above"),
        (1j, "$S_x$", "left"),
        (-1, "$S_y$", "below"),
        (-1j, "$S_x$", "right"),
    ):
        first, last = s.pressure(centre + turn * P(-half, half), centre + turn * P(half, half), 4, 4, 13)
        s.label((first + last) / 2, text, side)
    s.area(arc(centre, plastic), WASTE, SLIP)
    s.line(arc(centre, axial), GUIDE, 1.3, "--")
    s.area(arc(centre, a), "white")
    s.note(centre - 17.7j, "plastic")
    s.note(centre + P(-25, 28), "elastic")
    s.note(centre - 28j, "$S_x = S_y = P_0$ in the plastic solution")

    for degrees in range(15, 360, 30):
        s.arrow(centre + polar(a - 2.4, degrees), centre + polar(a, degrees), width=1)
    s.label(centre + polar(5.4, 290), "$P_i$")
    for radius, degrees, text, at in ((a, 120, "$a$", 5), (axial, 180, "$R_z$", 12.4), (plastic, 210, "$R$", 17.5)):
        s.arrow(centre, centre + polar(radius, degrees), width=0.8)
        s.label(centre + polar(1, degrees) * P(at, -1.7), text)
    s.arrow(centre + polar(a + 4.3, 330), centre + polar(a, 330), width=2)
    s.label(centre + polar(12.6, 339), "$u$")
    for way, text, side in ((1, "$x$", "below"), (1j, "$y$", "left")):
        s.arrow(centre, centre + 29 * way, GUIDE, 0.8)
        s.label(centre + 28 * way, text, side)

    theta = 32
    r = 27
    size = 1.8
    spread = 4
    inner = arc(centre, r - size, theta - spread, theta + spread)
    s.area([*inner, *arc(centre, r + size, theta + spread, theta - spread)], "white")
    way = polar(1, theta)
    element = centre + r * way
    s.guide(centre, element)
    s.dot(element)
    s.label(centre + way * P(18, 1.4), "$r$")
    s.angle(centre, 0, theta, 16.5, r"$\theta$")
    for turn in (1, 1j, -1, -1j):
        s.arrow(element + (size + 3.4) * way * turn, element + size * way * turn)
    s.label(element + way * P(4.6, 2), r"$\sigma_r$")
    s.label(element + way * P(0, 7), r"$\sigma_\theta$")
    s.dot(centre)
    return s
