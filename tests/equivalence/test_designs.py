"""Designs, judged by the loop that they close, and free choices."""

import control
import numpy as np
import pytest

from zgrade import InputError, compare
from zgrade.equivalence.design.specifications import Design
from zgrade.equivalence.judge import judge
from zgrade.equivalence.key import Key, Policy

SERVO = "(0.3679*z+0.2642)/((z-1)*(z-0.3679))"
LAG = "0.5/(z-0.5)"
PI = "K*(z-a)/(z-1)"
CART = (("A", "[[1,1],[0,1]]"), ("B", "[[0.5],[1]]"), ("C", "[[1,0]]"))


def key(plant=LAG, find="controller", model="7", order=None, structure="", band=2, **limits):
    system = (("G", plant),) if isinstance(plant, str) else plant
    limits = tuple((name, str(value)) for name, value in limits.items())
    return Key(model, "design", design=Design(find, system, limits, band, order, structure))


def states(find="state-feedback", **limits):
    return key(CART, find, "[[7,7]]", **limits)


CASES = [
    (key(SERVO, "gain"), "K = 2.39", "correct", ""),
    (key(SERVO, "gain"), "2.5", "incorrect", "unstable"),
    (key(SERVO, "gain"), "-0.1", "incorrect", "unstable"),
    (key(LAG, "gain"), "3.0", "incorrect", "unstable"),  # on the limit
    (key(LAG, "gain"), "0", "incorrect", "structure"),
    (key(LAG, "gain"), "z/(z-1)", "incorrect", "structure"),
    (key(LAG, "gain", step_error=0.4), "3/2", "correct", ""),
    (key(LAG, "gain", step_error="3/7"), "1.33", "correct", ""),
    (key(LAG, "gain", step_error="3/7"), "133/100", "incorrect", "specifications"),
    (key(LAG, "gain", step_error="3/7"), "1.32", "incorrect", "specifications"),
    (key(LAG, "gain", step_error=0.4), "100.0-99.0", "incorrect", "specifications"),
    (key(LAG, "gain", step_error=0.4, gain_margin=2.5), "1.6", "partial", "specifications"),
    (key(), "z-0.5", "incorrect", "not-causal"),
    (key("z/(z-0.5)"), "-1", "incorrect", "not-causal"),
    (key("1/(z-2)"), "(z-2)/(z-0.5)", "incorrect", "unstable"),
    (key("1/(z-exp(0.2))"), "0.5(z-1.221)/(z-0.5)", "incorrect", "unstable"),
    (key("(z+1.5)/z^2"), "0.2z/(z+1.5)", "incorrect", "unstable"),
    (key("1/(z-1)"), "0.5(z-1)/(z-0.2)", "incorrect", "unstable"),
    (key("1/(z-1)"), "(0.5z^2-0.6839z+0.184)/z^2", "review", "undecided"),
    (key("1/(z-1)"), "(0.5z^2-0.684z+0.1839)/z^2", "review", "undecided"),
    (key(type=1), "0.2z^2/(z^2-1.368z+0.3679)", "correct", ""),
    (key(step_error=0), "0.2z^2/(z^2-1.3679z+0.368)", "correct", ""),
    (key(type=1), "0.2z/(z-0.998)", "review", "undecided"),
    (key(type=1), "0.2z/(z-0.98)", "incorrect", "specifications"),
    (key(type=1, largest_control=0.1), "0.2z^2/(z^2-1.368z+0.3679)", "partial", "specifications"),
    (key(order=1), "0.1z/(z-1) + 0.2/(z-1) + 1", "correct", ""),
    (key(order=1), "0.1/(1-z^-1)", "correct", ""),
    (key(order=1), "0.1q/(q-1)", "correct", ""),
    (key(order=1), "0.1/(z(z-1))", "incorrect", "structure"),
    (key(), "0.1/((z-0.1-0.2j)(z-0.1+0.2j))", "correct", ""),
    (key(), "0.1/(z-0.2j)", "unreadable", ""),
    (key(), "sqrt(z)", "unreadable", ""),
    (key(), "1/(z-z)", "unreadable", ""),
    (key(), "[1 2]", "unreadable", ""),
    (key(), "z^-500", "unreadable", "too-large"),
    (key(), "1e300/z", "unreadable", "too-large"),
    (key(structure=PI), "1 + 0.2z/(z-1)", "correct", ""),
    (key(structure=PI), "1", "correct", ""),
    (key(structure=PI), "(z-0.5)/(z-0.9)", "incorrect", "structure"),
    (key(structure="K/(z-b)"), "1", "incorrect", "structure"),
    (key(structure="K*(z-exp(-1))/(z-b)"), "(z-0.368)/(z-0.1)", "correct", ""),
    (key(structure="K*(z-exp(-1))/(z-b)"), "(z-0.4)/(z-0.1)", "incorrect", "structure"),
    (key(SERVO, settling=2, band=0), "(1.58z-0.582)/(z+0.418)", "correct", ""),
    (key(SERVO, settling=2, band=0), "(1.5z-0.582)/(z+0.418)", "incorrect", "specifications"),
    (key("0.3/(z-0.7)", poles="{0.2}"), "2.67(z-0.7)/(z-1)", "correct", ""),
    (states(poles="{0,0}"), "[1 1.5]", "correct", ""),
    (states(poles="{1/3,1/3}"), "[0.444; 1.11]", "correct", ""),
    (states(poles="{1/3,1/3}"), "[0.45 1.11]", "incorrect", "specifications"),
    (states(radius="1/3"), "[0.444 1.11]", "correct", ""),
    (key("1/(z-1)^2", radius="1/3"), "(1.33z-1.04)/(z+1)", "review", "undecided"),
    (key("1/(z-1)^2", radius="1/3"), "(1.3z-1.04)/(z+1)", "incorrect", "specifications"),
    (states(radius=0), "[1 1.4]", "incorrect", "specifications"),
    (states(settling=2, band=0, largest_control=1), "[1 1.5]", "correct", ""),
    (states(), "[-1 -1.5]", "incorrect", "unstable"),
    (states(), "[1 1 1]", "incorrect", "size"),
    (states("observer", radius=0), "[2; 1]", "correct", ""),
    (states("current-observer", radius=0), "[1; 1]", "correct", ""),
    (Key("2", "free-choice", allowed="1<T<=pi"), "T = 1.2", "correct", ""),
    (Key("2", "free-choice", allowed="1<T<=pi"), "3.142", "correct", ""),
    (Key("2", "free-choice", allowed="1<T<=pi"), "3.2", "incorrect", "out-of-range"),
    (Key("2", "free-choice", allowed="1<T<=pi"), "1.0", "incorrect", "out-of-range"),
    (Key("2", "free-choice", allowed="T<-1 or T>1"), "0", "incorrect", "out-of-range"),
    (Key("2", "free-choice", allowed="T<-1 or T>1"), "-7", "correct", ""),
    (Key("2", "free-choice", allowed="1<T<3", unit="s"), "1500 ms", "correct", ""),
    (Key("2", "free-choice", allowed="1<T<3"), "2+j", "unreadable", ""),
]


