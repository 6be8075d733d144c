import random

import numpy as np
import pytest
from scipy import signal

from tests.figures.diagram_reader import traced_model
from tests.figures.inspection import collisions
from zgrade.equivalence.judge import compare, judge
from zgrade.errors import CheckError, InputError
from zgrade.solvers.checks.numeric import Probe
from zgrade.solvers.core.registry import set_to_work, solve

FORMS = ("controllable-form", "observable-form", "parallel-form", "cascade-form")
FACTORS = [
    [1, 0],
    [1, -1],
    [1, 0.5],
    [2, -1],
    [1, 3],
    [1, -1, 0.5],
    [1, 0, 1],
    [1, 1, -1],
    [1, 0, 2, 1],
]
BIPROPER = "(4*z^2 + 2*z - 12)/(2*z^2 - z + 0.12)"


def matrices(derivation):
    return [Probe().matrix(derivation.answers[name]).real for name in "ABCD"]


def written(coefficients):
    return "(" + " + ".join(f"({c})*z^{i}" for i, c in enumerate(coefficients[::-1])) + ")"


def random_system(seed):
    """The text of a transfer function, its numerator and its denominator."""
    generator = random.Random(seed)
    factors = generator.choices(FACTORS, k=generator.randint(1, 3))
    bottom = np.ones(1)
    for factor in factors:
        bottom = np.convolve(bottom, factor)
    top = [generator.choice([-3, 2, 5]) for _ in range(generator.randint(1, len(bottom)))]
    top[-1] = 11  # so that no factor is shared
    return f"{written(top)}/({'*'.join(map(written, factors))})", top, bottom


def assert_answers(derivation, **expected):
    for name, text in expected.items():
        assert compare(text, derivation.answers[name], tolerance=0).status == "correct", name


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(12))
def test_model_and_diagram_realize_the_transfer_function(form, seed):
    text, top, bottom = random_system(seed)
    derivation = solve(form, G=text)
    a, b, c, d = matrices(derivation)
    found_top, found_bottom = signal.ss2tf(a, b, c, d)
    assert found_bottom == pytest.approx(bottom / bottom[0], abs=1e-6)
    assert np.polysub(found_top[0], np.divide(top, bottom[0])) == pytest.approx(0, abs=1e-6)
    figure = derivation.steps[-1].figure
    assert not collisions(figure)
    assert traced_model(figure) == pytest.approx(np.block([[a, b], [c, d]]), rel=5e-3, abs=2e-3)
    reached = [name for step in derivation.steps for name in step.reaches]
    assert sorted(reached) == sorted(derivation.results)


@pytest.mark.parametrize("seed", range(20, 35))
def test_the_first_row_convention_is_that_of_tf2ss(seed):
    text, top, bottom = random_system(seed)
    a, b, c, d = signal.tf2ss(top, bottom)
    for form, convention, expected in (
        ("controllable-form", "first-row", (a, b, c, d)),
        ("controllable-form", "last-row", (a[::-1, ::-1], b[::-1], c[:, ::-1], d)),
        ("observable-form", "first-column", (a.T, c.T, b.T, d)),
        ("observable-form", "last-column", (a.T[::-1, ::-1], c.T[::-1], b.T[:, ::-1], d)),
    ):
        derivation = solve(form, G=text, convention=convention)
        assert convention.replace("-", " ") in derivation.shown["convention"]
        assert derivation.shown["convention"] in derivation.question
        for found, wanted in zip(matrices(derivation), expected, strict=True):
            assert found == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("text", "a", "c", "d"),
    [
        ("3/(2*z - 1)", "[[1/2]]", "[[3/2]]", "[[0]]"),
        ("(1 + 2*z^-1)/(1 - z^-1 + z^-2/4)", "[[0,1],[-1/4,1]]", "[[-1/4,3]]", "[[1]]"),
        ("z^-1/(1 - z^-1)", "[[1]]", "[[1]]", "[[0]]"),
        ("1 + 2*z^-1 + 3*z^-2", "[[0,1],[0,0]]", "[[3,2]]", "[[1]]"),
        ("1/(z - 1) + 2/(z - 3)", "[[0,1],[-3,4]]", "[[-5,3]]", "[[0]]"),
        ("-K*z/(m*z - exp(-T))", "[[exp(-T)/m]]", "[[-K*exp(-T)/m^2]]", "[[-K/m]]"),
    ],
)
def test_other_ways_of_writing_g(text, a, c, d):
    assert_answers(solve("controllable-form", G=text), A=a, C=c, D=d)


