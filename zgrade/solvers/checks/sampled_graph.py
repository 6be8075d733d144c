"""A graph with samplers, from its node equations at a frequency and two of its aliases.

A continuous block has a value of its own at each of the three. A sampler puts their mean on all.
"""

import re
import zlib

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.printer import to_text
from zgrade.notation.reader import Context, parse
from zgrade.notation.tree import Name, Node
from zgrade.notation.walk import names_in, substitute
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.pulse_transfer import pulse_values, require_transfer, require_word

_BANDS = 3
_BLOCK = re.compile(r"[A-Z][^A-Z]*")
_NAMED = ("Delta", "output", "exists", "gain", "Yz", "transfer")


def confirm_sampled_graph(givens: Texts, answers: Texts) -> None:
    blocks = givens["continuous"].split()
    bands = {name: _drawn(name) for name in blocks}
    bands |= {name: _in_bands(path, bands) for name, path in _listed(givens["inner"])}
    gains, determinant = _solved(givens, bands)
    input_ = bands[blocks[0]]
    exists = bool(np.allclose(gains, gains[0], rtol=1e-9, atol=0))
    require_word(answers, "exists", "yes" if exists else "no")
    if (answers["gain"] == "none") == exists:
        raise CheckError("it is wrong about whether there is a pulse-transfer function")
    expected: dict[str, complex] = {"Delta": determinant, "output": complex(gains @ input_)}
    for name, value in (expected | ({"gain": gains.sum()} if exists else {})).items():
        tree = _tree(answers[name])
        values = Probe().values(tree)
        for word in values:
            if set(members := _BLOCK.findall(word) or [word]) <= bands.keys():
                values[word] = np.prod([bands[x] for x in members], axis=0).mean()
        require_close(name, evaluate_number(tree, values), value)
    if givens["blocks"]:
        _confirm_formulas(givens, answers)


def _solved(givens: Texts, bands: dict[str, Numbers]) -> tuple[Numbers, complex]:
    """The sampled output for a unit input in each band, and the determinant of the loops."""
    branches = [(ends.split(" -> "), gain) for ends, gain in _listed(givens["edges"])]
    nodes = sorted({name for ends, _ in branches for name in ends})
    span = {name: slice(_BANDS * i, _BANDS * (i + 1)) for i, name in enumerate(nodes)}
    opened = np.eye(_BANDS * len(nodes), dtype=complex)
    samplers = np.zeros_like(opened)
    for (start, end), gain in branches:
        if gain == Name("Sampler"):
            samplers[span[end], span[start]] += 1 / _BANDS
        else:
            opened[span[end], span[start]] -= np.diag(_in_bands(gain, bands))
    source, sink = (span[" ".join(givens[x].split())] for x in ("source", "sink"))
    gains = np.linalg.inv(opened - samplers)[sink, source].mean(axis=0)
    return gains, np.linalg.det(opened - samplers) / np.linalg.det(opened)


def _confirm_formulas(givens: Texts, answers: Texts) -> None:
    formulas = {"Gh": tree_of("(1-exp(-T*s))/s")} | dict(_listed(givens["blocks"]))
    formulas = {x: substitute(tree, {"T": tree_of(givens["T"])}) for x, tree in formulas.items()}
    formulas |= {x: substitute(path, formulas) for x, path in _listed(givens["inner"])}
    texts = {name: to_text(tree) for name, tree in formulas.items()}
    values = {
        x: Probe().over(text, "z", POINTS)
        for x, text in texts.items()
        if x not in givens["continuous"].split() and "s" not in names_in(formulas[x])
    }
    for name in answers.keys() - set(_NAMED):
        values[name] = pulse_values(texts | {"T": givens["T"]}, _BLOCK.findall(name), hold=False)
        require_transfer(answers, name, values[name])
    for name, named in (("Yz", "output"), ("transfer", "gain")):
        if name in answers:
            tree = _tree(answers[named])
            at = ({x: v[i] for x, v in values.items()} | {"z": p} for i, p in enumerate(POINTS))
            found = [evaluate_number(tree, Probe(each).values(tree)) for each in at]
            require_transfer(answers, name, np.array(found))


def _tree(text: str) -> Node:
    return parse(text, Context(names=tuple(re.findall(r"[A-Z]\w*|\b[eijku]\b", text))))


def _listed(text: str) -> list[tuple[str, Node]]:
    lines = (line.rpartition(": ") for line in text.split("\n") if line)
    return [(name, _tree(formula)) for name, _, formula in lines]


def _drawn(name: str) -> Numbers:
    pen = np.random.default_rng(zlib.crc32(name.encode()))
    return pen.uniform(0.3, 1, _BANDS) * np.exp(2j * np.pi * pen.uniform(size=_BANDS))


def _in_bands(gain: Node, bands: dict[str, Numbers]) -> Numbers:
    each = ({name: values[i] for name, values in bands.items()} for i in range(_BANDS))
    return np.array([evaluate_number(gain, Probe(fixed).values(gain)) for fixed in each])
