import json
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from tests.figures.inspection import collisions, label_texts
from zgrade.bank.drawing import draw
from zgrade.bank.folders import problems
from zgrade.equivalence.judge import compare, judge
from zgrade.errors import CheckError, InputError
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, parse
from zgrade.solvers.core.registry import find_solver, solve

TABLE = Path(__file__).parents[2] / "cases" / "core-examples.jsonl"
ROWS = [json.loads(line) for line in TABLE.read_text(encoding="utf-8").splitlines()]
TEXTBOOK = {
    "edges": "R -> a: G1; a -> b: G2; b -> c: G3; c -> d: G4; d -> C: G5; "
    "b -> a: -H1; d -> c: -H2; R -> c: G6",
    "source": "R",
    "sink": "C",
}


def mason(edges, source="a", sink="b"):
    return solve("mason", edges=edges, source=source, sink=sink)


def status(result, answer):
    return judge(result.key, answer).status


@pytest.mark.parametrize("row", [row for row in ROWS if row["solver"] == "mason"])
def test_case_table(row):
    gain = solve("mason", **row["givens"]).answers["gain"]
    assert compare(row["answers"]["gain"], gain, tolerance=0).status == "correct"


def random_branches(generator):
    nodes = range(generator.randint(1, 6))
    pairs = [(node, node + 1) for node in nodes if generator.random() < 0.85]
    return pairs + [tuple(generator.choices(nodes, k=2)) for _ in range(generator.randint(1, 6))]


@pytest.mark.parametrize("seed", range(60))
def test_numeric_graphs_agree_exactly_with_elimination(seed):
    generator = random.Random(seed)
    pairs = random_branches(generator)
    gains = [Fraction(generator.randint(-4, 4), generator.randint(1, 3)) for _ in pairs]
    system = sp.eye(7)
    for (start, end), gain in zip(pairs, gains, strict=True):
        system[end, start] -= gain
    edges = "\n".join(f"{a} -> {b}: {gain}" for (a, b), gain in zip(pairs, gains, strict=True))
    source, sink = pairs[0][0], generator.choice(pairs)[1]
    if system.det() == 0:
        with pytest.raises(InputError, match="Δ is 0"):
            mason(edges, str(source), str(sink))
        return
    answers = mason(edges, str(source), str(sink)).answers
    assert Fraction(answers["Delta"]) == system.det()
    assert Fraction(answers["gain"]) == system.inv()[sink, source]


@pytest.mark.parametrize("seed", range(45))
def test_symbolic_graphs_agree_with_a_linear_solve(seed):
    generator = random.Random(seed)
    pool = (
        ["e", "i", "j", "k", "-E", "I", "S", "-N", "gamma", "lambda", "u", "G1", "G2"],
        ["z^-1", "0.5*z^-1", "-2", "K", "-z^-2/3", "3"],
        ["1/(s+1)", "K/s", "-3", "(s+2)/(s+5)", "2"],
    )[seed % 3]
    names = (
        "e",
        "i",
        "j",
        "k",
        "E",
        "I",
        "S",
        "N",
        "gamma",
        "lambda",
        "u",
        "G1",
        "G2",
        "K",
        "z",
        "s",
    )
    values = {name: complex(generator.random(), generator.random()) for name in names}
    branches = [(*pair, generator.choice(pool)) for pair in random_branches(generator)]
    system = np.eye(7, dtype=complex)
    for start, end, gain in branches:
        system[end, start] -= evaluate(parse(gain, Context(names=names)), values)
    source, sink = branches[0][0], max(end for _, end, _ in branches)
    derivation = mason(
        "; ".join(f"{a}->{b}:{gain}" for a, b, gain in branches), str(source), str(sink)
    )
    gain = evaluate(parse(derivation.answers["gain"], Context(names=names)), values)
    assert gain == pytest.approx(np.linalg.inv(system)[sink, source], abs=1e-9)
    reached = [name for step in derivation.steps for name in step.reaches]
    assert sorted(reached) == sorted(derivation.results)
    for result in derivation.results.values():
        assert status(result, result.key.text) == "correct"


@pytest.mark.parametrize(
    ("edges", "sink", "gain"),
    [
        ("a -> b: G; b -> b: H", "b", "G/(1-H)"),
        ("a -> b: G; a -> b: F; b -> a: -H", "b", "(G+F)/(1+H*(G+F))"),
        ("a -> b: G; b -> c: F; c -> b: H", "b", "G/(1-F*H)"),
        ("a -> b: G; b -> a: H", "a", "1/(1-G*H)"),
        ("a -> b: G; c -> b: F", "c", "0"),
        ("a -> b: G; c -> c: H; c -> b: F", "b", "G"),
        ("a → b; b --> a: -K;", "b", "1/(1+K)"),
        ("a -> b: G(z); b -> a: -H1(z)", "b", "G/(1+G*H1)"),
        ("a -> b: e^(-s*T)/s; b -> a: -1", "b", "1/(s*exp(s*T)+1)"),
        ("a -> b: k*z^-1; b -> b: e*z^-1; b -> a: q*n", "b", "k/(z-e-k*q*n)"),
        ("a -> b: u/s; b -> a: -t*delta", "b", "u/(s+u*t*delta)"),
        ("a -> b: e*i; b -> a: j*k", "b", "e*i/(1-e*i*j*k)"),
    ],
)
def test_special_shapes_and_spellings(edges, sink, gain):
    assert status(mason(edges, sink=sink).results["gain"], gain) == "correct"


