import math
import random

import numpy as np
import pytest
from scipy import signal

from tests.solvers.board import at, polynomial_text, samples, true_equalities
from tests.solvers.transforms.course import diagnosis, prose
from zgrade.bank.draw import draw
from zgrade.errors import InputError
from zgrade.solvers.core.registry import solve

Z = 4.1 + 2.3j  # outside the poles of every sequence here
TERMS = 90


def series(values):
    return sum(x * Z**-i for i, x in enumerate(values))


def random_sequence(rng):
    def term():
        base, shift = rng.choice(["0.5", "(-0.8)", "2", "1", "(1/3)"]), rng.randint(0, 3)
        index = rng.choice(["k", f"(k-{shift})", f"(k+{shift})"])
        wave = rng.choice(["1", "1", f"cos(pi*{index}/3)", f"sin(0.7*{index})"])
        gate = rng.choice(["1", "1", f"u(k-{shift})", f"delta(k-{shift})"])
        return f"{rng.randint(1, 5)}*{index}^{rng.randint(0, 1)}*{base}^{index}*{wave}*{gate}"

    return " - ".join(term() for _ in range(rng.randint(1, 2)))


@pytest.mark.parametrize("seed", range(30))
def test_a_transform_is_the_sum_of_its_series(seed):
    rng = random.Random(seed)
    x, by = random_sequence(rng), rng.randint(1, 3)
    values, index = samples(x, TERMS), np.arange(TERMS)
    name, changed = rng.choice(
        [
            ("delay", [0] * by + list(values)),
            ("advance", values[by:]),
            ("scaling", values * (-1 / (by + 1)) ** index),
            ("times-k", values * index**by),
            ("sum", np.cumsum(values)),
        ]
    )
    by = f"-1/{by + 1}" if name == "scaling" else str(by)
    derivation = solve("z-transform", x=x, property=name, by=by)
    assert at(derivation.answers["X"], z=Z) == pytest.approx(series(values))
    assert at(derivation.answers["Y"], z=Z) == pytest.approx(series(changed))
    true_equalities(derivation, {"X(z)": at(derivation.answers["X"], z=1.9 + 0.7j)})


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ("2^k*u(k-3)", "delay property"),
        ("(1/2)^(k+3)", "advance property"),
        ("0.5^k*sin(k)", "scaling property"),
        ("k^2", "Multiplication by $k$"),
    ],
)
def test_the_property_used_is_named(x, words):
    assert words in prose(solve("z-transform", x=x))
    assert words not in prose(solve("z-transform", x="2^k + 1"))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("exp(-akT)", "exp(-a*k*T)"),
        ("sin(wk)", "sin(w*k)"),
        ("unit step", "1"),
        ("[p, q]", "p*delta(k) + q*delta(k-1)"),
        ("[3]", "3*delta(k)"),
        ("{1, 0, -2}", "delta(k) - 2*delta(k-2)"),
    ],
)
def test_textbook_spellings(typed, meant):
    assert solve("z-transform", x=typed).answers == solve("z-transform", x=meant).answers


def test_delaying_the_formula_as_it_stands_is_diagnosed():
    derivation = solve("z-transform", x="k*u(k-2)")
    assert diagnosis(derivation, "X", "z^-2*z/(z-1)^2") == "formula-not-shifted"


@pytest.mark.parametrize("seed", range(16))
def test_sampled_transforms_against_an_impulse_response(seed):
    rng = random.Random(seed)
    bottom = [1]
    for _ in range(rng.randint(1, 2)):
        bottom = np.convolve(bottom, rng.choice([[1, 0], [1, 1], [1, 3], [1, 2, 5], [1, 0, 4]]))
    top = [rng.randint(1, 4) for _ in range(rng.randint(1, len(bottom) - 1))]
    lag, advance = rng.choice([0, 0, 3, 10, 14]), rng.choice([0, 2, 7, 10])  # in tenths of T
    fine = signal.impulse((top, bottom), T=0.05 * np.arange(10 * TERMS))[1]
    fine = np.concatenate([np.zeros(lag), fine])
    function = f"exp(-{lag}*s/20)*({polynomial_text(top, 's')})/({polynomial_text(bottom, 's')})"
    plain = solve("sampled-transform", F=function, T="0.5").answers["X"]
    assert at(plain, z=Z) == pytest.approx(series(fine[::10]))
    modified = solve("modified-z", F=function, T="0.5", m=f"{advance}/10").answers["X"]
    assert at(modified, z=Z) == pytest.approx(series(fine[advance::10]) / Z)


