"""What programs print is read as the value that they hold. Python's output is made here."""

import control
import numpy as np
import pytest
import sympy as sp
from scipy import signal

from tests.notation.readings import FREE, MATRIX, MODEL, SET, K, Z
from zgrade.notation.context import Context
from zgrade.notation.errors import ReadError
from zgrade.notation.numeric import evaluate
from zgrade.notation.printer import to_text
from zgrade.notation.reader import read

S = Context(variable="s", free_names=False)
Z_MATRIX = Context(variable="z", free_names=False, expect="matrix")
POINT = 1.3 + 0.4j
SEEDS = range(12)


def in_one_box(text):
    return text.replace("\n", " ")


def unindented(text):
    return "\n".join(line.strip() for line in text.splitlines())


def from_windows(text):
    return text.replace("\n", "\r\n")


def value_of(text, context, **values):
    return np.array(evaluate(read(text, context).tree, {"z": POINT, **values}))


def random_model(seed):
    draw = np.random.default_rng(seed)
    order = 1 + seed % 3
    return draw.normal(size=order) * 10.0 ** -(seed % 7), np.poly(draw.uniform(-1, 1, order))


@pytest.mark.parametrize("carried", [str, in_one_box, unindented, from_windows])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_transfer_function(seed, carried):
    above, below = random_model(seed)
    model = control.tf(above, below, [0.1, True][seed % 2])
    factored = control.tf(above, below, 1, display_format="zpk")
    other = signal.dlti(above, below, dt=0.1)
    for text in (str(model), repr(model), str(factored), repr(other), repr(other.to_zpk())):
        assert value_of(carried(text), Z) == pytest.approx(model(POINT), rel=2e-3), text


@pytest.mark.parametrize("carried", [str, unindented, from_windows])
def test_a_transfer_matrix(carried):
    model = control.tf([[[1], [2, 1]], [[0], [3]]], [[[1, 0.5], [1, 0.2]], [[1], [1, -1]]], 1)
    assert value_of(carried(str(model)), Z_MATRIX) == pytest.approx(model(POINT))


@pytest.mark.parametrize("carried", [str, in_one_box, unindented, from_windows])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_state_space_model(seed, carried):
    model = control.ss(control.tf(*random_model(seed), 0.5))
    other = signal.dlti(model.A, model.B, model.C, model.D, dt=0.5)
    for text in (str(model), repr(model), repr(other)):
        for label, node in read(carried(text), MODEL).tree.items:
            wanted = getattr(model, label).ravel()
            assert np.ravel(evaluate(node)) == pytest.approx(wanted, abs=1e-7), text


@pytest.mark.parametrize("carried", [str, in_one_box, from_windows])
@pytest.mark.parametrize("seed", SEEDS)
def test_arrays(seed, carried):
    draw = np.random.default_rng(seed)
    size = 2 + seed % 7
    real = draw.normal(size=(size, size)) * 10.0 ** draw.integers(-6, 2, size=size)
    real = np.where(draw.random(real.shape) < 0.3, real.round(), real)
    for matrix in (real, real + 1j * real.T.round(1), real.round(2) - 1j * real.T):
        near = pytest.approx(matrix, rel=1e-7, abs=1e-7)
        for show in (str, repr):
            assert value_of(carried(show(matrix)), MATRIX) == near, show(matrix)
            for text in (show(matrix[0]), show(list(matrix[0]))):
                assert value_of(carried(text), SET) == pytest.approx(matrix[0], abs=1e-6), text


z, k = sp.symbols("z k")
HALF = sp.Rational(1, 2)
FORMULAS = [
    z**2 / (z - HALF) ** 2,
    -3 * z / (z**2 - z + HALF) + 2 / (z - 1) ** 3 - 1,
    (1 - sp.exp(-HALF)) / (z - sp.exp(-HALF)),
    z**12 - 2 * z**3 + 1,
    (z / (z + 2)) ** k * 5 + k**2 * (-2) ** k,
    0.632 * z / (1.0 * z**2 - 1.368 * z + 0.368),
    sp.Matrix([[1, z / (z - 1)], [-(z**2), 3 + z]]),
    sp.Matrix([[1, -2], [0, 3]]),
]