@pytest.mark.parametrize(("form", "order"), list(zip(FORMS, (2, 2, 1, 1), strict=True)))
@pytest.mark.parametrize(
    "text", ["(z - 1)/((z - 1)*(z - 2))", "(z - 1)/(z^2 - 3*z + 2)", "z/(z^2 - 2*z)"]
)
def test_a_common_factor_is_never_passed_over_in_silence(form, order, text):
    derivation = solve(form, G=text)
    assert len(matrices(derivation)[0]) == order
    assert "common" in derivation.steps[1].text
    assert "a pole and a zero cancel" in derivation.flaws


@pytest.mark.parametrize(
    ("text", "a", "b", "c"),
    [
        (
            "2/(z-1)^2 + 3/(z-1) + 4/(z+2)",
            "[[-2,0,0],[0,1,1],[0,0,1]]",
            "[[1],[0],[1]]",
            "[[4,2,3]]",
        ),
        ("(2*z+3)/(z^2-z+1) + 5/z", "[[0,0,0],[0,0,1],[0,-1,1]]", "[[1],[0],[1]]", "[[5,3,2]]"),
        ("1/((z-b)*(z-a))", "[[a,0],[0,b]]", "[[1],[1]]", "[[1/(a-b),1/(b-a)]]"),
    ],
)
def test_parallel_form_recovers_a_disguised_expansion(text, a, b, c):
    assert_answers(solve("parallel-form", G=text), A=a, B=b, C=c)


def test_cascade_form_keeps_the_sections_that_were_typed():
    derivation = solve("cascade-form", G="3*(1/(z - 2))*((z + 1)/(z - 1))")
    assert_answers(derivation, G1="3/(z-2)", A="[[2,0],[3,1]]", B="[[1],[0]]", C="[[3,2]]")


def test_cascade_form_pairs_real_poles_under_complex_zeros():
    derivation = solve("cascade-form", G="2*(z^2 + 1)/((z - 1)*(z - 2)*(z - 3))")
    assert_answers(derivation, G1="(z^2+1)/((z-1)*(z-2))", G2="2/(z-3)")
    assert derivation.shown["sections"] in derivation.question


@pytest.mark.parametrize("form", FORMS)
def test_any_realization_is_accepted_but_a_named_form_is_demanded(form):
    results = solve(form, G=BIPROPER).results
    for other in FORMS:
        answers = solve(other, G=BIPROPER).answers
        assert judge(results["realization"].key, answers["realization"]).status == "correct"
        assert (judge(results["A"].key, answers["A"]).status == "correct") == (other == form)


@pytest.mark.parametrize("form", FORMS)
def test_each_typical_mistake_is_wrong_and_named(form):
    names = set()
    for result in solve(form, G=BIPROPER).results.values():
        for mistake in result.key.mistakes:
            verdict = judge(result.key, mistake.answer)
            assert verdict.status != "correct", mistake
            names.add(verdict.diagnosis)
    assert len(names) >= 5 and "missing-feedthrough" in names


@pytest.mark.parametrize(
    ("name", "answer", "diagnosis"),
    [
        ("A", "[[0,1],[0.06,-0.5]]", "coefficient-signs"),
        ("A", "[[0,1],[0.5,-0.06]]", "coefficient-order"),
        ("A", "[[0.5,-0.06],[1,0]]", "other-convention"),
        ("A", "[[0,1],[-0.12,1]]", "not-normalised"),
        ("C", "[[-6,1]]", "feedthrough-not-split"),
    ],
)
def test_companion_slips_worked_by_hand(name, answer, diagnosis):
    key = solve("controllable-form", G=BIPROPER).results[name].key
    assert judge(key, answer).diagnosis == diagnosis


@pytest.mark.parametrize("form", FORMS)
def test_the_check_rejects_another_form(form):
    method = set_to_work(form, {"G": BIPROPER})
    other = solve(FORMS[FORMS.index(form) - 1], G=BIPROPER).answers
    swapped = {name: other[name] for name in (*"ABCD", "realization")}
    with pytest.raises(CheckError):
        method.confirm(method.texts, solve(form, G=BIPROPER).answers | swapped)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("z^2/(z - 1)", "improper"),
        ("5", "constant gain"),
        ("0", "constant gain"),
        ("1/(z^11 - 1)", "limit of 10"),
        ("(z + 1)^60/((z + 1)^60*z)", "limit of 10"),
        ("1/(s + 1)", "function of z"),
        ("exp(z)", "ratio of polynomials"),
    ],
)
def test_refusals_name_the_given(form, text, message):
    with pytest.raises(InputError, match=f"^G: .*{message}"):
        solve(form, G=text)