@pytest.mark.parametrize(("key", "answer", "status", "diagnosis"), CASES, ids=[x[1] for x in CASES])
def test_verdict(key, answer, status, diagnosis):
    verdict = judge(key, answer)
    assert (verdict.status, verdict.diagnosis) == (status, diagnosis), verdict.feedback


def test_feedback_has_the_students_own_figures_and_response():
    # The loop is 0.8/(z + 0.3).
    asked = key(LAG, "gain", "1.234", step_error=0.4, overshoot=10, gain_margin=1.5)
    verdict = judge(asked, "1.6", Policy(hint=True))
    assert verdict.score == pytest.approx(2 / 3)
    assert "Not met: the overshoot is 30 % (asked: at most 10 %)" in verdict.feedback
    assert "step is 0.3846" in verdict.feedback
    assert "gain margin is 1.875" in verdict.feedback
    assert "1.234" not in verdict.feedback
    assert verdict.response[:3] == (0, 0.8, 0.56)


@pytest.mark.slow
def test_the_work_on_a_long_answer_is_bounded():
    answer = "+".join(f"(0.0{n}1/z^{n})" for n in range(1, 30))
    assert judge(key(radius=0.9, overshoot=1, settling=5), answer).status == "review"


@pytest.mark.parametrize("kind", ["design", "free-choice"])
def test_these_kinds_need_a_problem(kind):
    with pytest.raises(InputError, match="problem file"):
        compare("1", "1", kind)