@pytest.mark.parametrize("formula", [*FORMULAS, 2**k * sp.cos(sp.pi * k / 4)], ids=str)
def test_sympy(formula):
    context = Context(("z", "k"), expect="matrix" if formula.is_Matrix else "value")
    wanted = np.array(formula.subs({z: POINT, k: 3}).evalf(), dtype=complex)
    texts = [str(formula), sp.latex(formula), sp.pretty(formula, use_unicode=True)]
    for text in [
        *texts,
        *([sp.pretty(formula, use_unicode=False)] if formula in FORMULAS[:4] else []),
    ]:
        assert value_of(text, context, k=3) == pytest.approx(wanted), text


@pytest.mark.parametrize(
    ("shown", "context", "expected"),
    [
        (np.poly1d([1, -1.2, 0.35], variable="z"), Z, "1*z^2-1.2*z+0.35"),
        (repr(np.poly1d([1, -1.2])), Z, "(z-1.2)/1"),
        (sp.Poly(z**2 - 1, z), Z, "z^2-1"),
        (sp.Eq(sp.Symbol("H"), z / (z - 1)), Z, "z/(z-1)"),
        (sp.solve(z**2 + 1, dict=True), SET, "{-j,j}"),
        (repr(np.float64(0.5)), FREE, "0.5"),
        (np.array([1.0, 2.0]), MATRIX, "[1,2]"),
        ("In [3]: np.exp(-1)\nOut[3]: np.float64(0.3679)", FREE, "0.3679"),
        (">>> 1/4\n0.25\n>>> ", FREE, "0.25"),
        (">> 1/4", FREE, "1/4"),
        ("ct.tf([1], [1, -0.5], dt=0.1)", Z, "1/(z-0.5)"),
    ],
)
def test_other_objects(shown, context, expected):
    assert to_text(read(str(shown), context).tree) == expected


