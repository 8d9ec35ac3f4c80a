"""A circular opening in stressed ground."""

from .sketch import GUIDE, ROCK, SLIP, WASTE, P, Sketch, arc, box, polar


def hole() -> Sketch:
    """A hole with its far stresses, its plastic zone and a polar element."""
    sketch = Sketch(92, 84)
    centre = P(46, 42)
    half = 32
    wall = 10
    axial = 15
    plastic = 21
    corners = box(centre.real - half, centre.imag - half, centre.real + half, centre.imag + half)
    # Plain grey: hatching would bury the symbols.
    sketch.area(corners, ROCK, GUIDE)
    for turn, text, side in (
        (1, "$S_y$", "above"),
        (1j, "$S_x$", "left"),
        (-1, "$S_y$", "below"),
        (-1j, "$S_x$", "right"),
    ):
        first, last = sketch.pressure(centre + turn * P(-half, half), centre + turn * P(half, half), 4, 4, 13)
        sketch.label((first + last) / 2, text, side)
    sketch.area(arc(centre, plastic), WASTE, SLIP)
    sketch.line(arc(centre, axial), GUIDE, 1.3, "--")
    sketch.area(arc(centre, wall), "white")
    sketch.note(centre - 17.7j, "plastic")
    sketch.note(centre + P(-25, 28), "elastic")
    sketch.note(centre - 28j, "$S_x = S_y = P_0$ in the plastic solution")

    for degrees in range(15, 360, 30):
        sketch.arrow(centre + polar(wall - 2.4, degrees), centre + polar(wall, degrees), width=1)
    sketch.label(centre + polar(5.4, 290), "$P_i$")
    for radius, degrees, text, at in ((wall, 120, "$a$", 5), (axial, 180, "$R_z$", 12.4), (plastic, 210, "$R$", 17.5)):
        sketch.arrow(centre, centre + polar(radius, degrees), width=0.8)
        sketch.label(centre + polar(1, degrees) * P(at, -1.7), text)
    sketch.arrow(centre + polar(wall + 4.3, 330), centre + polar(wall, 330), width=2)
    sketch.label(centre + polar(12.6, 339), "$u$")
    for way, text, side in ((1, "$x$", "below"), (1j, "$y$", "left")):
        sketch.arrow(centre, centre + 29 * way, GUIDE, 0.8)
        sketch.label(centre + 28 * way, text, side)

    theta = 32
    distance = 27
    size = 1.8
    half_angle = 4
    inner = arc(centre, distance - size, theta - half_angle, theta + half_angle)
    sketch.area([*inner, *arc(centre, distance + size, theta + half_angle, theta - half_angle)], "white")
    way = polar(1, theta)
    element = centre + distance * way
    sketch.guide(centre, element)
    sketch.dot(element)
    sketch.label(centre + way * P(18, 1.4), "$r$")
    sketch.angle(centre, 0, theta, 16.5, r"$\theta$")
    for turn in (1, 1j, -1, -1j):
        sketch.arrow(element + (size + 3.4) * way * turn, element + size * way * turn)
    sketch.label(element + way * P(4.6, 2), r"$\sigma_r$")
    sketch.label(element + way * P(0, 7), r"$\sigma_\theta$")
    sketch.dot(centre)
    return sketch
