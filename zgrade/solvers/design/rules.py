"""The rules that replace s by a function of z."""

from dataclasses import dataclass

import sympy as sp

from zgrade.solvers.algebra.symbols import ONE, s, z
from zgrade.solvers.systems.transfer_function import TransferFunction, ratio_of


@dataclass(frozen=True, slots=True)
class Rule:
    """s is replaced by (z - 1)/(T below(z))."""

    title: str
    below: sp.Expr
    latex: str

    def applied_to(self, function: sp.Expr, period: sp.Expr) -> TransferFunction:
        return ratio_of(function.xreplace({s: (z - 1) / (period * self.below)}), z)


RULES = {
    "forward": Rule("the forward-difference rule", ONE, r"\frac{z - 1}{T}"),
    "backward": Rule("the backward-difference rule", z, r"\frac{z - 1}{T z}"),
    "tustin": Rule("Tustin's rule", (z + 1) / 2, r"\frac{2}{T} \, \frac{z - 1}{z + 1}"),
}