FOOTER = "\n \nSample time: 0.1 seconds\nDiscrete-time transfer function.\nModel Properties"
STATE_SPACE = """sys =

  A =
            x1       x2
   x1        0        1
   x2  -0.3679    1.368

  B =
       u1
   x1   0
   x2   1

  C =
           x1      x2
   y1  0.2642  0.3679

  D =
       u1
   y1   0

Sample time: 1 seconds
Discrete-time state-space model."""
ABCD = "A=[[0,1],[-0.3679,1.368]]; B=[[0],[1]]; C=[[0.2642,0.3679]]; D=0"
IN_ANY_LAYOUT = [
    (f"G =\n \n    0.6321\n  ----------\n  z - 0.3679{FOOTER}", Z, "0.6321/(z-0.3679)"),
    (
        f"G =\n\n            z + 1\n  z^(-2) * -------\n           z - 0.5{FOOTER}",
        Z,
        "z^(-2)*(z+1)/(z-0.5)",
    ),
    (
        "G =\n\n  2 z (z+0.2)\n  -----------\n   (z-1)^2\n\n"
        "Sample time: unspecified\nDiscrete-time zero/pole/gain model.",
        Z,
        "2*z*(z+0.2)/(z-1)^2",
    ),
    ("ans =\n\n  z^2 - 1.5 z + 1" + FOOTER, Z, "z^2-1.5*z+1"),
    ("ans =\n\n  2\n\nStatic gain.", Z, "2"),
    ("G =\n\n    1\n  -----\n  s + 1\n\nContinuous-time transfer function.", S, "1/(s+1)"),
    ("Transfer function:\n   z\n-------\nz - 0.5\n\nSampling time: 1", Z, "z/(z-0.5)"),
    (
        "Transfer function 'G' from input 'u1' to output ...\n\n"
        "         z\n y1:  -------\n      z - 0.5\n\nSampling time: 1 s\nDiscrete-time model.",
        Z,
        "z/(z-0.5)",
    ),
    (STATE_SPACE, MODEL, ABCD),
    (f">> H = feedback(G, 1)\n\nH =\n \n    1\n  -----\n  z + 1{FOOTER}\n>> ", Z, "1/(z+1)"),
    ("z =\n\n  0×1 empty double column vector", SET, "{}"),
    ("ans =\n\n   0.5000 + 0.5000i\n   0.5000 - 0.5000i", SET, "{0.5000+0.5000*j,0.5000-0.5000*j}"),
    (
        "p =\n\n   1.0e+03 *\n\n   -1.2000 + 0.5000i\n    0.0010",
        SET,
        "{-1.2000e3+0.5000e3*j,0.0010e3}",
    ),
]
IN_LINES = [
    ("K =\n\n  Columns 1 through 2\n\n   1   -2\n\n  Column 3\n\n   3", MATRIX, "[[1,-2,3]]"),
    (">> A^2\n\nans =\n\n    -2    -3\n     6     7\n\n>> ", MATRIX, "[[-2,-3],[6,7]]"),
    (
        "1.0e-03 *\n\n    1.0000    0\n    2.0000    0",
        MATRIX,
        "[[1.0000e-3,0e-3],[2.0000e-3,0e-3]]",
    ),
    (
        "A =\n\n Columns 1 and 2:\n\n   1   2\n   4   5\n\n Column 3:\n\n   3\n   6",
        MATRIX,
        "[[1,2,3],[4,5,6]]",
    ),
    (
        "A = 2×2\n10⁻³ ×\n    1.5    2.5\n    3.5    4.5",
        MATRIX,
        "[[1.5e-3,2.5e-3],[3.5e-3,4.5e-3]]",
    ),
    ("D =\n\nDiagonal Matrix\n\n   1   0\n   0   2", MATRIX, "[[1,0],[0,2]]"),
    ("V =\n\n   1 + 2i   -0 - 1i\n   3 + 0i   4 -  1i", MATRIX, "[[1+2*j,-0-1*j],[3+0*j,4-1*j]]"),
    ("x =\n\n     1     5     6", K, "delta(k)+5*delta(k-1)+6*delta(k-2)"),
    ("ans =\n\n     1/2\n    -2/3", SET, "{1/2,-2/3}"),
    (
        "A =\n\n  0  1\n  2  3\n\nB =\n\n  0\n  1\n\nC =\n\n  1.0e-03 *\n\n  1.5  2.5",
        MODEL,
        "A=[[0,1],[2,3]]; B=[[0],[1]]; C=[[1.5e-3,2.5e-3]]",
    ),
    (
        "G =\n\n  From input 1 to output...\n       1\n   1:  -\n       z\n\n   2:  0\n\n"
        "  From input 2 to output...\n   1:  2\n\n         z\n   2:  -----\n       z - 1" + FOOTER,
        Z_MATRIX,
        "[[1/z,2],[0,z/(z-1)]]",
    ),
    (
        "G =\n\n  0.1111 z^5 + 0.2222 z^4 + 0.3333 z^3\n\n       + 0.5\n\n  ------------\n  z^6"
        + FOOTER,
        Z,
        "(0.1111*z^5+0.2222*z^4+0.3333*z^3+0.5)/z^6",
    ),
]


@pytest.mark.parametrize("carried", [str, in_one_box, unindented, from_windows])
@pytest.mark.parametrize(("text", "context", "expected"), IN_ANY_LAYOUT)
def test_matlab_however_it_is_carried(text, context, expected, carried):
    assert to_text(read(carried(text), context).tree) == expected


@pytest.mark.parametrize("carried", [str, unindented, from_windows])
@pytest.mark.parametrize(("text", "context", "expected"), IN_LINES)
def test_matlab_in_lines(text, context, expected, carried):
    assert to_text(read(carried(text), context).tree) == expected


def test_the_rows_of_a_matrix_are_found_again_in_one_line():
    text = "A =\n\n    1.0000    0.1000   -2.0000\n         0   11.0000    3.0000"
    assert value_of(in_one_box(text), MATRIX).tolist() == [[1, 0.1, -2], [0, 11, 3]]


@pytest.mark.parametrize(
    ("text", "context"),
    [
        ("Columns 3 through 4\n\n 1 2", MATRIX),
        ("Columns 1 through 2\n\n 1 2\n 3 4\n\nColumn 3\n\n 5", MATRIX),
        ("Input 2 to output 2:\n\n 1\n ---\n z", Z_MATRIX),
        (">> a\nans =\n\n 1\n\n>> b\nans =\n\n 2", FREE),
        (unindented(sp.pretty(FORMULAS[0])), Z),
        (unindented(str(np.poly1d([1, -1.2, 0.35], variable="z"))), Z),
        ("  2\n10", FREE),
    ],
)
def test_output_that_is_cut_or_doubled_or_out_of_line_is_refused(text, context):
    with pytest.raises(ReadError):
        read(text, context)
