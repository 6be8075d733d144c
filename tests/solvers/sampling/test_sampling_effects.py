"""Holds, aliases, filters and converters, against SciPy and against samples."""

import math
import random

import numpy as np
import pytest
from scipy import signal

import zgrade
from tests.bank.variants import bank_variant
from tests.solvers.board import at
from zgrade.equivalence.judge import judge


def numbers(solver, **givens):
    answers = zgrade.solve(solver, **{x: str(given) for x, given in givens.items()}).answers
    plain = {x: text for x, text in answers.items() if text not in ("yes", "no") and x != "rebuilt"}
    return {x: at(text).real for x, text in plain.items()}


@pytest.mark.parametrize("order", ["zero", "first"])
def test_a_hold_has_the_spectrum_of_its_impulse_response(order):
    pen = random.Random(order)
    for _ in range(5):
        period, omega = pen.choice([0.1, 0.25, 2]), pen.randint(1, 90)
        found = numbers("hold-response", T=period, omega=omega, order=order)
        x = (np.arange(40_000) + 0.5) / 20_000
        shape = x < 1 if order == "zero" else np.where(x < 1, 1 + x, 1 - x)
        spectrum = 2 * period * np.mean(shape * np.exp(-1j * omega * period * x))
        assert found["magnitude"] == pytest.approx(abs(spectrum), abs=1e-5)
        assert np.exp(1j * found["phase"]) == pytest.approx(spectrum / abs(spectrum), abs=1e-3)


def test_an_alias_is_the_peak_of_the_spectrum_of_the_samples():
    pen = random.Random(1)
    for _ in range(8):
        rate, tone = pen.choice([50, 64, 100]), pen.randint(1, 400)
        spectrum = np.fft.rfft(np.cos(math.tau * tone * np.arange(rate) / rate))
        found = numbers("aliasing", rate=f"{rate} Hz", frequencies=tone)
        assert found["alias1"] == np.abs(spectrum).argmax()


def test_units_may_be_mixed():
    answers = zgrade.solve("aliasing", T="125 us", frequencies="5, 9.5 kHz", seen="1000 Hz").answers
    assert (answers["aliases"], answers["sources"]) == ("{3000,1500}", "{7000,9000,15000}")
    assert numbers("aliasing", rate="10 Hz", unit="rad/s")["nyquist"] == pytest.approx(10 * math.pi)
    assert numbers("quantisation", high="5 V", resolution="5 mV")["bits"] == 10


def test_a_filter_is_scipys():
    pen = random.Random(2)
    for _ in range(6):
        cutoff, tone, wanted = pen.randint(5, 20), pen.randint(40, 200), pen.randint(15, 70)
        found = numbers("anti-aliasing", cutoff=cutoff, frequency=tone, wanted=f"{wanted} dB")
        order, _ = signal.buttord(cutoff, tone, 10 * math.log10(2), wanted, analog=True)
        _, (value,) = signal.freqs(*signal.butter(order, cutoff, analog=True), [tone])
        assert (found["least_order"], found["gain"]) == (order, pytest.approx(abs(value)))


@pytest.mark.parametrize(("rule", "convert"), [("round", np.round), ("truncate", np.floor)])
def test_a_converter_has_the_errors_of_a_simulated_one(rule, convert):
    found = numbers("quantisation", low=-4, high=4, bits=9, rule=rule, amplitude=3, sample=-1.23)
    wave = 3 * np.sin(np.random.default_rng(3).uniform(0, math.tau, 100_000))
    errors = convert(wave * 64) / 64 - wave
    assert found["largest_error"] == pytest.approx(np.abs(errors).max(), rel=0.01)
    assert found["snr"] == pytest.approx(
        10 * np.log10(np.sum(wave**2) / np.sum(errors**2)), abs=0.3
    )
    assert (found["code"], found["value"]) == (177, convert(-1.23 * 64) / 64)


