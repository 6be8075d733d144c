"""Sequences and their transforms in floating point."""

import re

import numpy as np

from zgrade.notation import tree as nodes
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.walk import children
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.systems import long_division, polynomials

_SPARE_SAMPLES = 10
_LONGEST_SHIFT = 100  # a greater number is a coefficient
_SHIFT = re.compile(r"(?<![\d.])\d{1,3}(?![\d.])")


def horizon(*texts: str) -> int:
    """How many samples it takes to get past every shift and listed sample in these texts."""
    numbers = ([int(n) for n in _SHIFT.findall(text) if int(n) <= _LONGEST_SHIFT] for text in texts)
    commas = sum(text.count(",") for text in texts)
    return _SPARE_SAMPLES + commas + sum(max(found, default=0) for found in numbers)


def samples_of(text: str, count: int, probe: Probe) -> Numbers:
    """Those of a formula or a list, or fewer if they outgrow floating point."""
    node = tree_of(text, "k")
    values, samples = probe.values(node), []
    if isinstance(node, nodes.Matrix | nodes.Multiset):
        listed = [evaluate_number(entry, values) for entry in children(node)]
        return np.array((listed + [0] * count)[:count], dtype=complex)
    for index in range(count):
        try:
            sample = evaluate_number(node, values | {"k": index})
        except OverflowError:
            break
        if not abs(sample) < 1e100:
            break
        samples.append(sample)
    return np.array(samples, dtype=complex)


def running_size(samples: Numbers) -> Numbers:
    """The scale for errors in each sample. Leading zeros borrow that of the samples after them."""
    sizes = np.maximum.accumulate(np.abs(samples))
    return sizes + 1e-5 * min(sizes[-1], 1.0) + 1e-7


def require_transform(what: str, text: str, samples: Numbers, probe: Probe) -> None:
    """Raise CheckError unless long division of the transform gives these samples."""
    found, sizes = long_division(polynomials(text, "z", probe), len(samples))
    expected = samples[: len(found)]
    require_close(what, found, expected, np.abs(sizes) + running_size(expected))


def require_response(answers: Texts, samples: Numbers, sizes: Numbers, probe: Probe) -> None:
    """Check y, its samples y0, y1, ..., its transform Y and the expansion of Y(z)/z."""
    probe.require("y[k]", answers["y"], "k", range(len(samples)), samples, sizes)
    for i, (sample, size) in enumerate(zip(samples, sizes, strict=True)):
        if f"y{i}" in answers:
            probe.require(f"y[{i}]", answers[f"y{i}"], "k", [i], [sample], size)
    found, bound = long_division(polynomials(answers["Y"], "z", probe), len(samples))
    count = len(found)
    require_close("Y(z)", found, samples[:count], np.abs(bound) + np.abs(sizes[:count]))
    if "expansion" in answers:
        expected = probe.over(answers["Y"], "z", POINTS) / np.array(POINTS)
        probe.require("the expansion", answers["expansion"], "z", POINTS, expected)
