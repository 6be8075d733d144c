import pytest

from zgrade.notation.latex import to_latex
from zgrade.notation.reader import Context, parse


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("2*z/(z-1)^2", r"\frac{2 z}{\left(z - 1\right)^{2}}"),
        ("z+(-3)*a", "z - 3 a"),
        ("z-(-3)", r"z - \left(-3\right)"),
        ("(-1)/(z-1)", r"-\frac{1}{z - 1}"),
        ("2*3^k", r"2 \cdot 3^{k}"),
        ("2*(1/3)", r"2 \cdot \frac{1}{3}"),
        ("(-1/2)^k", r"\left(-\frac{1}{2}\right)^{k}"),
        ("exp(-k/5)", "e^{-k/5}"),
        ("exp(-T)^2", r"\left(e^{-T}\right)^{2}"),
        ("2^(k-1)*u(k-1)+delta(k)", r"2^{k-1} u[k-1] + \delta[k]"),
        ("u(t-1)", "u(t-1)"),
        ("G1*Kp*omega_n*tau", r"G_{1} K_{p} \omega_{n} \tau"),
        ("sensor_gain", r"\mathit{sensorgain}"),
        ("cos(pi*k/4)^2", r"\cos^{2}\left(\frac{\pi k}{4}\right)"),
        ("log(2)+atan(2)", r"\ln\left(2\right) + \arctan\left(2\right)"),
        ("1.50e-3", r"1.50 \times 10^{-3}"),
        ("[[1,-1/2]]^T", r"\begin{bmatrix} 1 & -\frac{1}{2} \end{bmatrix}^\top"),
        ("{1,sqrt(2)}", r"\left\{1,\; \sqrt{2}\right\}"),
        ("none", r"\text{does not exist}"),
    ],
)
def test_typeset_as(text, latex):
    assert to_latex(parse(text)) == latex


def test_signals_take_square_brackets():
    tree = parse("y(k+1)=0.5*y(k)", Context(expect="equation"))
    assert to_latex(tree) == "y[k+1] = 0.5 y[k]"
