import random
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from tests.figures.inspection import collisions, label_texts
from tests.solvers.realizations.test_slips import posed
from zgrade.bank.draw import draw
from zgrade.bank.folders import problems
from zgrade.equivalence.judge import compare, judge
from zgrade.errors import InputError
from zgrade.notation.numeric import evaluate
from zgrade.notation.reader import Context, parse
from zgrade.notation.walk import names_in
from zgrade.solvers.checks.numeric import Probe
from zgrade.solvers.core.registry import set_to_work, solve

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


@pytest.mark.parametrize("seed", range(30))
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


@pytest.mark.parametrize(
    ("edges", "gain"),
    [
        ("a -> b: 1; b -> b: az^-1", "z/(z-a)"),
        ("a -> b: K/(Js); b -> a: -1", "K/(J*s+K)"),
        ("a -> b: K/(Js^2); b -> a: -bs", "K/(J*s^2+K*b*s)"),
        ("a -> b: 1/(Ls+R); b -> a: -Iq", "1/(L*s+R+Iq)"),
        ("a -> b: Ke^(-sT)/s", "K*exp(-s*T)/s"),
        ("a -> b: G1G2; b -> a: -G1", "G1*G2/(1+G1^2*G2)"),
        ("a -> b: Ts; b -> b: az^-1", "Ts*z/(z-a)"),
        ("a -> b: eps/(Jz*s)", "eps/(Jz*s)"),
        ("a -> b: K_s/(s+1)", "Ks/(s+1)"),
        ("a -> b: Gc; a -> b: G; b -> a: GH", "(Gc+G)/(1-GH*(Gc+G))"),
        ("a -> b: PID; b -> a: -mass/(s+1)", "PID*(s+1)/(s+1+PID*mass)"),
    ],
)
def test_only_the_variable_splits_off_from_a_name(edges, gain):
    found, expected = parse(mason(edges).answers["gain"]), parse(gain)
    assert names_in(found) == names_in(expected)
    values = Probe().values(expected)
    assert evaluate(found, values) == pytest.approx(evaluate(expected, values))


def test_the_opening_names_the_constants_and_the_check_gets_the_gains_as_read():
    edges = "a->b: Kz/(z-1)\nb → a: -az^-1; a -> b"
    assert mason(edges).steps[0].text.endswith("question. $K$ and $a$ are constants.")
    method = set_to_work("mason", {"edges": edges, "source": "a", "sink": "b"})
    assert method.texts["edges"] == "a -> b: K*z/(z-1)\nb -> a: -a*z^(-1)\na -> b: 1"


@pytest.mark.parametrize(
    ("edges", "gain"),
    [
        ("x -> y: 1; y -> y: az^-1", "z/(z-3)"),
        ("x -> y: K/(as^2); y → w", "K/(3*s^2)"),
        ("x -> y: a/(Js)^2", "3/(J^2*s^2)"),
        ("x -> y: a*Ts; y -> y: z^-1", "3*Ts*z/(z-1)"),
        ("x -> y: a*G(z); y -> x: -Ga", "3*G/(1+3*G*Ga)"),
        ("x -> y: ab; y -> x: 1e-1", "15"),
    ],
)
def test_drawn_values_go_into_the_gains(tmp_path, edges, gain):
    givens = {"edges": edges, "source": "x", "sink": "y"}
    variant = posed(tmp_path, "mason", givens, ["gain"], 'draw = { a = ["3"], b = ["2"] }')
    assert compare(gain, variant.key["a"], tolerance=0).status == "correct"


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