def text_of(system):
    """In fractions, which are exact."""
    top, bottom = (
        "+".join(f"({round(c * 10**12)}/{10**12})*z^{n}" for n, c in enumerate(side[0][0][::-1]))
        for side in (system.num, system.den)
    )
    return f"({top})/({bottom})"


def figures_of(plant, controller):
    """By python-control. Each with the sign that makes its limit stricter."""
    loop, samples = control.feedback(plant * controller), np.arange(1500)
    deviation = control.step_response(loop, samples).outputs / loop.dcgain() - 1
    effort = control.step_response(control.feedback(controller, plant), samples).outputs
    omega = np.geomspace(1e-3, np.pi, 4000)
    around = (plant * controller)(np.exp(1j * omega))
    gains, phases, *_ = control.stability_margins(control.frd(around, omega), returnall=True)
    gains = [*gains, -1 / around[-1].real, -1 / (plant * controller)(1 + 1e-12).real]
    return {
        "radius": (max(abs(loop.poles())), -1),
        "damping": (min(control.damp(loop, doprint=False)[1]), 1),
        "step_error": (abs(1 - loop.dcgain()), -1),
        "overshoot": (100 * deviation.max(), -1),
        "settling": (np.flatnonzero(abs(deviation) > 0.02).max() + 1, -1),
        "largest_control": (abs(effort).max(), -1),
        "gain_margin": (min((x for x in gains if x > 1), default=np.inf), 1),
        "phase_margin": (min(abs(phases), default=np.inf), 1),
    }


@pytest.mark.parametrize("seed", range(15))
def test_against_python_control(seed):
    chance = np.random.default_rng(seed)

    def drawn(low, high, count):
        return np.round(chance.uniform(low, high, count), 2)

    poles = [*drawn(0.1, 1.1, 1), *([1] if seed % 3 == 0 else drawn(-0.3, 0.9, 1))]
    plant = control.tf(0.2 * np.poly(drawn(-1.3, 0, 1)), np.poly(poles), 1)
    controller = control.tf(
        drawn(0.2, 2, 1) * np.poly(drawn(0, 0.9, 1)), np.poly(drawn(-0.5, 0.9, 1)), 1
    )
    radius = max(abs(control.feedback(plant * controller).poles()))
    answer = text_of(controller)
    assert judge(key(text_of(plant)), answer).diagnosis == ("" if radius < 1 else "unstable")
    for name, (value, stricter) in figures_of(plant, controller).items() if radius < 0.99 else ():
        if 1e-3 < value < np.inf:
            for sign, status in ((-1, "correct"), (1, "incorrect")):
                limit = f"{value * (1 + 0.005 * sign * stricter):.10f}"
                verdict = judge(key(text_of(plant), **{name: limit}), answer)
                assert verdict.status == status, (name, limit, verdict.feedback)


@pytest.mark.parametrize("seed", range(10))
def test_a_placed_gain_passes_when_rounded_and_fails_when_spoiled(seed):
    chance = np.random.default_rng(seed)
    a, b = (np.round(chance.uniform(-1, 1, (3, columns)), 1) for columns in (3, 1))
    gain = np.ravel(control.acker(a, b, [0.2, 0.2, 0.5]))
    asked = key(
        (("A", str(a.tolist())), ("B", str(b.tolist()))),
        "state-feedback",
        "[[7,7,7]]",
        poles="{0.2,0.2,0.5}",
    )
    for scale, is_right in ((1, True), (1.02, False)):
        typed = f"[{', '.join(f'{x:#.4g}' for x in scale * gain)}]"
        assert (judge(asked, typed).status == "correct") == is_right
