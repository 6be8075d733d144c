import pytest

from zgrade.errors import InputError
from zgrade.render.document import Formula
from zgrade.render.markup import Paragraph, Span, check_markup, split_markup


def test_paragraphs_and_displays_are_told_apart():
    assert split_markup("Let\n$a$ be $$b.$$ Then\n\nstop.\n- one") == (
        Paragraph((Span("Let "), Span("a", "math"), Span(" be"))),
        Formula("b."),
        Paragraph((Span("Then"),)),
        Paragraph((Span("stop."),)),
        Paragraph((Span("- one"),)),
    )


def test_stress_may_hold_mathematics_and_other_stress():
    (paragraph,) = split_markup("**Find $x^*$ *now* please** `a*b*$`")
    assert paragraph.spans == (
        Span("Find ", bold=True),
        Span("x^*", "math", bold=True),
        Span(" ", bold=True),
        Span("now", bold=True, italic=True),
        Span(" please", bold=True),
        Span(" "),
        Span("a*b*$", "code"),
    )


@pytest.mark.parametrize("text", ["2*z*3", "a * b * c", "(z-1)*z*(z+1)", r"50% of \input{x} #_{"])
def test_other_prose_is_literal(text):
    assert split_markup(text) == (Paragraph((Span(text),)),)


def test_words_in_a_formula_may_hold_a_formula():
    latex = r"1 \text{ if $\frac{a}{b^{2}} > 0$}"
    assert split_markup(f"$${latex}$$") == (Formula(latex),)


def test_an_escaped_dollar_is_a_dollar():
    (paragraph,) = split_markup(r"\$5 or \$6")
    assert "".join(span.text for span in paragraph.spans) == "$5 or $6"


@pytest.mark.parametrize(
    ("markup", "cause"),
    [
        ("costs $5", r"a \$ is never closed"),
        ("$$x$", r"a \$ is never closed"),
        (r"$\frac{1}{2$", "never closed"),
        ("$x}$", "has no {"),
        (r"$\left( x$", r"has no \\right"),
        (r"$x \right)$", r"has no \\left"),
        (r"$\frac{1}$", "missing"),
        ("$x^2^3$", "twice"),
        ("$a & b$", "outside a matrix"),
        (r"$\begin{bmatrix} 1 \end{pmatrix}$", "never ended"),
        (r"$\begin{array}{c} 1 & 2 \end{array}$", "more cells"),
        (r"$\alhpa$", r"\\alhpa is not a command"),
        ("$" + "{" * 500 + "}" * 500 + "$", "nested"),
        ("$5%$", "lone %"),
    ],
)
def test_faulty_markup_is_refused_with_the_cause(markup, cause):
    with pytest.raises(InputError, match=cause):
        check_markup(markup)


@pytest.mark.parametrize(
    "latex",
    [
        r"\input{notes}",
        r"\text{\input{notes}}",
        r"\write1{x}",
        r"\def\x{y}",
        r"\csname input\endcsname",
        "^^5cinput",
        r"\begin{input}notes\end{input}",
        r"\begin{array}{@{\input}c} 1 \end{array}",
        r"\operatorname{\input}",
        r"\hspace{\input}",
        '#read("notes")',
    ],
)
def test_mathematics_cannot_hold_code(latex):
    with pytest.raises(InputError):
        check_markup(f"${latex}$")
