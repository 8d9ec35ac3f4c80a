import re
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

from verification.reporting.outcome import Picture, Profile
from verification.reporting.profiles import of_profile
from verification.reporting.svg.contours import Triangles
from verification.reporting.svg.marks import Pen
from verification.reporting.svg.plot import Plot
from verification.reporting.svg.scales import ColourScale, extent, ticks


def labels(svg):
    """Where each text is on the page."""
    texts = ElementTree.fromstring(svg).findall(".//{*}text")
    return {text.text: [float(n) for n in re.findall(r"[-\d.]+", text.get("transform"))[:2]] for text in texts}


def red_line(svg):
    return ElementTree.fromstring(svg).find(".//{*}path[@stroke='red']").get("d")


def pixels(steps):
    return np.array(re.findall(r"([-\d.]+),([-\d.]+)", steps), float)


@pytest.mark.parametrize("downwards", [False, True])
def test_a_point_lies_at_its_ticks(downwards):
    plot = Plot("x", "y", downwards=downwards)
    plot.line([(10, -0.4), (20, 0.4)], Pen("red"))
    svg = plot.svg()
    at = labels(svg)
    drawn = pixels(red_line(svg))
    assert drawn == approx(np.array([(at["10"][0], at["-0.4"][1]), (at["20"][0], at["0.4"][1])]))
    assert (drawn[1, 1] > drawn[0, 1]) == downwards


def test_an_aspect_keeps_a_shape_true():
    plot = Plot("x", "y", aspect=1)
    plot.line([(0, 0), (30, 10)], Pen("red"))
    across, up = np.ptp(pixels(red_line(plot.svg())), axis=0)
    assert across / up == approx(3, rel=1e-3)


def test_a_line_breaks_where_it_is_not_finite():
    plot = Plot("x", "y")
    plot.line([(0, 0), (1, 1), (2, np.inf), (3, np.nan), (4, 1), (5, 0)], Pen("red"))
    steps = red_line(plot.svg())
    assert (steps.count("M"), len(pixels(steps))) == (2, 4)


def test_names_are_escaped():
    plot = Plot("a < b", "y")
    plot.line([(0, 0)], Pen(), "</text><b>&")
    assert {"a < b", "</text><b>&"} <= labels(plot.svg()).keys()


@pytest.mark.parametrize("values", [[], [0], [3, 3], [np.nan, np.inf], [1e-300, 2e-300], [-1e300, 1e300]])
def test_any_values_get_an_axis_with_ticks(values):
    low, high = extent(np.array(values, float), (None, None))
    assert low < high
    assert 2 <= len(ticks(low, high, 8)) <= 9


def test_a_colour_scale_runs_from_its_first_colour_to_its_last():
    scale = ColourScale("", 2, 4, ("#000000", "#ff8000"))
    assert scale.of([1, 3, 4]).tolist() == [[0, 0, 0], [127.5, 64, 0], [255, 128, 0]]


def test_contours_follow_a_field_and_outlines_enclose_it():
    points = np.mgrid[-1:1:21j, -1:1:21j].reshape(2, -1).T
    corners = np.arange(21 * 21).reshape(21, 21)[:-1, :-1].reshape(-1, 1)
    # Half of the triangles go clockwise.
    square = Triangles(points, np.vstack([corners + np.array([0, 21, 22]), corners + np.array([0, 1, 22])]))
    radii = np.hypot(*points.T)
    (circle,) = square.contours(radii, 0.75)
    assert np.hypot(*circle.T) == approx(0.75, rel=0.01)
    areas = [np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2 for x, y in map(np.transpose, square.outlines(radii, 0.75))]
    assert sorted(areas) == approx([-np.pi * 0.75**2, 4], rel=0.01)
    (straight,) = square.contours(points[:, 0], 0.25)
    assert (straight[:, 0], np.ptp(straight[:, 1])) == (approx(0.25), 2)


def test_a_picture_knows_its_format():
    profile = Profile("p", "P", "", {"x": [0, 1], "a_b": [1, 2]}, along_label="x", value_label="y")
    picture = of_profile(profile)
    assert picture.media_type == "image/svg+xml"
    assert "a b" in labels(picture.image)
    assert Picture("", "", b"\x89PNG").media_type == "image/png"
