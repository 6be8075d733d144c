"""The map z = exp(s T) in floating point."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.numeric import Numbers, Probe, Texts, require_close
from zgrade.solvers.checks.pulse_transfer import require_word
from zgrade.solvers.checks.systems import polynomials, require_poles

_EDGE = 1e-12


def confirm_pole_mapping(givens: Texts, answers: Texts) -> None:
    name, probe = "s" if givens["s"] else "z", Probe()
    poles = probe.items(answers.get("poles", givens[name]))
    if "poles" in answers:
        require_poles(poles, polynomials(givens[name], name, probe))
    confirm = _confirm_forward if name == "s" else _confirm_back
    confirm(poles, probe.number(givens["T"]).real, answers)


def _confirm_forward(poles: Numbers, period: float, answers: Texts) -> None:
    probe, mapped, spacing = Probe(), np.exp(poles * period), 2 * np.pi / period
    require_close("z", probe.items(answers["z"]), mapped, mapped)
    _confirm_polar(mapped[0], answers)
    require_close("omega_s", probe.number(answers["omega_s"]), spacing)
    aliases = np.ravel([(pole + 1j * spacing, pole - 1j * spacing) for pole in poles])
    require_close("the aliases", probe.items(answers["aliases"]), aliases)
    if "primary" in answers:
        primary = probe.items(answers["primary"])
        _confirm_strip(primary, mapped, period)
        moved = (np.abs(primary - poles) > spacing / 2).any()
        require_word(answers, "aliased", "yes" if moved else "no")


def _confirm_back(poles: Numbers, period: float, answers: Texts) -> None:
    found = Probe().items(answers["s"])
    _confirm_polar(poles[0], answers)
    _confirm_strip(found, poles, period)
    if "zeta" in answers:
        speed, damping = (Probe().number(answers[name]) for name in ("omega0", "zeta"))
        require_close("omega0", speed, abs(found[0]))
        require_close("zeta", damping, -np.cos(np.angle(found[0])), 1)


def _confirm_polar(pole: complex, answers: Texts) -> None:
    radius, angle = (Probe().number(answers[name]) for name in ("radius", "angle"))
    require_close("the radius", radius, abs(pole))
    require_close("the angle", np.exp(1j * angle), pole / abs(pole))


def _confirm_strip(found: Numbers, mapped: Numbers, period: float) -> None:
    require_close("exp(s T)", np.exp(found * period), mapped, mapped)
    half_turns = found.imag * period / np.pi
    if ((half_turns <= _EDGE - 1) | (half_turns > 1 + _EDGE)).any():
        raise CheckError("a pole lies outside the primary strip")
