"""Follow-through in the bank's problems, worked by hand for seed 1."""

import pytest

from tests.bank.variants import bank_variant

MARGINAL = "marginally stable"
SERVO = "(0.5z+0.3)/((z-1)(z-0.2))"
RAMP = "12/(z-1)-5+5(z-1)/(z-e^-1.2)"
WAVE = "3-3(z-1)(z-{}e^(-0.2)cos(0.4))/(z^2-2e^(-0.2)cos(0.4)z+e^-0.4)"
# Each row: the slips, a later part, the answer that follows from them, and one that does not.
CASES = {
    "sampled-systems/first-order-frequency-response": [
        ({"a": "pi/3"}, "b", "0.1351", "0.1667"),
        ({"a": "pi/3"}, "c", "-0.6251", "0.6251"),
    ],
    "sampled-systems/first-order-loop": [
        ({"a": "0.3/(z-0.5)"}, "b", "0.75/(z+0.25)", "0.3/(z-0.2)"),
        ({"a": "0.3/(z-0.5)"}, "c", "stable", MARGINAL),
        ({"b": "2/(z+0.4)"}, "c", "stable", MARGINAL),
    ],
    "sampled-systems/mapping-poles": [
        ({"a": "0.5"}, "c", "0.4127±0.2823j", "0.2823±0.4127j"),
        ({"b": "1.2"}, "c", "0.2684±0.6905j", "0.3624±0.932j"),
    ],
    "sampled-systems/period-from-frequency": [
        ({"a": "25"}, "b", "8 ms", "0.024"),
        ({"a": "25"}, "c", "0.024", "0.008"),
        ({"a": "2 rad/s"}, "d", "suitable", "too short"),
        ({"b": "0.3", "c": "0.9"}, "d", "too short", None),
        ({"c": "300 ms"}, "d", "suitable", "too short"),
    ],
    "sampled-systems/poles-and-zeros": [({"a": "0.2, -0.3"}, "c", "stable", MARGINAL)],
    "sampled-systems/series-with-sampler": [
        ({"a": "5z/(z-0.5)"}, "c", "15z^2/((z-0.5)(z-0.3679))", "15z/((z-0.5)(z-0.3679))"),
        ({"b": "3z/(z-0.2)"}, "c", "15z^2/((z-0.8187)(z-0.2))", "8z^2/((z-0.8187)(z-0.2))"),
    ],
    "sampled-systems/aliased-poles": [
        ({"a": "-1-4j, -1+4j"}, "b", "0.4208±0.6553j", "0.5403±0.8415j"),
        ({"a": "-1±4j"}, "c", "-1±29.13j, -1±21.13j", "-1±16.57j, -1±8.566j"),
        ({"a": "-1±4j"}, "d", "no", None),
    ],
    "sampled-systems/backward-powers": [
        ({"a": "0, 0.8±0.8j"}, "c", "3", "5"),
        ({"a": "0, 0, 0.4±0.4j"}, "d", "stable", MARGINAL),
        ({"b": "7, 0.2"}, "e", "yes", None),
    ],
    "sampled-systems/digital-controller": [
        ({"a": "z^2+0.2z-0.24"}, "b", "(2.7z-0.78)/(z^2+0.2z-0.24)", "z/(z^2+0.2z-0.24)"),
        ({"a": "z^2+0.2z-0.24"}, "c", "0.4, -0.6", "-0.4, 0.6"),
        ({"a": "z^2+0.2z-0.24"}, "d", "stable", MARGINAL),
        ({"b": "(2.7z-0.78)/(z^2-0.7z+0.1)"}, "c", "0.5, 0.2", "-0.5, -0.2"),
        ({"b": "(2.7z-0.78)/(z^2-0.7z+0.1)"}, "d", "stable", MARGINAL),
        ({"c": "0.2, -1"}, "d", MARGINAL, "stable"),
    ],
    "sampled-systems/period-from-rise-time": [
        ({"a": "0.5"}, "b", "0.2615", "0.2417"),
        ({"a": "0.5"}, "c", "0.02615", "0.06538"),
        ({"a": "0.5"}, "d", "0.06538", "0.02615"),
        ({"a": "1.2"}, "b", "0.4403", "0.3883"),
        ({"b": "0.5"}, "c", "0.05", "0.125"),
        ({"b": "0.5"}, "d", "0.125", "0.05"),
    ],
    "sampled-systems/servo-loop": [
        ({"a": SERVO}, "b", "z^2-0.7z+0.5", "z^2-1.7z-0.1"),
        ({"a": SERVO}, "c", "(0.5z+0.3)/(z^2-0.7z+0.5)", "(0.5z+0.3)/(z^2-1.7z-0.1)"),
        ({"a": SERVO}, "d", "stable", MARGINAL),
        ({"b": "z^2+0.6z+0.5"}, "c", "(2.807z+1.663)/(z^2+0.6z+0.5)", "z/(z^2+0.6z+0.5)"),
        ({"b": "z^2+0.6z+0.5"}, "d", "stable", MARGINAL),
        ({"c": "(2.807z+1.663)/(z^2+0.6z+0.5)"}, "d", "stable", MARGINAL),
    ],
    "sampled-systems/slow-sampling": [
        ({"a": "0.7408e^j, 0.7408e^(-j)"}, "c", "-1.5±5j", "-0.3±j"),
        ({"b": "30"}, "c", "-1.5±9j", "-1.5±6j"),
    ],
    "sampled-systems/steady-state-sinusoid": [
        ({"a": "2"}, "c", "10cos(2.4k+3.033)", "2cos(2.4k+3.033)"),
        ({"b": "1"}, "c", "2.198cos(2.4k+1)", "2.198cos(2.4k-1)"),
        ({"a": "2", "b": "30°"}, "c", "10cos(2.4k+0.5236)", "10cos(2.4k+30)"),
    ],
    "sampled-systems/equivalent-damping": [
        ({"a": "0.3±0.4j"}, "b", "-13.86±18.55j", "-0.6931±0.9273j"),
        ({"a": "0.3±0.4j"}, "c", "23.15", "18.55"),
        ({"a": "0.3±0.4j"}, "d", "0.5987", "0.7475"),
        ({"b": "-3±4j"}, "c", "5", "4"),
        ({"b": "-3±4j"}, "d", "0.6", "0.75"),
        ({"b": "-30±80j"}, "c", "85.44", "80"),
        ({"c": "20"}, "d", "0.2154", "0.2308"),
    ],
    "sampled-systems/loop-with-sensor": [
        ({"a": "0.5/(z-1)"}, "c", "1.5(z-0.2231)/(z^2+0.9463z+1.55)", "1.5/(z+0.5)"),
        (
            {"b": "(z+0.5)/((z-1)(z-0.2))"},
            "c",
            "4.5(z-0.2)/(z^2-0.2z+0.7)",
            "(z+0.5)/(z^2-0.2z+0.7)",
        ),
    ],
    "sampled-systems/sampling-zero": [
        ({"a": "(0.3z+0.15)/((z-1)(z-1.5))"}, "b", "1, 1.5", "-1, -1.5"),
        ({"a": "(0.3z+0.15)/((z-1)(z-1.5))"}, "c", "-0.5", "0.5"),
        ({"a": "(0.3z+0.15)/((z-1)(z-1.5))"}, "d", "no", None),
        ({"c": "-0.8"}, "d", "no", None),
    ],
    "zoh/first-order": [({"a": "5-5e^(-t)"}, "b", "1.967/(z-0.6065)", "5/(z-0.6065)")],
    "zoh/fractional-delay": [
        ({"a": "2"}, "c", "(1.851z+0.2451)/(z^3(z-0.3012))", "(1.851z+0.2451)/(z(z-0.3012))"),
        ({"b": "0.5"}, "c", "(1.354z+0.7429)/(z^4(z-0.3012))", "(1.354z+0.7429)/(z^3(z-0.3012))"),
    ],
    "zoh/integrator-and-lag": [
        ({"a": "20/s^2-5/s+5/(s+2)"}, "b", "20t-5+5e^(-2t)", "20t-5+5e^(2t)"),
        ({"a": "20/s^2-5/s+5/(s+2)"}, "c", RAMP, f"({RAMP})/z"),
        ({"b": "20t-5+5e^(-2t)"}, "c", RAMP, f"({RAMP})/z"),
    ],
    "zoh/two-lags": [
        (
            {"a": "6/s-2/(s+1)-4/(s+4)"},
            "b",
            "6-2(z-1)/(z-e^-0.1)-4(z-1)/(z-e^-0.4)",
            "6-4(z-1)/(z-e^-0.1)-2(z-1)/(z-e^-0.4)",
        )
    ],
    "zoh/oscillatory": [({"a": "3-3e^(-t)cos(2t)"}, "b", WAVE.format(""), WAVE.format("2"))],
}
ROWS = [(problem, *row) for problem, rows in CASES.items() for row in rows]


@pytest.mark.parametrize(("problem", "slips", "part", "follows", "other"), ROWS)
def test_only_the_answer_that_follows_earns_credit(problem, slips, part, follows, other):
    variant = bank_variant(problem, 1)
    assert variant.grade(slips | {part: follows})[part].diagnosis == "follow-through"
    assert variant.grade({part: follows})[part].status != "correct"
    if other:
        assert variant.grade(slips | {part: other})[part].status in ("incorrect", "partial")


@pytest.mark.parametrize("problem", CASES)
def test_every_dependent_pair_has_a_row(problem):
    parts = bank_variant(problem, 1).parts
    pairs = {
        (before.name, part.name)
        for at, part in enumerate(parts)
        for before in parts[:at]
        if part.basis and before.answer in part.basis.sources
    }
    assert pairs == {(slip, part) for slips, part, *_ in CASES[problem] for slip in slips}
