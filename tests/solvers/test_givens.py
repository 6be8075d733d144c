"""Givens typed as exam papers print them."""

import pytest

import zgrade
from tests.solvers.board import at
from zgrade.errors import InputError
from zgrade.solvers.core.registry import set_to_work


def read(solver, name, text, **others):
    return set_to_work(solver, {name: text, **others}).texts[name]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1/(1-az^-1)", "1/(1-a*z^(-1))"),
        ("Tze^(-aT)/(z-e^(-aT))^2", "T*z*e^(-a*T)/(z-e^(-a*T))^2"),
        ("zsin(wT)/(z^2-2zcos(wT)+1)", "z*sin(w*T)/(z^2-2*z*cos(w*T)+1)"),
        (r"\frac{az}{z-\beta}", "a*z/(z-beta)"),
        ("abz/((z-a)(z-b))", "a*b*z/((z-a)*(z-b))"),
        ("Ts*z/(z-1)", "Ts*z/(z-1)"),
        ("gain*z/(z-pole)", "gain*z/(z-pole)"),
        ("zetaz/(z-1)", "zeta*z/(z-1)"),
        ("X(z)/z = 1/(z-1)", "z*(1/(z-1))"),
        ("Y(z)/R(z) = aq/(q-1)", "a*z/(z-1)"),
    ],
)
def test_a_function_of_z(typed, meant):
    assert read("inverse-z", "X", typed) == meant


@pytest.mark.parametrize(
    ("typed", "period", "meant"),
    [
        ("K/(Js^2)", "T", "K/(J*s^2)"),
        ("Kp(1+Tis)/(T_is(taus+1))", "h", "Kp*(1+Ti*s)/(Ti*s*(tau*s+1))"),
        ("wn^2/(s^2+2zetawns+wn^2)", "T", "wn^2/(s^2+2*zeta*wn*s+wn^2)"),
        ("ω_n/(τs+1)", "T", "omegan/(tau*s+1)"),
        ("1/(RCs+1)", "T", "1/(R*C*s+1)"),
        ("1/(RC*s+1)", "T", "1/(RC*s+1)"),
        ("K_s/(Ts*s+1)", "h", "Ks/(Ts*s+1)"),
        ("Ka/(s*(s+a))", "T", "Ka/(s*(s+a))"),
        ("Ke^(-2s)/(s+1)", "1", "K*e^(-2*s)/(s+1)"),
        ("e^(-sTs)/s", "Ts", "e^(-s*Ts)/s"),
        ("exp(-sT)/s", "200 ms", "exp(-s*0.2)/s"),
        ("1/(mass*s+1)", "1", "1/(mass*s+1)"),
        ("g(t) = Asin(wt)+acos(2t)", "1", "g(t) = A*sin(w*t)+a*cos(2*t)"),
        ("acos(0.5)/s", "1", "acos(0.5)/s"),
        ("y(t) = 1-cos(wt)", "1", "y(t) = 1-cos(w*t)"),
    ],
)
def test_a_plant(typed, period, meant):
    assert read("zoh", "G", typed, T=period) == meant


@pytest.mark.parametrize(
    ("typed", "readings"),
    [
        ("1/s(s+1)", ["1/s*(s+1)", "1/(s*(s+1))"]),
        ("K/Js", ["K/J*s", "K/(J*s)"]),
        ("e^-Ts/s", ["e^(-T)*s/s", "e^(-T*s)/s"]),
        ("Ka/(s+a)", ["K_a", "K*a"]),
        ("acos(wT)/(s+a)", ["arccos", "a*cos"]),
        ("1-e^(-t)", ["y(t)", "g(t)"]),
        ("h(t) = e^(-t)", ["y(t)", "g(t)"]),
    ],
)
def test_what_is_ambiguous_is_refused_with_both_readings(typed, readings):
    with pytest.raises(InputError, match=r"^G: ") as refusal:
        zgrade.solve("zoh", G=typed, T="T")
    assert all(reading in str(refusal.value) for reading in readings)


@pytest.mark.parametrize("period", ["250 ms", "250ms", "0.25s", r"0.25\,\text{s}", "T = 0.25 sec"])
def test_a_time_may_have_its_unit(period):
    assert (
        zgrade.solve("zoh", G="1/s", T=period, delay="2 samples").answers["H"] == "0.25/(z^2*(z-1))"
    )


@pytest.mark.parametrize(("period", "cause"), [("10 Hz", "a time"), ("2 min", "minutes")])
def test_a_unit_that_leaves_doubt_is_refused(period, cause):
    with pytest.raises(InputError, match=f"^T: .*{cause}"):
        zgrade.solve("zoh", G="1/s", T=period)


def test_the_solution_opens_with_the_reading_and_the_constants():
    first = zgrade.solve("zoh", G="k/(Js^2)", T="T").steps[0]
    assert "$J$ and $k$ are constants" in first.text
    assert "write $k_{0}$ for the constant" in first.text
    assert first.math == (r"G(s) = \frac{k}{J s^{2}}",)


@pytest.mark.parametrize("fast", ["1e-5", "1e-8", "1e-12"])
def test_a_stiff_plant_is_confirmed(fast):
    found = zgrade.solve("zoh", G=f"1/(({fast}s+1)(s+1))", T="0.5").answers["H"]
    assert abs(at(found, z=2) - 0.393469 / (2 - 0.606531)) < 1e-4


def test_a_list_that_is_read_as_a_column_is_shown_as_one():
    (line,) = zgrade.solve("controllability", A="[1 1;0 1]", B="[2, 3]").steps[0].math
    assert line.endswith(r"\begin{bmatrix} 2 \\ 3 \end{bmatrix}")


def test_the_gain_of_a_root_locus_may_be_written_into_the_loop():
    found = zgrade.solve("root-locus", G="Kz/((z-1)(z-0.5))").answers
    assert at(found["K_critical"]) == pytest.approx(3)  # P(-1) = 3 - K
    with pytest.raises(InputError, match="value for K"):
        zgrade.solve("root-locus", G="K/((z-1)(z-K))")
