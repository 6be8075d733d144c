"""Difference equations in floating point: run forward, or fed with the input z^k."""

import re

import numpy as np

from zgrade.errors import CheckError
from zgrade.notation.build import NOUGHT
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.tree import Call, Name, Negation, Node, Sample, Sum
from zgrade.notation.walk import children, transform, walk
from zgrade.solvers.checks.numeric import POINTS, Numbers, Probe, Texts, require_close, tree_of
from zgrade.solvers.checks.sequences import horizon, require_response, running_size, samples_of
from zgrade.solvers.checks.systems import polynomials, require_poles

_LARGEST = 1e100


class Balance:
    """The left side of an equation minus its right side, with the weights of its samples."""

    def __init__(
        self, text: str, output: str, probe: Probe, has_input: bool = True, silent: str = ""
    ) -> None:
        """Of two inputs, the `silent` one is zero."""
        tree = transform(
            tree_of(text, "k", "equation"),
            lambda x: NOUGHT if isinstance(x, Sample) and x.signal == silent else x,
        )
        others = {x.signal for x in walk(tree) if isinstance(x, Sample)} - {output}
        step = "u" if "u" in others and (len(others) > 1 or not has_input) else ""
        places = {}

        def named(node: Node) -> Node:
            if not isinstance(node, Sample):
                return node
            if node.signal == step:
                return Call("u", (node.index,))
            shift = round(evaluate_number(node.index, {"k": 0}).real)
            places[name := f"{node.signal} {shift}"] = node.signal == output, shift
            return Name(name)

        left, right = children(transform(tree, named))
        self._tree = Sum((left, Negation(right)))
        self._values = probe.values(tree) | dict.fromkeys(places, 0j)
        self.output: dict[int, complex] = {}
        self.input: dict[int, complex] = {}
        for name, (is_output, shift) in places.items():
            weight = evaluate_number(self._tree, self._values | {"k": 0, name: 1}) - self.rest(0)
            if weight:
                (self.output if is_output else self.input)[shift] = weight

    def rest(self, instant: int) -> complex:
        """Its value where every sample is zero."""
        return evaluate_number(self._tree, self._values | {"k": instant})

    def gains(self) -> Numbers:
        """For each z of POINTS, the multiple of an input z^k that solves the equation."""
        sides = self.output, self.input
        own, other = (sum(c * np.array(POINTS) ** n for n, c in x.items()) for x in sides)
        return np.asarray(-other / own, dtype=complex)


def confirm_response(givens: Texts, answers: Texts) -> None:
    probe, name = Probe(), givens["output"]
    balance = Balance(givens["equation"], name, probe, bool(givens["r"]))
    conditions = re.findall(r"(\w+)\[(-?\d+)\]=([^;]+)", givens["initial"])
    known = {int(i): probe.number(value) for signal, i, value in conditions if signal == name}
    shifts = [n for n, c in balance.output.items() if abs(c) > 1e-14]
    newest, oldest = max(shifts), min(shifts)
    # The equation holds from k = 0 on, unless the conditions or an early input say otherwise.
    first = max(newest, 0) if known or max(balance.input, default=0) <= 0 else 0
    if known and not min(oldest, 0) <= min(known) <= max(known) < first:
        first = max(max(known) + 1, 0)
    earlier = range(first - newest + oldest)
    if first != newest and earlier and not known.keys() & earlier:
        # The conditions come late: start as the answer does, and see that they are met.
        window = range(earlier.stop, first)
        found, wanted = probe.samples(answers["y"], first), [known.get(i, 0) for i in window]
        require_close("the conditions", found[window], wanted, np.abs(found).max())
        first = len(window)
        known = dict(enumerate(found[:first]))
    lead = max(max(balance.input, default=newest) - newest, 0)
    count = horizon(givens["equation"], givens["r"]) + max(first, len(answers))
    inputs = dict(enumerate(samples_of(givens["r"] or "0", count + lead, probe)))
    outputs = dict.fromkeys(range(first), 0j) | known
    bounds: dict[int, float] = {}
    for index in range(first, len(inputs) - lead):
        now, older = index - newest, [(n, balance.output[n]) for n in shifts if n != newest]
        terms = [c * outputs.get(now + n, 0) for n, c in older]
        terms += [c * inputs.get(now + n, 0) for n, c in balance.input.items()]
        terms.append(balance.rest(now) if now >= 0 or known else 0)
        carried = sum(abs(c) * bounds.get(now + n, 0.0) for n, c in older)
        bounds[index] = (carried + sum(map(abs, terms))) / abs(balance.output[newest])
        if bounds[index] > _LARGEST:
            break
        outputs[index] = -sum(terms) / balance.output[newest]
    samples = np.array([outputs[i] for i in range(max(outputs) + 1)], dtype=complex)
    sizes = running_size(samples) + 1e-7 * np.array([bounds.get(i, 0) for i in range(len(samples))])
    require_response(answers, samples, sizes, probe)


def confirm_operator(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    expected = Balance(givens["equation"], givens["output"], probe).gains()
    probe.require("H(q)", answers["H"], "q", POINTS, expected, expected)
    _require_polynomials(answers, expected, probe)
    if "poles" in answers:
        require_poles(probe.items(answers["poles"]), polynomials(answers["H"], "z", probe))


def confirm_operator_to_equation(givens: Texts, answers: Texts) -> None:
    probe = Probe()
    expected = probe.over(givens["H"], "z", POINTS)
    require_equation(answers, givens["output"], expected, probe)
    _require_polynomials(answers, expected, probe)


def require_equation(answers: Texts, output: str, expected: Numbers, probe: Probe) -> None:
    """Check `equation` against a transfer function's values at POINTS, and then `causal`."""
    balance = Balance(answers["equation"], output, probe)
    require_close("the difference equation", balance.gains(), expected)
    if (answers["causal"] == "no") != any(shift > 0 for shift in balance.input):
        raise CheckError("the equation contradicts what is said about causality")


def _require_polynomials(answers: Texts, expected: Numbers, probe: Probe) -> None:
    """Check that `A` is monic, and that `B` over it has these values at POINTS."""
    below = probe.over(answers["A"], "z", POINTS)
    probe.require("B(q)", answers["B"], "q", POINTS, expected * below)
    require_close("the leading coefficient of A(q)", polynomials(answers["A"], "z", probe)[0][0], 1)
