"""What every solver of sampled systems must do: its examples, its checks and its refusals."""

import json
from functools import cache
from pathlib import Path

import pytest

import zgrade
from tests.solvers.board import assert_well_made
from zgrade.errors import InputError
from zgrade.solvers.core.registry import find_solver, solve

TYPICAL = [
    ("series-blocks", {"G1": "1/(s+1)", "G2": "2/(s+2)", "T": "0.5", "sampler": "both"}),
    ("series-blocks", {"G1": "a/(s+a)", "G2": "1/s", "T": "T", "sampler": "yes", "hold": "yes"}),
    ("series-blocks", {"G1": "exp(-0.3*s)/s", "G2": "3/(s+3)", "T": "0.2", "hold": "first"}),
    ("closed-loop", {"G": "2/(s*(s+1))", "T": "0.5"}),
    ("closed-loop", {"G": "1/s", "T": "0.5", "controller": "2", "sensor": "4/(s+4)"}),
    ("closed-loop", {"G": "2/(z-3)", "controller": "3*z/(z-1)", "sensor": "2/z"}),
    ("poles-zeros", {"H": "(z^-2-2*z^-3)/(1-z^-1+0.25*z^-2)"}),
    ("poles-zeros", {"G": "2/(s*(s+2))", "T": "0.5"}),
    ("pole-mapping", {"s": "65/(s^2+2*s+65)", "T": "0.5"}),
    ("pole-mapping", {"z": "{-0.3+0.4*j, -0.3-0.4*j}", "T": "0.2"}),
    ("sampling-period", {"G": "16/(s^2+4*s+16)", "T": "0.3"}),
    ("sampling-period", {"G": "1/(s+2)^3", "definition": "10-90"}),
    ("sampling-period", {"G": "1/(s*(s+3))", "rule": "frequency"}),
    ("frequency-response", {"H": "(z+0.5)/(z^2-z+0.5)", "T": "0.1", "omega": "9"}),
    ("frequency-response", {"H": "b/(z-a)", "T": "T", "omega": "w", "wave": "cos"}),
]
_CASES = Path(__file__).parents[2] / "cases" / "syllabus-examples.jsonl"
ROWS = [json.loads(line) for line in _CASES.read_text(encoding="utf-8").splitlines()]
ROWS = [row for row in ROWS if row["solver"] in dict(TYPICAL)]
every_example = pytest.mark.parametrize(
    "index", range(len(TYPICAL)), ids=[f"{name} {' '.join(g.values())}" for name, g in TYPICAL]
)


@cache
def solved(index):
    return solve(TYPICAL[index][0], **TYPICAL[index][1])


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["solver"])
def test_the_syllabus_rows_agree_in_both_directions(row):
    results = solve(row["solver"], **row["givens"]).results
    for name, known in row["answers"].items():
        key = results[name].key
        assert zgrade.compare(key.text, known, kind=key.kind).status == "correct"
        assert zgrade.compare(known, key.text, kind=key.kind).status == "correct"


@every_example
def test_a_solution_is_well_made(index):
    derivation = solved(index)
    assert_well_made(derivation)
    results = derivation.results.values()
    assert len({mistake.name for result in results for mistake in result.key.mistakes}) >= 4
    assert set(derivation.results) <= set(find_solver(TYPICAL[index][0]).answers)


