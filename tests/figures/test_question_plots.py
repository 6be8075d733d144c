import re

import numpy as np
import pytest

from tests.figures.inspection import assert_well_formed, collisions, ink, label_texts, shapes
from zgrade.figures.blocks import Block, Disturbance, Sampler, Signal, block_diagram, rst_diagram
from zgrade.figures.panels import blank_axes, blank_bode, blank_z_plane, emptied, panel
from zgrade.figures.plane_plots import nyquist_plot, pole_zero_plot, root_locus_plot
from zgrade.figures.response_plots import bode_diagram, response_plot
from zgrade.figures.shapes import Circle, Label, Line

OMEGA = np.geomspace(0.01, np.pi, 300)
TOP, BOTTOM = [0.37, 0.26], [1, -1.37, 0.37]
LOOP = np.polyval(TOP, np.exp(1j * OMEGA)) / np.polyval(BOTTOM, np.exp(1j * OMEGA))
SAMPLES = [0, 0.37, 1, 1.4, 1.4, 1.15, 0.9, 0.8, 0.87, 0.99, 1.08, 1.08, 1.03]
PLOTS = {
    "response": response_plot(SAMPLES),
    "map": pole_zero_plot([0.5 + 0.6j, 0.5 - 0.6j], [-0.7]),
    "locus": root_locus_plot(TOP, BOTTOM),
    "bode": bode_diagram(OMEGA, LOOP),
    "nyquist": nyquist_plot(LOOP),
}
OTHERS = {
    "rst": rst_diagram(disturbance="d"),
    "loop": block_diagram(
        [Signal("e"), Sampler(), Block("D(z)"), Disturbance("d"), Block("G(s)")],
        [Disturbance("n"), Block("H(s)")],
        "r",
        "y",
    ),
    "panel": panel([response_plot([p**k for k in range(13)], small=True) for p in (0.7, -1, 1.1)]),
    "axes": blank_axes(),
    "plane": blank_z_plane(),
    "blank bode": blank_bode(),
}


def reader(figure):
    """Millimetres to values, from the printed numbers alone, as a student reads them."""
    numbers = [x for x in shapes(figure, Label) if re.fullmatch(r"-?[\d.]+", x.latex)]
    floor = min(x.centre[1] for x in numbers)
    across = [(x.centre[0], float(x.latex)) for x in numbers if x.centre[1] < floor + 0.5]
    up = [(x.centre[1], float(x.latex)) for x in numbers if x.centre[1] >= floor + 0.5]
    fits = [np.polyfit(*zip(*pairs, strict=True), 1) for pairs in (across, up)]
    return lambda point: complex(np.polyval(fits[0], point[0]), np.polyval(fits[1], point[1]))


def drawn(figure):
    read = reader(figure)
    curves = [x for x in shapes(figure, Line) if x.pen == "accent" and len(x.points) > 2]
    return np.array([read(point) for curve in curves for point in curve.points])


@pytest.mark.parametrize("name", PLOTS | OTHERS)
def test_a_figure_fits_the_page_and_its_labels_are_clear(name):
    figure = (PLOTS | OTHERS)[name]
    assert_well_formed(figure, widest=152)
    assert [x for x in collisions(figure) if x != r"\Sigma"] == []


@pytest.mark.parametrize("name", PLOTS)
def test_a_description_gives_no_value_and_an_emptied_plot_no_curve(name):
    assert not re.search(r"\d", PLOTS[name].description.replace("at -1", ""))
    blank = emptied(PLOTS[name])
    assert label_texts(blank) == label_texts(PLOTS[name])
    assert not any(getattr(shape, "pen", "") == "accent" for shape in blank.shapes)


def test_samples_are_where_the_scales_say():
    read = reader(PLOTS["response"])
    values = [read(dot.centre) for dot in shapes(PLOTS["response"], Circle)]
    assert np.allclose(values, np.arange(13) + 1j * np.array(SAMPLES), atol=0.005)


def test_the_unit_circle_is_round_and_of_radius_one():
    read = reader(PLOTS["map"])
    circle = next(x for x in shapes(PLOTS["map"], Circle) if x.pen == "dashed")
    assert np.allclose([abs(read(point)) for point in ink(circle)], 1, atol=0.005)


def test_a_root_locus_meets_the_angle_condition_and_misses_no_root():
    points = drawn(PLOTS["locus"])
    complex_ones = points[np.abs(points.imag) > 0.1]
    gains = -np.polyval(BOTTOM, complex_ones) / np.polyval(TOP, complex_ones)
    assert len(gains) > 100
    assert np.abs(np.angle(gains)).max() < 0.02
    for gain in (0.5, 1, 2.39, 8, 14):
        for root in np.roots(np.polyadd(BOTTOM, gain * np.array(TOP))):
            assert np.abs(points - root).min() < 0.04


def test_a_nyquist_plot_shows_where_the_curve_crosses_the_negative_axis():
    assert np.abs(drawn(PLOTS["nyquist"]) + 0.26 / 0.63).min() < 0.02


def test_a_panel_letters_its_figures():
    assert OTHERS["panel"].description.count(": Plot") == 3
    assert {r"\mathbf{A}", r"\mathbf{C}"} <= set(label_texts(OTHERS["panel"]))
