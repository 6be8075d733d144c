"""Jury's and Routh's tests: the counts come from the roots, which neither test finds."""

import numpy as np

from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.pulse_transfer import require_word
from zgrade.solvers.checks.systems import polynomials
from zgrade.solvers.checks.unity_loop import (
    numerator,
    require_characteristic,
    require_number,
    root_counts,
)

_NOISE = 1e-11


def confirm_jury(givens: Texts, answers: Texts) -> None:
    text = require_characteristic(givens, answers)
    coefficients = require_end_values(text, answers)
    _require_counts(coefficients, answers)
    by_ratios = givens["table"] == "ratios" or len(coefficients) > 7
    row, number = coefficients if by_ratios else coefficients[::-1], 1
    while (name := f"row{number}") in answers:
        divisor = row[0] if by_ratios else 1
        expected = (row[0] * row - row[-1] * row[::-1])[:-1] / divisor
        size = np.abs(row).max() * max(abs(row[0]), abs(row[-1])) / abs(divisor)
        row, number = Probe().matrix(answers[name]).ravel(), number + 1
        require_close(name, row, expected, np.abs(expected) + 1e-5 * size)


def require_end_values(text: str, answers: Texts) -> Numbers:
    """Returns the coefficients, with the sign that the test gives them."""
    coefficients = numerator(text, Probe())
    names = Probe().values(tree_of(text))
    is_fixed = np.isclose(
        numerator(text, Probe({x: 1.1 * names[x] for x in names}))[0], coefficients[0]
    )
    if is_fixed and coefficients[0].real < 0:
        coefficients = -coefficients
    for name, point in (("at_one", 1), ("at_minus_one", -1)):
        require_number(
            answers,
            name,
            complex(np.polyval(coefficients, point)),
            1e-4 * np.abs(coefficients).sum(),
        )
    return coefficients


def confirm_routh(givens: Texts, answers: Texts) -> None:
    coefficients = numerator(require_characteristic(givens, answers), Probe())
    require_mapped(coefficients, givens, answers)
    _require_counts(coefficients, answers)
    if "column" in answers:
        column = Probe().matrix(answers["column"]).ravel()
        expected = _first_column(_coefficients_in_w(answers["Q"]))
        require_close("the first column", column, expected, np.abs(expected))


def require_mapped(coefficients: Numbers, givens: Texts, answers: Texts) -> None:
    probe, name = Probe(), givens.get("map", "")
    w = np.array(POINTS) * (probe.number(givens["T"]) / 2 if name == "tustin" else 1)
    below = w - 1 if name == "(w+1)/(w-1)" else 1 - w
    expected = np.polyval(coefficients, (1 + w) / below) * below ** (len(coefficients) - 1)
    probe.require("Q", answers["Q"], "w", POINTS, expected)


def _coefficients_in_w(text: str) -> Numbers:
    return polynomials(tree_of(text), "w", Probe())[0]


def _first_column(coefficients: Numbers) -> Numbers:
    """By Euclid's algorithm on the even and the odd part."""
    alternate = np.arange(len(coefficients)) % 2
    above, below = coefficients * (1 - alternate), (coefficients * alternate)[1:]
    column, size = [above[0]], np.abs(coefficients)[1:]
    while len(below):
        if (np.abs(below) <= _NOISE * size * (len(column) > 1)).all():
            below = np.polyder(above).astype(complex)
        column.append(below[0])
        size = np.abs(above)[2:]
        above, below = below, (above - above[0] / below[0] * np.append(below, 0))[2:]
    return np.array(column)


def _require_counts(coefficients: Numbers, answers: Texts) -> None:
    outside, on_circle, verdict = root_counts(coefficients)
    require_number(answers, "outside", outside)
    require_number(answers, "on_circle", on_circle)
    require_word(answers, "stability", verdict)