@pytest.mark.parametrize(
    ("solver", "givens", "cause"),
    [
        ("aliasing", {"signal": "exp(-t)", "T": "1"}, "sum of sinusoids"),
        ("aliasing", {"rate": "10", "seen": "7"}, "above the Nyquist"),
        ("aliasing", {"rate": "10", "T": "1"}, "exactly one"),
        ("aliasing", {"rate": "3 s"}, "does not fit"),
        ("aliasing", {"rate": "9 Hz", "seen": "2 rad/s", "frequencies": "4"}, "bare number"),
        ("anti-aliasing", {"filter": "1/(s-1)", "T": "1"}, "stable"),
        ("anti-aliasing", {"cutoff": "20", "wanted": "9", "frequency": "10"}, "below"),
        ("hold-response", {"T": "1", "omega": "-1"}, "negative"),
        ("quantisation", {"high": "5"}, "exactly one"),
        ("quantisation", {"low": "5", "high": "5", "bits": "3"}, "above low"),
        ("quantisation", {"high": "5", "bits": "3", "amplitude": "3"}, "clipped"),
        ("quantisation", {"high": "5 A", "bits": "3"}, "does not fit"),
    ],
)
def test_a_refusal_names_its_cause(solver, givens, cause):
    with pytest.raises(zgrade.InputError, match=cause):
        zgrade.solve(solver, **givens)


def test_a_magnitude_may_be_in_decibels_unless_a_plain_ratio_is_asked_for():
    key = zgrade.solve("frequency-response", H="1/(z-0.5)", omega="0").results["magnitude"].key
    assert judge(key, "6.02 dB").status == "correct"
    variant = bank_variant("sampled-systems/first-order-frequency-response", 1)
    ratio = float(at(variant.key["b"]).real)
    decibels = f"{20 * math.log10(ratio):.3f} dB"
    verdict = variant.grade({"b": decibels})["b"]
    assert (verdict.diagnosis, "decibels" in verdict.feedback) == ("form", True)
    assert variant.grade({"b": f"{ratio:.4f} ({decibels})"})["b"].status == "correct"


# Worked by hand for seed 1: the slips, a later part, what follows from them, and what does not.
FOLLOWED = [
    ("hold-droop-and-lag", {"a": "0.8415"}, "b", "-1.499", "-0.75"),
    ("hold-droop-and-lag", {"c": "-1"}, "d", "0.1", "0.2"),
    ("three-tones", {"a": "500"}, "b", "100, 350, 300", "100, 350, 700"),
    ("three-tones", {"a": "500"}, "d", "900, 1100", "1100, 2100"),
    ("rebuilt-signal", {"a": "120, 190"}, "b", "10, 80", "10, 70"),
    ("rebuilt-signal", {"b": "30, 40"}, "c", "3cos(80 pi t) - 5sin(60 pi t)", "3cos(60 pi t)"),
    ("anti-alias-filter", {"b": "2"}, "c", "33.81", "30"),
    ("converting-a-sample", {"a": "0.625"}, "c", "10", "11"),
    ("converting-a-sample", {"c": "6"}, "d", "-2.5", "7.5"),
    ("word-length", {"a": "9"}, "b", "19.53 mV", "0.039"),
    ("word-length", {"b": "0.02"}, "c", "0.005774", "0.01"),
    ("word-length", {"c": "0.004"}, "d", "56.99", "50"),
    ("where-the-samplers-are", {"a": "1+5G2H1(z)+5G1G2H2(z)"}, "b",
     "G1G2(z)R(z)/(1+5G2H1(z)+5H2G1G2(z))", "G1(z)G2(z)R(z)/(1+5G2H1(z)+5G1G2H2(z))"),
    ("where-the-samplers-are", {"b": "RG1G2(z)/(1+5G2H1(z)+5G1G2(z)H2(z))"}, "c", "no", None),
    ("sampler-in-the-feedback", {"c": "2/(z-0.5)"}, "d",
     "1.991z(z-0.5)/((z-1)(z-0.7788)(z-0.1))", "1.991z/((z-1)(z-0.1))"),
    ("sampler-in-the-feedback", {"a": "RG(z)/(1-0.2GhG(z))"}, "d",
     "1.991z/((z-1)(z-1.177))", "1.991z/((z-1)(z-1.5))"),
    ("performance/error-control-and-load", {"a": "(z-1)(z-0.7)/(z^2-0.5z+0.2)"}, "c",
     "0.2(z-1)/(z^2-0.5z+0.2)", "0.2z/(z^2-0.5z+0.2)"),
]  # fmt: skip


@pytest.mark.parametrize(("problem", "slips", "part", "follows", "other"), FOLLOWED)
def test_a_slip_is_followed_through(problem, slips, part, follows, other):
    variant = bank_variant(problem if "/" in problem else f"sampling-effects/{problem}", 1)
    assert variant.grade(slips | {part: follows})[part].diagnosis == "follow-through"
    assert not other or variant.grade(slips | {part: other})[part].status in (
        "incorrect",
        "partial",
    )
