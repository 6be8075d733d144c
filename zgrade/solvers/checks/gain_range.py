"""A stable range: the roots are found on either side of each end, and over a wide grid."""

import math
from contextlib import suppress

import numpy as np

from zgrade.errors import CheckError, InputError
from zgrade.notation import tree as nodes
from zgrade.notation.numeric import evaluate_number
from zgrade.notation.reader import Context, parse
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import Probe, Texts, require_close
from zgrade.solvers.checks.root_counts import require_end_values, require_mapped
from zgrade.solvers.checks.unity_loop import numerator, require_characteristic, require_number

_GRID = np.geomspace(1.07e-3, 1.07e3, 19)
_STEPS = (1e-6, 1e-4, 1e-2, 0.3)


def confirm_gain_range(givens: Texts, answers: Texts) -> None:
    text, name = require_characteristic(givens, answers), givens["parameter"]
    require_end_values(text, answers)
    if "Q" in answers:
        require_mapped(numerator(text, Probe()), givens, answers)
    pieces, least = _pieces(answers["K"]), 0 if givens["positive"] == "yes" else -math.inf

    def confirmed(x: float) -> bool:
        """False if floating point cannot tell."""
        stable = _is_stable(text, Probe({name: x})) if x > least else None
        if stable not in (None, any(low < x < high for low, high in pieces)):
            raise CheckError(f"the range is wrong at {name} = {x:.8g}")
        return stable is not None

    for x in (*_GRID, *-_GRID):
        confirmed(x)
    for low, high in pieces:
        for end, inwards in ((low, 1), (high, -1)):
            if math.isfinite(end):
                size = inwards * min(high - low, abs(end) or 1)
                told = [confirmed(end + side * step * size) for side in (1, -1) for step in _STEPS]
                if not any(told[: len(_STEPS)]):
                    raise CheckError(f"the end at {name} = {end:.8g} cannot be confirmed")
    if "critical" in answers:
        ends = [high for _, high in pieces if math.isfinite(high)] or [math.nan]
        critical = next((end for end in ends if end > 0), ends[-1])
        if not names_in(parse(answers["critical"])):
            require_number(answers, "critical", critical)
        else:  # the symbols decide its sign
            found = Probe().number(answers["critical"]).real
            require_number(answers, "critical", critical := min(ends, key=lambda x: abs(x - found)))
        _require_oscillation(text, Probe({name: critical}), givens, answers)


def _require_oscillation(text: str, probe: Probe, givens: Texts, answers: Texts) -> None:
    if "angle" not in answers:
        return
    angle, row = probe.number(answers["angle"]).real, numerator(text, probe)
    rest = np.polyval(row, np.exp(1j * angle))
    require_close("P on the circle at that angle", rest, 0, 1e-3 * np.abs(row).sum())
    if "frequency" in answers:
        frequency = angle / probe.number(givens["T"])
        require_number(answers, "frequency", frequency)
        require_number(answers, "oscillation_period", 2 * math.pi / (frequency or 1))


def _pieces(text: str) -> list[tuple[float, float]]:
    def place(end: nodes.Node) -> float:
        infinite = {nodes.Infinity(): math.inf, nodes.Negation(nodes.Infinity()): -math.inf}
        return infinite.get(end) or evaluate_number(end, Probe().values(end)).real

    tree = parse(text, Context(expect="interval"))
    pieces = tree.pieces if isinstance(tree, nodes.Intervals) else ()
    return [(place(piece.low), place(piece.high)) for piece in pieces]


def _is_stable(text: str, probe: Probe) -> bool | None:
    with suppress(InputError, CheckError, ArithmeticError, ValueError), np.errstate(all="ignore"):
        row = numerator(text, probe)
        roots = np.roots(row)
        spread = 1e-13 * np.polyval(np.abs(row), np.abs(roots))
        doubt = np.minimum(spread / (np.abs(np.polyval(np.polyder(row), roots)) + 1e-300), 0.05)
        excess = np.abs(roots) - 1
        if (excess > doubt + 1e-10).any():
            return False
        return True if len(roots) and (excess < -doubt - 1e-10).all() else None
    return None