@pytest.mark.parametrize("hold", ["1 - exp(-T*s)", "1 - e^(-sT)", "1 - exp(-Ts)"])
def test_a_hold_in_the_function_gives_the_hold_equivalent(hold):
    found = solve("sampled-transform", F=f"({hold})/(s^2*(s+1))", T="T").answers["X"]
    top, bottom, _ = signal.cont2discrete(([1], [1, 1, 0]), 0.4)
    assert at(found, z=Z, T=0.4) == pytest.approx(np.polyval(top[0], Z) / np.polyval(bottom, Z))


@pytest.mark.parametrize(
    ("typed", "function"),
    [
        ("t*exp(-2t)", lambda t: t * np.exp(-2 * t)),
        ("x(t) = sin(3*(t-0.7))*u(t-0.7)", lambda t: np.sin(3 * (t - 0.7)) * (t >= 0.7)),
        ("1/s^2 - exp(-s)/s^2", lambda t: np.minimum(t, 1)),
        ("2*(1 - exp(-s/2))/s^2", lambda t: 2 * np.minimum(t, 0.5)),
        ("(exp(-s) - exp(-2*s))/s", lambda t: 1.0 * ((t >= 1) & (t < 2))),
    ],
)
def test_signals_against_their_own_samples(typed, function):
    instants = 0.5 * np.arange(TERMS)
    plain = solve("sampled-transform", F=typed, T="0.5").answers["X"]
    assert at(plain, z=Z) == pytest.approx(series(function(instants)))
    for m in (0.3, 1):
        modified = solve("modified-z", F=typed, T="0.5", m=str(m)).answers["X"]
        assert at(modified, z=Z) == pytest.approx(series(function(instants + m / 2)) / Z)


@pytest.mark.parametrize(("delay", "period"), [("tau", "0.1"), ("0.04", "T"), ("tau", "T")])
def test_a_delay_is_taken_to_be_less_than_a_period_where_symbols_decide(delay, period):
    found = solve("sampled-transform", F=f"exp(-{delay}*s)/(s+1)", T=period).answers["X"]
    expected = series([0, *np.exp(-0.06 - 0.1 * np.arange(TERMS))])
    assert at(found, z=Z, tau=0.04, T=0.1) == pytest.approx(expected)


def test_samples_may_all_fall_on_zeros():
    assert solve("sampled-transform", F="pi/(s^2+pi^2)", T="1").answers["X"] == "0"


@pytest.mark.parametrize("seed", range(30))
def test_limit_values_against_a_long_simulation(seed):
    rng = random.Random(seed)
    factors = [[1, -1], [1, -1], [2, -1], [4, 3], [2, -2, 1], [1, 1], [1, 0, 1], [4, -5]]
    bottom = np.convolve(*rng.sample(factors, 2))
    top = [rng.choice([0, 7]), 11]
    run = signal.lfilter([0] * (len(bottom) - 2) + top, bottom, signal.unit_impulse(300))
    text = f"({polynomial_text(top, 'z')})/({polynomial_text(bottom, 'z')})"
    answers = solve("limit-values", X=text).answers
    assert at(answers["initial"]) == pytest.approx(run[0])
    if np.ptp(run[-8:]) < 1e-9:
        assert at(answers["final"]) == pytest.approx(run[-1])
    else:
        assert answers["final"] == "none"


