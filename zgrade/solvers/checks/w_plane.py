"""A design in the w-plane, against the plant's own values and a search of its response."""

import numpy as np

from zgrade.errors import CheckError
from zgrade.solvers.checks.margins import Curve, function_of, require_value, sign_changes
from zgrade.solvers.checks.numeric import POINTS, Probe, Texts, require_close
from zgrade.solvers.checks.pulse_transfer import block_values, require_transfer, require_word


def confirm_w_plane(givens: Texts, answers: Texts) -> None:
    probe, points = Probe(), np.array(POINTS)
    period, plant = probe.number(givens["T"]).real, block_values(givens, "G")
    if "plant" in answers:
        require_transfer(answers, "plant", plant)
    images = list(2 / period * (points - 1) / (points + 1))
    probe.require("G(w)", answers["Gw"], "w", images, plant, np.abs(plant))
    if "crossover" not in answers:
        return
    gain, in_w = (
        answers.get("K", "1"),
        function_of(f"({answers.get('K', 1)})*({answers['Gw']})", "w"),
    )
    for name, power in (("Kp", 0), ("Kv", 1)):
        if givens[name]:
            limit = 1e-12**power * in_w(np.array([1e-12]))[0]
            require_close(f"the {name} from K", limit, probe.number(givens[name]))
    sampled = answers.get("plant", givens["G"])
    loop = Curve(f"({gain})*({sampled})")
    _require_uncompensated(answers, loop, period)
    if "controller" not in answers:
        return
    aim = (probe.number(givens["phase_margin"]) + probe.number(givens["allowance"])).real
    zero, pole = _corners(answers, loop, period, aim)
    section = probe.number(gain) * (1 + np.array(images) / zero) / (1 + np.array(images) / pole)
    probe.require("D(w)", answers["Dw"], "w", images, section)
    require_transfer(answers, "controller", section.astype(complex))
    whole = Curve(f"({answers['controller']})*({sampled})")
    whole.require_margin(answers, "phase_margin", whole.unit_gains([]))
    whole.require_margin(answers, "gain_margin", whole.half_turns([]))


def _number(answers: Texts, name: str) -> float:
    return Probe().number(answers[name]).real


def _require_uncompensated(answers: Texts, loop: Curve, period: float) -> None:
    angles = loop.unit_gains([])
    angles = angles[(angles > 0) & (angles < np.pi)]
    if not len(angles):
        require_word(answers, "crossover", "none")
        require_word(answers, "uncompensated", "none")
        return
    loop.require_margin(answers, "uncompensated", angles)
    sizes = np.abs(np.angle(-loop.on_circle(angles)))
    angle = angles[sizes < sizes.min() + 1e-9][0]
    require_value(answers, "crossover", 2 / period * np.tan(angle / 2))


def _corners(answers: Texts, loop: Curve, period: float, aim: float) -> tuple[float, float]:
    """Those of the zero and the pole, once they are found to follow the procedure."""
    nu, zero, pole = (_number(answers, name) for name in ("nu", "zero", "pole"))
    if "lead" in answers:
        require_value(answers, "lead", aim - _number(answers, "uncompensated"), 1)
        require_value(answers, "alpha", zero / pole)
        require_value(answers, "nu", np.sqrt(zero * pole))
        section = (1 + 1j * nu / zero) / (1 + 1j * nu / pole)
        require_value(answers, "lead", np.degrees(np.angle(section)))
        angles = sign_changes(lambda x: np.abs(section * loop.on_circle(x)) - 1, loop.grid)
        angles = angles[angles > 2 * np.arctan(period / 2 * _number(answers, "crossover"))]
    else:
        turn = np.exp(1j * np.radians(180 - aim))
        angles = sign_changes(lambda x: (turn * loop.on_circle(x)).imag, loop.grid)
        angles = angles[np.abs(np.angle(turn * loop.on_circle(angles))) < 1e-4]
        require_value(answers, "zero", nu / 10)
        require_value(answers, "pole", zero / np.abs(loop.on_circle(angles[:1])).sum())
    if not len(angles):
        raise CheckError("the plant has no such frequency as nu")
    require_value(answers, "nu", 2 / period * np.tan(angles[0] / 2))
    return zero, pole