def test_j_in_a_gain_is_a_name_not_a_root_of_minus_one():
    result = mason("a -> c: j; c -> b: j").results["gain"]
    assert result.key.names == ("j",)
    assert (status(result, "j^2"), status(result, "-1")) == ("correct", "incorrect")


def test_sets_of_every_size_are_listed():
    line = "; ".join(f"{n} -> {n + 1}: 1; {n} -> {n}: H{n}" for n in range(1, 6))
    derivation = mason(line, "1", "6")
    assert any("five at a time" in step.text for step in derivation.steps)
    assert status(derivation.results["Delta"], "(1-H1)(1-H2)(1-H3)(1-H4)(1-H5)") == "correct"


def test_intermediate_answers():
    results = solve("mason", **TEXTBOOK).results
    expected = {
        "paths": "G6G4G5, G1G2G3G4G5",
        "loops": "-G4H2, -G2H1",
        "pairs": "G2H1G4H2",
        "cofactors": "1+G2H1, 1",
        "P1": "G1G2G3G4G5",
        "Delta2": "1+G2H1",
    }
    assert {name: status(results[name], text) for name, text in expected.items()} == dict.fromkeys(
        expected, "correct"
    )


@pytest.mark.parametrize(
    ("answer", "name"),
    [
        ("(G1G2G3G4G5+G6G4G5)/((1+G2H1)(1+G4H2))", "missing-cofactor"),
        ("(G1G2G3G4G5+G6G4G5(1+G2H1))/(1+G2H1+G4H2)", "missing-non-touching"),
        ("(G1G2G3G4G5+G6G4G5(1-G2H1))/((1-G2H1)(1-G4H2))", "loop-sign"),
        ("G1G2G3G4G5/((1+G2H1)(1+G4H2))", "missing-path"),
    ],
)
def test_typical_mistakes_are_named(answer, name):
    assert judge(solve("mason", **TEXTBOOK).results["gain"].key, answer).diagnosis == name


def test_a_wrong_determinant_is_followed_through():
    variant = draw("mason/self-loop", 1)
    own = {"b": f"{variant.key['b']}+100", "d": f"({variant.key['c']})/({variant.key['b']}+100)"}
    verdicts = variant.grade(variant.key | own)
    assert verdicts["b"].status != "correct"
    assert verdicts["d"].diagnosis == "follow-through"


def test_the_check_rejects_each_spoiled_answer():
    answers = solve("mason", **TEXTBOOK).answers
    for name, text in answers.items():
        spoiled = text.replace("}", "+G1}") if text.endswith("}") else f"{text}+G1/1000"
        with pytest.raises(CheckError):
            find_solver("mason").confirm(TEXTBOOK, answers | {name: spoiled})


def test_node_names_stay_text():
    figure = mason(r"a -> 50% & up_: 2; 50% & up_ -> x1: 3; x1 -> x_1: 1; x_1 -> b: 1").figure
    assert {r"\text{50\% \& up\_}", r"\text{x1}", r"\text{x\_1}"} <= set(label_texts(figure))


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ("a -> b: 1; b -> a: 1", "Δ is 0"),
        ("a -> b: G; b -> a: 1/G", "Δ is 0"),
        ("a b: 1", "from -> to: gain"),
        ("a -> c -> b: 1", "from -> to: gain"),
        ("a -> b:", "from -> to: gain"),
        ("a -> b G", "colon"),
        ("a -> b: 2 +", "branch 'a -> b: 2 \\+'"),
        ("a -> b: 1/(z-z)", "branch a -> b: it divides by zero"),
        ("a -> b: [1, 2]", "branch"),
        ("a -> c: 1", "sink: no branch touches 'b'"),
        ("a -> b: sqrt(-1); b -> a: j", "j cannot name a gain"),
        (";", "0 branches"),
        ("a -> b: 2;" * 49, "49 branches"),
        (";".join(f"n{i} -> m{i}" for i in range(13)), "26 nodes"),
        (";".join(f"{x}->{y}:G" for x in "abcdef" for y in "abcdef"), "100 loops"),
        ("a->c;c->d;d->b;" * 4, "48 forward paths"),
        ("a->b;" + ";".join(f"{i}->{i}:H" for i in range(20)), "400 sets"),
    ],
)
def test_faults_and_limits_are_named(edges, message):
    with pytest.raises(InputError, match=message):
        mason(edges)


@pytest.mark.parametrize(
    ("edges", "flaw"),
    [
        ("a -> b: 2; a -> b: -2", "the gain is 0"),
        ("a -> b: G; b -> b: H; b -> b: -H", "terms cancel by accident"),
        ("a -> b: 1; a -> b: -z^-1; b -> c: 1; c -> c: z^-1", "a loop has no effect on the gain"),
        ("a -> c: 1; a -> c: -z^-1; c -> b: 1; b -> b: z^-1", "a pole and a zero cancel"),
    ],
)
def test_poor_questions_are_flagged(edges, flaw):
    assert flaw in mason(edges).flaws


@pytest.mark.parametrize("problem", [p.id for p in problems() if p.solver == "mason"])
def test_bank_graphs_fit_the_page_and_vary(problem):
    variants = [draw(problem, seed) for seed in range(5)]
    for variant in variants:
        assert variant.figure.width <= 160
        assert not collisions(variant.figure)
        assert len(variant.parts[-1].result.key.mistakes) >= 4
    wiring = {tuple(edge.split(":")[0] for edge in v.givens["edges"].split(";")) for v in variants}
    assert len(wiring) > 1