@pytest.mark.parametrize(
    ("transform", "final"),
    [
        ("(z^2-2*z)/(z^3-3.5*z^2+3.5*z-1)", "2"),  # the pole at 2 cancels
        ("(z^2-z)/((z-1)^2*(z-0.5))", "2"),
        ("T*z/(z-1)^2", "none"),
        ("z*sin(w)/(z^2-2*z*cos(w)+1)", "none"),
        ("z/(z^4+z^3+z^2+z+1)", "none"),
        ("z/(z-1.0000001)", "none"),
        ("z/((z-a)*(z-2))", "none"),
        ("z/(z-exp(a*T))", "none"),
        ("z*(1-exp(-a*T))/((z-1)*(z-exp(-a*T)))", "1"),
    ],
)
def test_final_values_that_need_care(transform, final):
    assert solve("limit-values", X=transform).answers["final"] == final


def test_a_symbolic_final_value_states_its_assumption():
    assert r"assume that $\left|a\right| < 1$" in prose(solve("limit-values", X="z/((z-1)*(z-a))"))


def test_using_the_theorem_where_it_fails_is_diagnosed():
    derivation = solve("limit-values", X="-z/((z-1)*(z-2))")
    assert diagnosis(derivation, "final", "1") == "theorem-misapplied"


@pytest.mark.parametrize("name", ["limit-values", "final-value-test", "hidden-factor"])
def test_the_bank_mixes_sequences_that_settle_with_those_that_do_not(name):
    finals = [list(draw(f"transforms/{name}", seed).key.values())[-1] for seed in range(14)]
    assert 2 <= finals.count("none") <= 12


@pytest.mark.parametrize("seed", range(20))
def test_convolution_against_numpy(seed):
    rng = random.Random(seed)

    def sequence():
        if rng.random() < 0.5:
            values = [rng.randint(-3, 3) for _ in range(rng.randint(1, 5))]
            return str(values), values + [0] * 20
        text = f"k^{rng.randint(0, 1)}*({rng.randint(-4, 4) or 1}/2)^k*u(k-{rng.randint(0, 3)})"
        return text, samples(text, 20)

    (f, first), (g, second) = sequence(), sequence()
    found = samples(solve("convolution", f=f, g=g).answers["y"], 20)
    assert found == pytest.approx(np.convolve(first, second)[:20], abs=1e-7)


def test_symbolic_convolution():
    found = samples(solve("convolution", f="a^k", g="a^k").answers["y"], 6, a=math.e)
    assert found == pytest.approx([(i + 1) * math.e**i for i in range(6)])


@pytest.mark.parametrize(
    ("solver", "givens", "message"),
    [
        ("z-transform", {"x": "1/(k+1)"}, "x: it is not a sum"),
        ("z-transform", {"x": "exp(-t)"}, r"x: .* write k\*T"),
        ("z-transform", {"x": "k", "property": "delay", "by": "1/2"}, "by: it must be a whole"),
        ("z-transform", {"x": "k", "property": "scaling", "by": "0"}, "by: the base"),
        ("z-transform", {"x": "cos(a*k)^7", "property": "times-k", "by": "3"}, "limit of 22"),
        ("sampled-transform", {"F": "s/(s+1)", "T": "1"}, "F: it must be strictly proper"),
        ("sampled-transform", {"F": "1/s - exp(-s)/s^2", "T": "1"}, "F: one delay must"),
        ("modified-z", {"F": "1/s", "T": "1", "m": "1.5"}, "m: it must be from 0 to 1"),
        ("modified-z", {"F": "exp(-s/2)/s", "T": "1"}, "m: .* give both as numbers"),
        ("limit-values", {"X": "z^2/(z-1)"}, "X: it is not causal"),
        ("limit-values", {"X": "z/((z-a)*(z-1/a))"}, "X: .* give numbers"),
        ("convolution", {"f": "1", "g": "[1, k]"}, "g: a list holds"),
    ],
)
def test_refusals_name_the_given(solver, givens, message):
    with pytest.raises(InputError, match=message):
        solve(solver, **givens)
