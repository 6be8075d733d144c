"""Block algebra with samplers, and a loop's other transfer functions."""

import random

import control
import numpy as np
import pytest

import zgrade
from tests.solvers.board import at
from zgrade.equivalence.judge import judge

SAMPLED = "R -> E: 1; E -> E*: sampler; "
BETWEEN = SAMPLED + "E* -> U: G1; U -> U*: sampler; U* -> Y: G2; Y -> E: -K*H"
POINT = 1.3 + 0.9j


def key_of(edges, name="output"):
    return zgrade.solve("sampled-graph", edges=edges).results[name].key


@pytest.mark.parametrize(
    ("edges", "output"),
    [
        (SAMPLED + "E* -> Y: G; Y -> E: -H", "G(z)R(z)/(1+GH(z))"),
        (SAMPLED + "E* -> Y: G; Y -> Y*: sampler; Y* -> E: -H", "G(z)R(z)/(1+G(z)H(z))"),
        ("R -> E: 1; E -> Y: G; Y -> Y*: sampler; Y* -> E: -H", "GR(z)/(1+GH(z))"),
        (
            "R -> E: 1; E -> U: G1; U -> U*: sampler; U* -> Y: G2; Y -> E: -H",
            "G2(z)G1R(z)/(1+G1G2H(z))",
        ),
        (SAMPLED + "E* -> U: D(z); U -> Y: zoh*G; Y -> E: -1", "D(z)GGh(z)R(z)/(1+D(z)GhG(z))"),
        (SAMPLED + "E* -> U: 1; U -> Y: G; Y -> U: -H; Y -> E: -1", "W1(z)R(z)/(1+W1(z))"),
    ],
)
def test_the_textbook_configurations(edges, output):
    assert judge(key_of(edges), output).status == "correct"


@pytest.mark.parametrize(
    ("typed", "status"),
    [
        ("Y(z) = G1(z)G2(z)R(z)/(1+K G1(z)G2H(z))", "correct"),
        ("G1*G2*R/(1+G1(z)*HKG2(z))", "correct"),
        (r"\frac{G_1(z) G_{2}(z)R(z)}{1+K G_1(z)\overline{G_2 H}(z)}", "correct"),
        ("G1*G2*R/(1+K*G1*Z[G2(s)*H(s)])", "correct"),
        ("G1*(s)G2*(s)R*(s)/(1+K G1*(s) G2H*(s))", "correct"),
        ("G1G2(z)R(z)/(1+K*G1(z)G2H(z))", "incorrect"),
        ("G1(z)G2R(z)/(1+K*G1(z)G2H(z))", "incorrect"),
        ("G1(z)G2(z)R(z)/(1+K*G1(z)G2(z)H(z))", "partial"),
        ("G1 G2 R/(1+K G1 G2H)", "unreadable"),
    ],
)
def test_a_transform_of_a_product_is_not_a_product_of_transforms(typed, status):
    assert judge(key_of(BETWEEN), typed).status == status


def test_a_loop_with_an_unsampled_input_has_the_simulated_output():
    pen = random.Random(4)
    for _ in range(3):
        a, b, gain = pen.randint(1, 5), pen.randint(1, 5), pen.randint(1, 3)
        edges = f"R -> E: 1; E -> Y: G; Y -> Y*: sampler; Y* -> E: -{gain}*zoh"
        blocks = f"G = {b}/(s+{a}); R = 1/s^2"
        found = zgrade.solve("sampled-graph", edges=edges, blocks=blocks, T="0.1").answers
        y, samples = 0.0, []
        for k in range(40):
            samples.append(y)
            for i in range(500):
                y += (b * ((k + (i + 0.5) / 500) / 10 - gain * samples[-1]) - a * y) / 5000
        assert found["gain"] == "none"
        assert at(found["Yz"], z=2) == pytest.approx(np.polyval(samples[::-1], 0.5), rel=2e-3)


def test_a_formula_on_a_branch_is_a_block():
    edges = SAMPLED + "E* -> Y: zoh*2/(s(s+1)); Y -> E: -5/(s+5)"
    found = zgrade.solve("sampled-graph", edges=edges, T="0.5").answers
    loop = zgrade.solve("closed-loop", G="2/(s(s+1))", sensor="5/(s+5)", T="0.5").answers
    assert at(found["transfer"], z=POINT) == pytest.approx(at(loop["H"], z=POINT))


def test_the_other_transfer_functions_of_a_loop_are_python_controls():
    pen = random.Random(5)
    for place in ("input", "output"):
        a, gain = pen.randint(1, 5), pen.randint(1, 5)
        givens = {"G": f"2/(s+{a})", "T": "0.2", "controller": f"{gain}*(z-0.5)/(z-1)"}
        found = zgrade.solve("closed-loop", **givens, sensor="0.5", disturbance=place).answers
        plant = control.c2d(control.tf(2, [1, a]), 0.2)
        controller = control.tf([gain, -gain / 2], [1, -1], 0.2)
        error = control.feedback(1, 0.5 * plant * controller)
        load = control.feedback(plant, 0.5 * controller) if place == "input" else error
        for name, system in (
            ("error", error),
            ("control", controller * error),
            ("disturbance", load),
        ):
            assert at(found[name], z=POINT) == pytest.approx(system(POINT))


def test_the_error_that_a_load_leaves_is_the_limit_of_its_transfer_function():
    givens = {"G": "2/(s+3)", "T": "0.2", "controller": "4", "disturbance": "input"}
    transfer = zgrade.solve("closed-loop", **givens).answers["disturbance"]
    error = zgrade.solve("steady-state-error", **givens).answers["disturbance_error"]
    assert at(error) == pytest.approx(-at(transfer, z=1))


@pytest.mark.parametrize(
    ("givens", "cause"),
    [
        ({"edges": "R -> Y: G"}, "samplers"),
        ({"edges": SAMPLED + "E* -> Y: G/(s+1)"}, "not both"),
        ({"edges": SAMPLED + "E* -> Y: GH"}, "no name for one block"),
        ({"edges": "R -> E: D(z); E -> Y: sampler"}, "put a sampler before it"),
        ({"edges": SAMPLED + "E* -> Y: G; Y -> E: -H", "blocks": "G = 1/s"}, "H is missing"),
        ({"edges": SAMPLED + "E* -> Y: G", "blocks": "G = s/(s+1)"}, "strictly proper"),
    ],
)
def test_a_refusal_names_its_cause(givens, cause):
    with pytest.raises(zgrade.InputError, match=cause):
        zgrade.solve("sampled-graph", **givens)


def test_a_disturbance_that_a_continuous_sensor_filters_has_no_transfer_function():
    with pytest.raises(zgrade.InputError, match="continuous sensor"):
        zgrade.solve("closed-loop", G="1/s", sensor="1/(s+1)", T="1", disturbance="output")


def test_a_problem_file_keeps_the_mark_of_a_digital_block(tmp_path):
    (tmp_path / "digital.toml").write_text(
        'title = "A loop"\nsolver = "sampled-graph"\n[draw]\na = ["2"]\n[given]\n'
        f'edges = "{SAMPLED}E* -> U: a*D(z); U -> Y: G; Y -> E: -1"\n'
        '[[part]]\nask = "Find it."\nanswer = "Delta"\npoints = 1\n'
    )
    assert zgrade.draw(str(tmp_path / "digital.toml"), 1).key["a"] == "1+2*D*G"
