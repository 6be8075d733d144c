"""Reads the LaTeX of a worked solution back, and tests that what it says is true."""

import math
import re

import numpy as np

from zgrade.equivalence.judge import judge
from zgrade.notation.errors import ReadError
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, parse
from zgrade.notation.walk import names_in

POINT = {"z": 1.9 + 0.7j, "s": 0.8 + 1.1j, "k": 3, "t": 0.7}

_AT = re.compile(r"\\left\. (.*) \\right\|_\{([zs]) = (.*)\}")
_DERIVATIVE = re.compile(r"(?:\\frac\{1\}\{\d+!\} )?\\frac\{d(?:\^\{(\d+)\})?\}\{d[zs][^ ]*\} (.*)")
_REAL_PART = re.compile(r"2 \\operatorname\{Re\}\\left\[(.*)\\right\]")
_SLOPPY = re.compile(r"[+-] +[+-]|(?<![\d.^_{])1 [a-z(]|(?<![\d._])0\^|\^\{1\}|\\cdot 1(?![\d.^])")


def value(latex, point):
    """The value of one side of an equation, or None for a name such as c_1."""
    if found := _REAL_PART.fullmatch(latex):
        inner = value(found[1], point)
        return None if inner is None else 2 * inner.real
    if found := _AT.fullmatch(latex):
        return _at(found[1], found[2], value(found[3], point), point)
    try:
        tree = parse(latex, Context(names=tuple(point)))
    except ReadError:
        return None
    return np.array(evaluate(tree, point)) if names_in(tree) <= set(point) else None


def _at(latex, variable, pole, point):
    found = _DERIVATIVE.fullmatch(latex)
    if not found:
        return value(latex, point | {variable: complex(pole)})
    # Cauchy's formula gives the derivative over its factorial.
    order, offsets = int(found[1] or 1), 0.05 * np.exp(2j * math.pi * np.arange(24) / 24)
    values = [value(found[2], point | {variable: complex(pole + x)}) for x in offsets]
    return (
        None
        if values[0] is None
        else sum(v / x**order for v, x in zip(values, offsets, strict=True)) / 24
    )


def sides_of(line):
    depth, start, sides = 0, 0, []
    for i, character in enumerate(line):
        depth += (character == "{") - (character == "}")
        if depth == 0 and line.startswith(" = ", i):
            sides, start = [*sides, line[start:i]], i + 3
    return [*sides, line[start:]]


def true_equalities(derivation, known, symbols=None):
    """Assert each `a = b` on the board, and count them. `known` gives the values of labels."""
    point, count = POINT | (symbols or {}), 0
    for line in (line for step in derivation.steps for line in step.math):
        if r"\quad" in line:
            continue
        values = [known[side] if side in known else value(side, point) for side in sides_of(line)]
        values = [v for v in values if v is not None]
        for other in values[1:]:
            assert np.allclose(other, values[0], rtol=1e-8, atol=1e-9), line
            count += 1
    return count


def table_rows(derivation):
    """The two sides of each line that pairs a function with its transform."""
    lines = (line for step in derivation.steps for line in step.math)
    return [
        line.split(r" \quad \longleftrightarrow \quad ") for line in lines if "longleft" in line
    ]


def assert_well_made(derivation):
    """Each answer is reached, accepted and tidily written, and no mistake is accepted."""
    reached = [name for step in derivation.steps for name in step.reaches]
    assert sorted(reached) == sorted(derivation.results)
    for line in (line for step in derivation.steps for line in step.math):
        # A factor 1 is rightly written out in a determinant, and where samples are put in.
        assert re.match(r"\w\[\d+\] = |\\det \\mathbf", line) or not _SLOPPY.search(line), line
    for result in derivation.results.values():
        assert judge(result.key, result.key.text).status == "correct"
        for mistake in result.key.mistakes:
            assert judge(result.key, mistake.answer).status in ("partial", "incorrect"), mistake


def samples(text, count, **symbols):
    tree = parse(text, Context(variable="k"))
    return np.array([evaluate(tree, symbols | {"k": i}) for i in range(count)])


def at(text, **values):
    return np.array(evaluate(parse(text), values))


def polynomial_text(coefficients, variable):
    top = len(coefficients) - 1
    return "+".join(f"({c})*{variable}^{top - i}" for i, c in enumerate(coefficients))
