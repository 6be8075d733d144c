"""A converter, by trying each word length and averaging the error over one step."""

import math

import numpy as np

from zgrade.solvers.checks.numeric import Probe, Texts, require_close

_SLACK = 1e-12
# Gauss's two points average a square exactly.
_POINTS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)


def confirm_quantisation(givens: Texts, answers: Texts) -> None:
    def number(name: str, default: float = math.nan) -> float:
        return Probe().number(givens[name]).real if givens[name] else default

    low, span = number("low"), number("high") - number("low")
    lift = 0.5 if givens["rule"] == "round" else 0.0

    def figures(bits: int) -> dict[str, float]:
        step = span / (2**bits - (givens["steps"] != "2^n"))
        errors = (lift - _POINTS) * step
        noise = float(np.mean(errors**2))
        return {
            "bits": bits,
            "levels": 2**bits,
            "step": step,
            "largest_error": (1 - lift) * step,
            "mean_error": (lift - 0.5) * step,
            "variance": float(np.var(errors)),
            "rms_error": math.copysign(math.sqrt(noise), step),
            "snr": 10 * math.log10(number("amplitude", span / 2) ** 2 / 2 / noise),
        }

    def suffices(found: dict[str, float]) -> bool:
        return (
            found["bits"] == number("bits")
            or abs(found["step"]) <= number("resolution") * (1 + _SLACK)
            or abs(found["largest_error"]) <= number("accuracy") * (1 + _SLACK)
            or found["snr"] >= number("wanted_snr") - _SLACK
        )

    expected = next(filter(suffices, map(figures, range(1, 64))))
    if givens["sample"]:
        step, levels = expected["step"], expected["levels"]
        place = (number("sample") - low) / step + lift
        level = min(max(math.floor(place + 1e-14 * levels), 0), levels - 1)
        value = low + level * step
        code = level - (levels // 2 if givens["coding"] == "signed" else 0)
        expected |= {"code": code, "value": value, "error": value - number("sample")}
    scales = {"code": 1.0, "levels": 1.0, "snr": 100.0}
    scales |= dict.fromkeys(("value", "error"), abs(span) + abs(low))
    for name, text in answers.items():
        require_close(name, Probe().number(text), expected[name], scales.get(name))
