"""Random formulas, written as each kind of student would, must keep their value."""

import cmath
import random
import re

import pytest

from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, read

VALUES = {"k": 3, "b": 0.7, "T": 1.3, "G1": -0.4}
CONTEXT = Context(("b", "T", "G1"), "k", free_names=False)
FUNCTIONS = {"sin": cmath.sin, "cos": cmath.cos, "exp": cmath.exp}
LEAVES = {**VALUES, "2": 2, "13": 13, "0.5": 0.5, "1.25": 1.25, "pi": cmath.pi, "j": 1j}
EXPONENTS = {"2": 2, "-1": -1, "k": 3, "k-1": 2}


def factor(rng, depth):
    """Plain text, and its value by Python's own arithmetic."""
    sort = rng.randrange(5) if depth else 0
    if sort < 2:
        text, value = rng.choice(list(LEAVES.items()))
    else:
        text, value = formula(rng, depth - 1)
        name = rng.choice(list(FUNCTIONS)) if sort == 2 else ""
        text, value = f"{name}({text})", FUNCTIONS[name](value) if name else value
    if rng.random() < 0.3:
        exponent, power = rng.choice(list(EXPONENTS.items()))
        return f"{text}^<{exponent}>", value**power
    return text, value


def formula(rng, depth):
    text, total = "", 0
    for sign in rng.choices("+-", k=rng.randint(1, 3)):
        term, value = factor(rng, depth)
        for operator in rng.choices("**/", k=rng.randint(0, 2)):
            more, other = factor(rng, depth)
            term, value = (
                term + operator + more,
                value * other if operator == "*" else value / other,
            )
        text, total = text + sign + term, total + (value if sign == "+" else -value)
    return text.removeprefix("+"), total


def replaced(text, table):
    return re.sub("|".join(map(re.escape, table)), lambda match: table[match.group()], text)


def without_stars(text):
    return re.sub(r"\*(?!\d)", "", text)


def phone(text):
    raised = str.maketrans("12-k", "¹²⁻ᵏ")
    text = re.sub(r"\^<(.*?)>", lambda match: match[1].translate(raised), without_stars(text))
    return replaced(text, {"-": " − ", "*": "×", "/": "÷", "pi": "π", "G1": "G₁", ".": ","})


PLAIN = {"<": "(", ">": ")"}
PYTHON = {"^": "**", "j": "I", "k": "n", **{name: f"np.{name}" for name in (*FUNCTIONS, "pi")}}
LATEX = {"<": "{", ">": "}", "(": r"\left(", ")": r"\right)", "*": r"\cdot", "G1": "G_1"}
STYLES = {
    "calculator": lambda text: replaced(without_stars(text), PLAIN),
    "capitals": lambda text: replaced(text, PLAIN).upper(),
    "square brackets": lambda text: replaced(text, {"(": "[", ")": "]", "<": "{", ">": "}"}),
    "matlab": lambda text: replaced(text, {**PLAIN, "^": ".^", "*": ".*", "/": "./"}) + ";",
    "python": lambda text: "x = " + replaced(text, PLAIN | PYTHON),
    "latex": lambda text: replaced(
        without_stars(text), LATEX | {name: f"\\{name} " for name in (*FUNCTIONS, "pi")}
    ),
    "phone": phone,
}


@pytest.mark.parametrize("style", STYLES)
def test_value_survives(style):
    rng = random.Random(style)
    compared = 0
    for _ in range(300):
        try:
            text, value = formula(rng, 2)
        except (ArithmeticError, ValueError):
            continue
        if 1e-3 < abs(value) < 1e3:
            typed = STYLES[style](text)
            tree = read(typed, CONTEXT).tree
            assert cmath.isclose(evaluate(tree, VALUES), value, rel_tol=1e-4), typed
            compared += 1
    assert compared > 150
