"""State models in floating point, for the independent checks."""

from collections.abc import Sequence

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.numeric import evaluate
from zgrade.notation.tree import Node
from zgrade.notation.walk import transform
from zgrade.solvers.checks.numeric import (
    POINTS,
    Numbers,
    Probe,
    Texts,
    entries_of,
    require_close,
    tree_of,
)
from zgrade.solvers.checks.systems import long_division, matrix_exponential, polynomials
from zgrade.solvers.transforms.spelling import as_formula, spelled_out

Matrices = tuple[Numbers, Numbers, Numbers, Numbers]


def numeric_system(texts: Texts, probe: Probe, names: str = "ABCD") -> Matrices:
    a = probe.matrix(texts[names[0]])
    b, c, d = (probe.matrix(texts[x]) if texts.get(x) else np.zeros(0, complex) for x in names[1:])
    b, c = b.reshape(len(a), -1), c.reshape(-1, len(a))
    return a, b, c, shaped(d, len(c), b.shape[1])


def shaped(values: Numbers, rows: int, columns: int) -> Numbers:
    """A lone 0 stands for a matrix of zeros."""
    return values.reshape(rows, columns) if values.any() else np.zeros((rows, columns), complex)


def input_samples(text: str, inputs: int, instants: Sequence[int], probe: Probe) -> Numbers:
    """One column vector for each instant."""
    if inputs > 1 and text != "0":
        trees = entries_of(tree_of(text, "k", "matrix"))
    else:
        trees = [as_formula(tree_of(spelled_out(text), "k"))] * inputs
    rows = [[evaluate(tree, probe.values(tree) | {"k": i}) for tree in trees] for i in instants]
    return np.array(rows, dtype=complex).reshape(len(instants), inputs, 1)


def scalar_if_single(matrices: Numbers) -> Numbers:
    """For a stack of matrices, the shape in which the answer is printed."""
    return matrices[:, 0, 0] if matrices.shape[1:] == (1, 1) else matrices


def require_transfer(text: str, model: Matrices, variable: str, probe: Probe) -> None:
    """Against C (xI - A)^-1 B + D, by linear solves at complex points."""
    a, b, c, d = model
    states = np.array([np.linalg.solve(p * np.eye(len(a)) - a, b) for p in POINTS])
    size = (np.abs(c) @ np.abs(states) + np.abs(d)).max()
    probe.require("G", text, variable, POINTS, scalar_if_single(c @ states + d), size)


def require_series(text: str, samples: Numbers, sizes: Numbers, probe: Probe) -> None:
    """A printed transform, or a column of them, against a stack of columns of samples."""
    tree = tree_of(text)
    for row, entry in enumerate(entries_of(tree) if samples.shape[1] > 1 else [tree]):
        found, scale = long_division(polynomials(entry, "z", probe), len(samples))
        count = len(found)
        require_close("the transform", found, samples[:count, row, 0], scale + sizes[:count])


def brief_instants(matrix: Numbers) -> list[float]:
    """Times at which no mode has yet died out or grown far."""
    speed = max(1.0, float(np.abs(np.linalg.eigvals(matrix)).max()))
    return [0.0, 0.43 / speed, 1.7 / speed]


def require_exponential(text: str, matrix: Numbers, probe: Probe) -> None:
    instants = brief_instants(matrix)
    expected = [matrix_exponential(matrix * complex(time)) for time in instants]
    probe.require("Phi(t)", text, "t", instants, expected)


def require_word(what: str, found: str, holds: bool) -> None:
    if found != ("yes" if holds else "no"):
        raise CheckError(f"{what} is answered {found!r}, against an independent route")


def with_calls_as(node: Node, values: dict[str, str]) -> Node:
    """The tree with every call of these functions replaced by a number."""

    def change(part: Node) -> Node:
        function = getattr(part, "function", "")
        return tree_of(values[function]) if function in values else part

    return transform(node, change)
