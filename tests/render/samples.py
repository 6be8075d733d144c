"""Made-up exams and awkward formulas for the tests of every output format."""

from zgrade.bank.variant import Part, Variant
from zgrade.equivalence.key import Key, Policy
from zgrade.exams.exam import Exam, Heading, Paper, Student
from zgrade.figures.shapes import Circle, Curve, Figure, Label, Line, Polygon
from zgrade.solvers.core.derivation import Result, Step

LONG_SUM = " + ".join(rf"\frac{{{n}z}}{{z - {n + 1}}}" for n in range(1, 22))
POLYNOMIAL = " - ".join(f"{n + 10}.125z^{{{n}}}" for n in range(24, 1, -1))
WIDE_MATRIX = (
    r"\begin{bmatrix}" + r"\\".join([" & ".join([r"3 \cdot 2^k - 4(-1)^k + 5k"] * 5)] * 2)
) + r"\end{bmatrix}"
FORMULAS = (
    r"\frac12 + \tfrac{3}{4}z^{-1} - \dfrac{a}{b} = \sqrt{2} \cdot \sqrt[3]{x+1} \ne \binom{k}{2}",
    r"A_1 = \left.\frac{d}{dz}\left[\frac{(z-1)^2 X(z)}{z}\right]\right|_{z=1} = -\frac{3}{4}",
    r"x[k] = 2\left(\frac{1}{2}\right)^k \cos\left(\frac{\pi k}{3}\right) u[k-1] + \delta[k],"
    r"\quad k \ge 0",
    r"\mathcal{Z}\left\{\frac{G(s)}{s}\right\} = \sum_{k=0}^{\infty} y(kT) z^{-k}, \qquad"
    r"\lim_{z \to 1} (z-1) Y(z) \approx \int_0^T e^{\mathbf{A}_c \tau}\,d\tau",
    r"\Phi[k] = \begin{bmatrix} \frac12 & -\frac{3}{4} \\ \frac14 & 0 \end{bmatrix}^{-1}"
    r"\begin{bmatrix} \frac{z}{z-1} & 0 \\ \frac{z}{(z-1)^2} & \frac{z}{z-2} \end{bmatrix}"
    r"\begin{vmatrix} a & b \\ c & d \end{vmatrix} \begin{pmatrix} 1 \\ 0 \end{pmatrix}^\top",
    r"f[k] = \begin{cases} 0, & k < 0 \\ \frac{k}{k+1}, & \text{if $k$ is odd, 5\% \& up}"
    r"\end{cases} \quad \begin{array}{l|rc} z^0 & 1 & -0.5 \\ \hline z^{10} & 100 & 2 \end{array}",
    r"\begin{aligned} x_1[k+1] &= x_2[k] \\ y[k] &= -\frac{1}{2} x_1[k] + r[k] \end{aligned}",
    r"\hat{x} + \bar{p} + \dot{\mathbf{x}} + \overline{z_1} + \underbrace{a + b}_{\text{sum}}"
    r"\overset{!}{=} |p| < 1 \Rightarrow \angle G = -45^\circ \xrightarrow{T \to 0} \boxed{f'(x)}",
    r"\operatorname{adj}(z\mathbf{I} - \mathbf{A})\det\boldsymbol{\Gamma} \in \mathbb{R},\;"
    r"\bigl(a\bigr) \Big|_{0} \mathrm{dB} \; \{1, \ldots, N\} \; 1/2 \; 3! \; a \cdots b"
    r"\sum_{\substack{i < m \\ i \ne 0}} \left|\frac{a}{b}\right| \left\langle x \right\rangle",
    rf"X(z) = {LONG_SUM} = \frac{{1}}{{z}} = 3",
    rf"x[k] = \left[{LONG_SUM}\right] u[k-1], \qquad k \ge 0",
    rf"H(z) = \frac{{{POLYNOMIAL}}}{{z^{{25}} - 1}}",
    rf"\Phi[k] = {WIDE_MATRIX}",
    r",\quad ".join(rf"L_{{{n}}} = -G_{{{n}}} H_{{{n}}}" for n in range(1, 14)),
)


def figure(width=90.0):
    shapes = (
        Line(((0, 15), (20, 15))),
        Polygon(((20, 9), (44, 9), (44, 21), (20, 21)), fill="white"),
        Label((32, 15), r"\frac{z}{z-1}"),
        Curve(((44, 15), (55, 30), (65, 30), (width - 4, 15)), "accent"),
        Line(((0, 2), (width, 2)), "dashed"),
        Line(((0, 28), (width, 28)), "grid"),
        Circle((width - 2, 15), 2, fill="ink"),
        Label((8, 18), "r[k]", small=True),
    )
    return Figure(width, 30, shapes, 'A block "G" & a <curve>.')


def part(name, ask, label, latex, key=None, space=40):
    return Part(name, ask, 5, f"answer-{name}", Result(key or Key("2^k"), label, latex), space)


def variant():
    choice = Key("stable", "choice", choices=("stable", "marginally stable", "unstable"))
    return Variant(
        "made-up/sequence",
        "A geometric sequence",
        "",
        {},
        r"A **causal** sequence has the z-transform $$X(z) = \frac{z}{z-2}.$$ It's *simple*.",
        figure(),
        (
            part("a", r"Find $x[k]$ for $k \ge 0$.", "x[k]", "2^k"),
            part("b", "Classify the system.", "", r"\text{stable}", choice),
        ),
        (
            Step("Divide by $z$.", (r"\frac{X(z)}{z} = \frac{1}{z-2}",)),
            Step("Look it up.", ("x[k] = 2^{k}",), reaches=("answer-a",)),
            Step("Inspect the pole.", figure=figure(), reaches=("answer-b",)),
        ),
    )


def awkward_variant():
    """One part, and every formula that is hard to fit."""
    return Variant(
        "made-up/awkward",
        "Long lines",
        "",
        {},
        rf"Take $\frac{{{POLYNOMIAL}}}{{z}}$ and ${LONG_SUM}$ as given.",
        figure(width=220),
        (part("a", "Find the sum.", "X(z)", LONG_SUM),),
        (Step("Consider these.", FORMULAS, reaches=("answer-a",)),),
    )


def exam_of(variants, name="Student One", tolerance=0.005, page_size="a4"):
    coded = {f"ZG{number}-7K3QXM": item for number, item in enumerate(variants, start=1)}
    paper = Paper(Student("s001", name, "one@example.org"), "K7Q-2XM", "s001", tuple(coded))
    heading = Heading(
        "Midterm exam", "Digital Control", "3 March", "90 minutes", "Show your work.", page_size
    )
    return Exam(heading, Policy(tolerance), "secret", "fingerprint", (paper,), coded)
