"""Equations as textbooks print them, on the command line and in problem files."""

import pytest

import zgrade
from tests.solvers.board import samples


def operator(equation):
    return zgrade.solve("pulse-transfer-operator", equation=equation).answers["H"]


def draw(tmp_path, text):
    path = tmp_path / "problem.toml"
    path.write_text(f'title = "An equation"\nstatement = "A system."\n{text}', encoding="utf-8")
    return zgrade.draw(path)


def part(answer):
    return f'\n[[part]]\nask = "Find it."\nanswer = "{answer}"\npoints = 1\n'


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("y(k+1) = ay(k) + br(k)", "b/(q-a)"),
        ("y(k+1) = 0.5*y(k) + br(k)", "b/(q-0.5)"),
        ("y(k+1) = cy(k) + du(k)", "d/(q-c)"),
        ("v(k+1) = av(k) + bf(k)", "b/(q-a)"),
        ("x1(k+1) = ax1(k) + bx2(k)", "b/(q-a)"),
        ("y(k) + a1y(k-1) = b_0u(k)", "b0*q/(q+a1)"),
        ("m(k) = m(k-1) + Kpe(k) + KiTe(k-1)", "(Kp*q+Ki*T)/(q-1)"),
        ("m(k) = m(k-1) + kp*e(k) + ka*e(k-1)", "(kp*q+ka)/(q-1)"),
        ("m(k) = m(k-1) + K(1+a)e(k)", "K*(1+a)*q/(q-1)"),
        ("m(k) = KT(e(k) + e(k-1))", "K*T*(q+1)/q"),
        ("y(k+1) = a(1-b)^2y(k) + r(k)", "1/(q-a*(1-b)^2)"),
        ("y(kT+T) = e^(-aT)y(kT) + bu(kT)", "b/(q-exp(-a*T))"),
        ("y(kh+h) = y(kh) + hu(kh)", "h/(q-1)"),
        ("y[n] - 1/2y[n-1] = bx[n]", "b*q/(q-1/2)"),
        ("y_k = ay_{k-1} + br_k", "b*q/(q-a)"),
        ("y(k+1) = αy(k) + βr(k)", "beta/(q-alpha)"),
        ("level(k+1) = a level(k) + 2flow(k)", "2/(q-a)"),
        ("y(k+1) = 0.5y(k) + energy(k)", "1/(q-0.5)"),
        ("out(k+1) = 0.5out(k) + err(k)", "1/(q-0.5)"),
        ("pv(k+1) = 0.5pv(k) + mv(k)", "1/(q-0.5)"),
        ("dx(k+1) = 0.5dx(k) + du(k)", "1/(q-0.5)"),
        ("Tw(k+1) = 0.5Tw(k) + yr(k)", "1/(q-0.5)"),
    ],
)
def test_coefficients_come_apart_from_signals(equation, expected):
    found = operator(equation)
    assert zgrade.compare(expected, found, "transfer-function", tolerance=0).status == "correct"


def test_the_solution_opens_with_the_reading():
    givens = {"equation": "x(kT+T) = ax(kT)", "initial": "x_0 = bc"}
    opening = zgrade.solve("difference-equation", **givens).steps[0]
    assert "$a$, $b$ and $c$ are constants" in opening.text
    assert opening.math[0].replace(" ", "") == r"x[k+1]=ax[k],\quadx[0]=bc"


@pytest.mark.parametrize(
    ("equation", "initial"),
    [
        ("y(k+1) = ay(k) + br(k)", "y(0) = ab"),
        ("y(kT+T) = ay(kT) + bu(kT)", "y(0) = 2b, u(-1) = 0"),
        ("y[n] = a1y[n-1] + bx[n-1]", "y[0] = a1b"),
        ("y_{k+1} = ay_k + br_k", "y_0 = ab"),
        ("m(k+1) = am(k) + Kpe(k)", "m(0) = a(b + 0)"),
        ("level(k+1) = a level(k) + (a + 1)flow(k)", "level(0) = 6"),
    ],
)
def test_drawn_names_come_apart_too(tmp_path, equation, initial):
    drawn = 'a = ["2"]\na1 = ["2"]\nb = ["3"]\nKp = ["3"]\n'
    used = (x for x in drawn.splitlines() if x.split()[0] in equation + initial)
    givens = f'equation = "{equation}"\nr = "1"\ninitial = "{initial}"\n'
    text = 'solver = "difference-equation"\n[draw]\n' + "\n".join(used) + f"\n[given]\n{givens}"
    assert samples(draw(tmp_path, text + part("y")).key["a"], 3) == pytest.approx([6, 15, 33])


def test_equations_and_operators_pass_between_stages(tmp_path):
    stages = [
        ("digital", "discretize-controller", 'C = "2/(s + 5)", T = "0.1", rule = "forward"'),
        ("operator", "pulse-transfer-operator", 'equation = "{digital.equation}"'),
        ("doubled", "operator-to-equation", 'H = "2{operator.H}"'),
        ("run", "difference-equation", 'equation = "{doubled.equation}", r = "1"'),
    ]
    text = "".join(
        f'[[stage]]\nname = "{name}"\nsolver = "{solver}"\ngiven = {{ {givens} }}\n'
        for name, solver, givens in stages
    )
    variant = draw(tmp_path, text + part("digital.D") + part("run.y"))
    assert samples(variant.key["b"], 3) == pytest.approx([0, 0.4, 0.6])
    verdicts = variant.grade({"a": "0.3/(z-0.4)", "b": "1 - 0.4^k"})
    assert verdicts["b"].diagnosis == "follow-through"