@pytest.mark.parametrize(
    ("solver", "givens", "message"),
    [
        ("series-blocks", {"G1": "s/(s+1)", "G2": "1/s", "T": "1", "sampler": "yes"}, "G1: with"),
        ("series-blocks", {"G1": "1/s", "G2": "exp(-a*s)/s", "T": "1"}, "G2: its delay"),
        ("series-blocks", {"G1": "exp(-t)", "G2": "1/s", "T": "1"}, "G1: .* the time t"),
        ("closed-loop", {"G": "1/s", "controller": "z"}, "controller: it is not causal"),
        ("closed-loop", {"G": "1/z", "sensor": "1/(s+1)"}, "sensor: "),
        ("closed-loop", {"G": "-z/(z-2)"}, "no solution"),
        ("poles-zeros", {}, "exactly one of H or G"),
        ("poles-zeros", {"H": "(z^30-2)/z^30"}, "H: it has 30 zeros"),
        ("pole-mapping", {"z": "{0, 1}", "T": "1"}, "z: a pole at the origin"),
        ("pole-mapping", {"s": "-1", "T": "0"}, "T: it must be positive"),
        ("sampling-period", {"G": "1/(s*(s+1))"}, "G: .* no rise time"),
        ("sampling-period", {"rise_time": "1", "rule": "frequency"}, "rule: "),
        ("frequency-response", {"H": "1/(z+1)", "omega": "pi"}, "infinite"),
        ("frequency-response", {"H": "1/(z-j/2)", "omega": "1"}, "H: it must have real"),
    ],
)
def test_a_refusal_names_the_given_and_the_cause(solver, givens, message):
    with pytest.raises(InputError, match=message):
        solve(solver, **givens)


@pytest.mark.parametrize(
    ("givens", "solver", "earlier", "later"),
    [
        (
            'G1 = "1/s"\nG2 = "2/s"\nT = "1"\nsampler = "yes"',
            "series-blocks",
            ("H1", "3*z/(z-2)"),
            ("H", "6*z^2/((z-1)*(z-2))"),
        ),
        ('G = "1/s"\nT = "0.5"', "closed-loop", ("plant", "3/(z-2)"), ("H", "3/(z+1)")),
        ('G = "1/s"\nT = "0.5"', "closed-loop", ("L", "5/(z-2)"), ("characteristic", "z+3")),
        ('G = "1/s"\nT = "0.5"', "closed-loop", ("H", "5/(z-2)"), ("poles", "2")),
        ('G = "1/z"\nsensor = "2"', "closed-loop", ("L", "6/(z-2)"), ("H", "3/(z+4)")),
        ('G = "1/z"\nsensor = "2"', "closed-loop", ("L", "6/(z-2)"), ("H", "(z-2)/(z(z+4))")),
        ('G1 = "1/s"\nG2 = "2/s"\nT = "1"', "series-blocks", ("G", "3/s^2"), ("H", "3z/(z-1)^2")),
        ('G = "1/s^2"\nT = "1"', "poles-zeros", ("H", "(z+3)/(z-1)^2"), ("zeros", "{-3}")),
        ('s = "-1±2j"\nT = "1"', "pole-mapping", ("radius", "3"), ("z", "3e^(2j), 3e^(-2j)")),
        ('s = "-1±8j"\nT = "1"', "pole-mapping", ("omega_s", "5"), ("primary", "-1±3j")),
        ('z = "±j/2"\nT = "1"', "pole-mapping", ("angle", "1"), ("s", "-ln(2)±j")),
        ('G = "1/(s+2)"', "sampling-period", ("rise_time", "12"), ("longest", "3")),
        (
            'H = "1/(z-1/2)"\nomega = "1"',
            "frequency-response",
            ("value", "3+4j"),
            ("phase", "0.9273"),
        ),
        (
            'H = "1/(z-1/2)"\nomega = "1"',
            "frequency-response",
            ("theta", "pi"),
            ("magnitude", "2/3"),
        ),
        (
            'H = "1/z"\nomega = "1"',
            "frequency-response",
            ("magnitude", "7"),
            ("output", "7sin(k-1)"),
        ),
    ],
)
def test_a_later_answer_may_follow_from_a_wrong_one(tmp_path, givens, solver, earlier, later):
    parts = (f'[[part]]\nask = "Find it."\nanswer = "{p[0]}"\npoints = 5' for p in (earlier, later))
    lines = ['title = "Example"', f'solver = "{solver}"', "level = 1", "[given]", givens, *parts]
    path = tmp_path / "example.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    verdicts = zgrade.draw(str(path), 0).grade({"a": earlier[1], "b": later[1]})
    assert verdicts["a"].status != "correct"
    assert verdicts["b"].diagnosis == "follow-through"
