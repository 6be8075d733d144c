"""Textbook ways of writing a delay, as the formulas that they mean."""

import re

from zgrade.solvers.checks.numeric import Texts

_DELAY = re.compile(r"(?<![A-Za-z_])(?:(s)(Ts|T|h)|(T|h)(s))\b")


def with_delays_spelled_out(texts: Texts) -> Texts:
    """In F, `sT` is s*T, and so is `Ts` unless that is the name of the period."""
    period = texts["T"]
    function = _DELAY.sub(
        lambda found: period if found[0] == period else _product(found), texts["F"]
    )
    return {**texts, "F": function}


def _product(letters: re.Match[str]) -> str:
    return "*".join(filter(None, letters.groups()))
