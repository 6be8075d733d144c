import math
import random

import numpy as np
import pytest

from tests.figures.inspection import assert_well_formed, collisions, label_texts, shapes
from zgrade.figures.axes import covering, tick_latex
from zgrade.figures.blocks import Block, Sampler, block_diagram
from zgrade.figures.plots import bode_plot, pole_zero_map, sampled_response, stem_plot
from zgrade.figures.shapes import Circle, Label, Line, Polygon

AWKWARD = [
    [],
    [0.0],
    [0.0] * 5,
    [3.0] * 4,
    [1e308, -1e308],
    [1e-320, 0],
    [1e-9, 2e-9],
    [1, math.inf, math.nan, -2],
    [(-9.0) ** k for k in range(60)],
    [math.sin(k) for k in range(300)],
]


def place_of(figure, latex, pick=min):
    return pick(label.centre for label in shapes(figure, Label) if label.latex == latex)


def test_stems_can_be_read_back_from_the_axes():
    values = [1.5, -0.75, 0, 3.25, 2]
    figure = stem_plot(values, "x[k]", first=10)
    zero, one = (place_of(figure, tick)[1] for tick in "01")
    for index, dot in enumerate(shapes(figure, Circle)):
        assert dot.centre[0] == place_of(figure, str(10 + index))[0]
        assert (dot.centre[1] - zero) / (one - zero) == pytest.approx(values[index], abs=0.01)
    assert len(shapes(figure, Circle)) == len(values)


@pytest.mark.parametrize("values", AWKWARD)
def test_awkward_data_gives_a_clean_plot(values):
    points = list(enumerate(values))
    for figure in (
        stem_plot(values, "x[k]"),
        sampled_response(points, points[::2], "y(t)"),
        bode_plot([0.1 * k for k, _ in points], values, values, mark=0.2),
    ):
        assert_well_formed(figure, 150)
        assert not collisions(figure)
    assert_well_formed(pole_zero_map(values, [1j * value for value in values]), 150)


def test_ticks_are_few_round_and_cover_the_data():
    generator = random.Random(1)
    for _ in range(300):
        values = [generator.gauss(0, 1) * 10 ** generator.randint(-8, 8) for _ in range(3)]
        ticks = covering(values, 30).ticks
        slack = 1e-5 * (ticks[1] - ticks[0])
        assert 2 <= len(ticks) <= 7 and 0 in ticks
        assert ticks[0] - slack <= min(values) and max(values) <= ticks[-1] + slack
        assert f"{ticks[1] - ticks[0]:e}"[:5] in ("1.000", "2.000", "5.000")


@pytest.mark.parametrize(
    ("value", "latex"),
    [(0.1 * 3, "0.3"), (-0.0, "0"), (-1e6, "-10^{6}"), (2.5e-7, r"2.5 \times 10^{-7}")],
)
def test_tick_values_are_written_briefly(value, latex):
    assert tick_latex(value) == latex


def test_roots_stand_where_they_belong_on_the_unit_circle():
    figure = pole_zero_map([0.5 + 0.5j, 0.5 - 0.5j, 1, 1], [-1.5])
    circle, ring = shapes(figure, Circle)
    strokes = [
        np.mean(line.points, axis=0) for line in shapes(figure, Line) if line.pen == "accent"
    ]
    found = [complex(*(np.subtract(at, circle.centre) / circle.radius)) for at in strokes[::2]]
    assert found == pytest.approx([0.5 + 0.5j, 0.5 - 0.5j, 1], abs=0.002)
    assert (ring.centre[0] - circle.centre[0]) / circle.radius == pytest.approx(-1.5, abs=0.002)
    assert "(2)" in label_texts(figure)
    assert not collisions(figure)


def test_a_far_root_is_labelled_with_its_value_and_leaves_the_circle_readable():
    figure = pole_zero_map([0, 0, 0], [-230.5])
    assert shapes(figure, Circle)[0].radius > 15
    assert {"z = -230.5", "(3)"} <= set(label_texts(figure))
    assert not collisions(figure)


def test_the_bode_mark_is_on_a_logarithmic_axis():
    figure = bode_plot([0.01, 1, 100], [0, -3, -40], [0, -45, -90], mark=10**0.5)
    middle = (place_of(figure, "1")[0] + place_of(figure, "10", max)[0]) / 2
    marks = [line.points[0][0] for line in shapes(figure, Line) if line.pen == "dashed"]
    assert marks == pytest.approx([middle, middle], abs=0.02)


@pytest.mark.parametrize("feedback", [None, [], [Sampler(), Block("H(s)"), Block("F(s)")]])
def test_block_diagrams_keep_their_order_and_fit_the_page(feedback):
    forward = [Sampler("T"), Block("D(z)"), Block(r"\dfrac{1 - e^{-s T}}{s}"), Block("G(s)")]
    figure = block_diagram(forward, feedback, "R(s)", "Y(s)")
    assert_well_formed(figure, 150)
    assert not collisions(figure)
    places = [place_of(figure, text)[0] for text in ("R(s)", "D(z)", "G(s)", "Y(s)")]
    assert places == sorted(places)
    blocks = [shape for shape in shapes(figure, Polygon) if shape.fill == "white"]
    assert len(blocks) == (5 if feedback else 3)
    assert (r"\Sigma" in label_texts(figure)) == (feedback is not None)
    if feedback:
        assert place_of(figure, "F(s)") < place_of(figure, "H(s)")
