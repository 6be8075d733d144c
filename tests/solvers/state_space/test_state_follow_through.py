"""Slips in the bank's problems on state models, with what follows from each worked out apart."""

from dataclasses import replace

import pytest

import zgrade
from tests.bank.variants import bank_variant
from zgrade.equivalence.judge import passes, read_answer
from zgrade.solvers.core.own_values import own_value
from zgrade.solvers.core.registry import set_to_work
from zgrade.solvers.core.results import key_text, result_of

# For seed 1: the earlier answers, a later part, an answer that follows, and one that does not.
SLIPS = {
    "realizations/change-of-state": [
        ({"a": "[1 1;2 1]"}, "b", "[2 0;0 1]", "[2 0;0 3]"),
        ({"a": "[1 1;2 1]"}, "c", "[1;1]", "[2;1]"),
        ({"a": "1/2*[1 1;2 1]"}, "c", "[0.5;0.5]", "[1;0.5]"),
    ],
    "realizations/transfer-function": [
        (
            {"a": "z^2-z+0.34"},
            "b",
            "[z-0.5,-1;-0.09,z-0.5]/(z^2-z+0.34)",
            "[z-0.5,1;0.09,z-0.5]/(z^2-z+0.34)",
        ),
        ({"a": "z^2-z+0.34"}, "c", "(z^2+z-2.66)/(z^2-z+0.34)", "(z^2+z-2.84)/(z^2-z+0.34)"),
        (
            {"b": "[z-0.5,-2;-0.09,z-0.5]/(z^2-z+0.16)"},
            "c",
            "1+(2z-5)/(z^2-z+0.16)",
            "(2z-5)/(z^2-z+0.16)",
        ),
    ],
    "realizations/transfer-matrix": [
        (
            {
                "a": "[1/(z+1),1/((z-0.2)*(z+1)),1/((z^2-0.04)*(z+1));"
                "0,1/(z-0.2),-1/(z^2-0.04);0,0,1/(z+0.2)]"
            },
            "b",
            "[1/((z-0.2)*(z+1)), 1/((z^2-0.04)*(z+1))+2/(z+0.2)]",
            "[1/((z-0.2)*(z+1)), 1/((z^2-0.04)*(z+1))+1/(z+0.2)]",
        ),
    ],
    "realizations/diagonal-model": [
        ({"a": "-1, -3"}, "b", "[1 1;3 2]", "[1 1;3 4]"),
        ({"a": "-1, -3"}, "c", "[3;-3]", "[3;3]"),
        ({"a": "-1, -3"}, "d", "[6 5]", "[6 7]"),
        ({"b": "[1 1;1 3]"}, "c", "[-1.5;1.5]", "[3;9]"),
        ({"b": "[1 1;1 3]"}, "d", "[4 6]", "[4 5]"),
    ],
    "realizations/modal-matrix": [
        ({"a": "3, -1, -2"}, "b", "[0 1 5;0 1 -15;1 4 4]", "[0 1 5;0 1 15;1 4 4]"),
    ],
    "state-equations/controllable-and-observable": [
        ({"a": "[1 5;1 -1]"}, "b", "yes", None),
        ({"c": "[4 -4;0 24]"}, "d", "yes", None),
        ({"a": "[1 3;1 3]"}, "b", None, "yes"),
        ({"c": "[4 -4;12 -12]"}, "d", None, "yes"),
    ],
    "state-equations/observable-third-order": [
        ({"a": "[-2 -1 1;-2 -7 -5;10 23 14]"}, "b", "3", "1"),
        ({"a": "[-2 -1 1;-2 -7 -5;10 23 14]"}, "c", "yes", None),
        ({"b": "3"}, "c", "yes", None),
        ({"b": "1"}, "c", None, "yes"),
    ],
    "state-equations/loss-of-controllability": [
        ({"a": "[-1,2;2,alpha-6]"}, "b", "2-alpha", "10-alpha"),
    ],
    "state-equations/lyapunov": [
        ({"a": "[4 2;2 2]"}, "b", "[4 4]", "[4 8]"),
        ({"a": "[4 2;2 2]"}, "c", "yes", None),
        ({"b": "[4 12]"}, "c", "yes", None),
        ({"a": "[4 3;3 2]"}, "c", None, "yes"),
    ],
    "state-equations/time-varying": [
        ({"a": "[3;3]"}, "b", "[8;2]", "[8;0]"),
        ({"a": "[3;3]"}, "c", "[2;14]", "[2;10]"),
        ({"b": "[6;2]"}, "c", "[4;12]", "[2;8]"),
    ],
    "state-equations/free-response": [
        ({"a": "z*(3z-0.4)/((z-0.8)*(z+0.2))"}, "b", "2*0.8^k+(-0.2)^k", "0.8^k+2*(-0.2)^k"),
    ],
    "state-equations/impulse-response": [
        ({"a": "(3z+1)/((z-1)*(z-0.5))"}, "b", "8-10*0.5^k+2*delta(k)", "8-9*0.5^k+delta(k)"),
    ],
    "state-equations/complete-response": [
        ({"a": "5*3^k-5*2^k"}, "c", "0.5+7.5*3^k-8*2^k", "0.5+7.5*3^k-2*2^k"),
        ({"b": "1+5*3^k-6*2^k"}, "c", "1+20*3^k-21*2^k", "1+10*3^k-9*2^k"),
    ],
    "state-equations/exponential-real": [
        ({"a": "-1, -6"}, "b", "[s+4,-2;-1,s+3]/((s+1)*(s+6))", "[s+3,-2;-1,s+4]/((s+1)*(s+6))"),
        (
            {"a": "-1, -6"},
            "c",
            "[3,-2;-1,2]*exp(-t)/5+[2,2;1,3]*exp(-6t)/5",
            "[2,2;1,3]*exp(-t)/5+[3,-2;-1,2]*exp(-6t)/5",
        ),
        (
            {"b": "[s+3,-2;-1,s+4]/((s+2)*(s+5))"},
            "c",
            "[1,-2;-1,2]*exp(-2t)/3+[2,2;1,1]*exp(-5t)/3",
            "[1,2;1,2]*exp(-2t)/3+[2,-2;-1,1]*exp(-5t)/3",
        ),
    ],
    "state-equations/exponential-complex": [
        ({"a": "-1+j, -1-j"}, "b", "[s+5,2;-10,s-3]/(s^2+2s+2)", "[s+5,2;-10,s-3]/(s^2+2s+3)"),
        (
            {"a": "-1+j, -1-j"},
            "c",
            "exp(-t)*[cos(t)+4sin(t),2sin(t);-10sin(t),cos(t)-4sin(t)]",
            "exp(-t)*[cos(t)+2sin(t),sin(t);-5sin(t),cos(t)-2sin(t)]",
        ),
        (
            {"b": "[s+3,2;-10,s-5]/(s^2+2s+5)"},
            "c",
            "exp(-t)*[cos(2t)+sin(2t),sin(2t);-5sin(2t),cos(2t)-3sin(2t)]",
            "exp(-t)*[cos(2t)+3sin(2t),sin(2t);-5sin(2t),cos(2t)-5sin(2t)]",
        ),
    ],
    "state-equations/continuous-step": [
        # The forced part comes afresh from the Laplace transform, or from one's own matrix.
        *(
            ({"a": "[2,2;-2,-1]*exp(-t)+[-1,-2;2,2]*exp(-2t)"}, *later)
            for later in [
                (
                    "b",
                    "[3-10exp(-t)+4exp(-2t);11exp(-t)-10exp(-2t)]",
                    "[3-9exp(-t)+3exp(-2t);11exp(-t)-10exp(-2t)]",
                ),
                ("b", "[6-16exp(-t)+7exp(-2t);11exp(-t)-10exp(-2t)]", None),
                ("c", "12-29exp(-t)+6exp(-2t)", "12-28exp(-t)+5exp(-2t)"),
            ]
        ),
        (
            {"b": "[3-8exp(-t)+2exp(-2t);8exp(-t)-4exp(-2t)]"},
            "c",
            "12-24exp(-t)+4exp(-2t)",
            "3-2exp(-2t)",
        ),
    ],
    "state-equations/sampled-motor": [
        ({"a": "[1,2-2exp(-t/2);0,exp(-t/2)]"}, "b", "[1,0.6594;0,0.6703]", "[1,0.7869;0,0.6065]"),
        ({"a": "[1,2-2exp(-t/2);0,exp(-t/2)]"}, "c", "[0.5626;1.3187]", "[0.9;1.3187]"),
    ],
    "state-equations/sampled-with-delay": [({"b": "[1.96;1.4]"}, "c", "[2.04;0.6]", "[2.5;0.6]")],
    "state-equations/sampled-long-delay": [
        ({"a": "2"}, "b", "-0.8", "0.7"),
        ({"a": "2"}, "d", "6-6exp(-0.9)", "6-6exp(-0.7)"),
        ({"a": "2"}, "e", "6exp(-0.9)-6exp(-0.5)", "6exp(-0.7)-6exp(-0.5)"),
        ({"b": "0.4"}, "d", "6-6exp(-0.3)", "6-6exp(-0.2)"),
        ({"b": "0.4"}, "e", "6exp(-0.3)-6exp(-0.5)", "6exp(-0.2)-6exp(-0.5)"),
        ({"c": "exp(-1)"}, "e", "6exp(-0.4)-6exp(-1)", "6exp(-0.8)-6exp(-1)"),
        ({"d": "6-6exp(-0.1)"}, "e", "6exp(-0.1)-6exp(-0.5)", "6exp(-0.2)-6exp(-0.5)"),
    ],
    "transition-matrix/triangular": [
        (
            {"a": "z/((z-0.8)*(z-0.9))*[z-0.9,0.2;0,z-0.8]"},
            "b",
            "[0.8^k,2*0.9^k-2*0.8^k;0,0.9^k]",
            "[0.8^k,0.2*0.9^k-0.2*0.8^k;0,0.9^k]",
        ),
    ],
    "transition-matrix/distinct-eigenvalues": [
        ({"a": "3, 4"}, "b", "z*[z+5,1;-2,z+2]/((z-3)*(z-4))", "z*[z+2,1;-2,z+5]/((z-3)*(z-4))"),
        ({"a": "3, 4"}, "c", "[9,1;-2,6]*4^k-[8,1;-2,5]*3^k", "[7,1;-2,6]*4^k-[6,1;-2,5]*3^k"),
        (
            {"b": "z*[z+2,1;-2,z+5]/((z+3)*(z+4))"},
            "c",
            "[-1,1;-2,2]*(-3)^k-[-2,1;-2,1]*(-4)^k",
            "[-1,1;-2,2]*(-4)^k-[-2,1;-2,1]*(-3)^k",
        ),
    ],
    "transition-matrix/repeated-eigenvalue": [
        ({"a": "z^2-2z+1"}, "b", "[1+6.5k,3k;-12k,1-5.5k]", "[1+6k,3k;-12k,1-6k]"),
        ({"a": "z^2-2z+1"}, "c", "[20.5,9;-36,-15.5]", "[19,9;-36,-17]"),
        ({"b": "0.5^k*[1+6k,3k;-12k,1-6k]"}, "c", "[19,9;-36,-17]/8", "[13,6;-24,-11]/4"),
    ],
    "transition-matrix/complex-eigenvalues": [
        ({"a": "j, -j"}, "b", "z*[z-1,-1;2.5,z+2]/(z^2+1)", "z*[z-1,-1;2.5,z+2]/(z^2-1)"),
        (
            {"a": "j, -j"},
            "c",
            "[1,0;0,1]*cos(pi*k/2)+[-1,-1;2.5,2]*sin(pi*k/2)",
            "[1,0;0,1]*cos(pi*k/2)+[-2,-1;2.5,1]*sin(pi*k/2)",
        ),
        (
            {"b": "z*[z+2,-1;2.5,z-1]/(z^2+z+0.5)"},
            "c",
            "sqrt(0.5)^k*([1,0;0,1]*cos(3*pi*k/4)+[3,-2;5,-3]*sin(3*pi*k/4))",
            "sqrt(0.5)^k*([1,0;0,1]*cos(pi*k/4)+[3,-2;5,-3]*sin(pi*k/4))",
        ),
    ],
    "transition-matrix/third-order": [
        (
            {"a": "0, 1, 3"},
            "b",
            "[delta(k),delta(k)-3^k,6-2*3^k-4*delta(k);(3^k-delta(k))/3,(4*3^k-delta(k))/3,"
            "8/3*3^k-4+4/3*delta(k);0,0,(1+3^k)/2]",
            "[delta(k),delta(k)-3^k,6-2*3^k-4*delta(k);(3^k-delta(k))/3,(4*3^k-delta(k))/3,"
            "8/3*3^k-4+4/3*delta(k);0,0,3^k]",
        ),
    ],
}


@pytest.mark.parametrize(
    ("problem", "earlier", "part", "follows", "other"),
    [(problem, *row) for problem, rows in SLIPS.items() for row in rows],
)
def test_a_slip_is_charged_once(problem, earlier, part, follows, other):
    variant = bank_variant(problem, 1)
    if follows:
        verdict = variant.grade(earlier | {part: follows})[part]
        assert (verdict.diagnosis, verdict.score) == ("follow-through", 1)
    if other:
        verdict = variant.grade(earlier | {part: other})[part]
        assert verdict.status in ("incorrect", "partial")


@pytest.mark.parametrize(
    ("solver", "givens", "own", "answer", "expected"),
    [
        (
            "diagonalisation",
            {"A": "[[3,-2],[6,-5]]"},
            {"P": "[[2,0.333],[2,1]]"},
            "Aw",
            "[[1,0],[0,-3]]",
        ),
        (
            "diagonalisation",
            {"A": "[[3,-2],[6,-5]]"},
            {"eigenvalues": "{3,-1}"},
            "Aw",
            "[[-1,0],[0,3]]",
        ),
        (
            "diagonalisation",
            {"A": "[[1,1],[1,0]]"},
            {"eigenvalues": "{1.618,-0.618}"},
            "P",
            "[[1,1],[-1.618,0.618]]",
        ),
        (
            "diagonalisation",
            {"A": "[[3,-2],[6,-5]]"},
            {"characteristic": "z^2-4"},
            "eigenvalues",
            "{2,-2}",
        ),
        (
            "controllability",
            {"A": "[[1,1],[4,-2]]", "B": "[1,1]"},
            {"det_c": "4"},
            "controllable",
            "yes",
        ),
        ("controllability", {"A": "[[1,1],[4,-2]]", "B": "[1,0]"}, {"det_c": "0"}, "rank_c", "1"),
        ("zoh-state-space", {"F": "-2", "G": "4", "T": "1"}, {"A": "0.25"}, "B", "[[1.5]]"),
        (
            "continuous-response",
            {"F": "-k", "C": "3", "x0": "1"},
            {"x": "exp(k*t)"},
            "y",
            "3*exp(k*t)",
        ),
        ("lyapunov", {"A": "0.5"}, {"definite": "no"}, "stable", "no"),
    ],
)
def test_answers_that_the_bank_does_not_ask_for_follow_too(solver, givens, own, answer, expected):
    method = set_to_work(solver, givens)
    keys = {name: result_of(method, name).key for name in (*own, answer)}
    values = {x: own_value(method, x, read_answer(keys[x], text).tree) for x, text in own.items()}
    found = key_text(method.instead(values), answer)
    assert passes(replace(keys[answer], text=expected, mistakes=()), found)


@pytest.mark.parametrize(
    ("solver", "givens", "answer", "expected"),
    [
        ("controllability", {"A": "[[0,0],[0,0]]", "C": "[[1,2],[2,4]]"}, "rank_o", "1"),
        ("lyapunov", {"A": "[[0,0],[0,0]]", "Q": "[[4,2],[2,2]]"}, "definite", "yes"),
        (
            "matrix-exponential",
            {"F": "[[-1]]", "transform": "[[2/(s+3)]]"},
            "Phi",
            "[[2*exp(-3*t)]]",
        ),
        (
            "zoh-state-space",
            {"F": "[[0]]", "G": "[[2]]", "T": "1", "delay": "1*(1)+((0.25))"},
            "B0",
            "[[1.5]]",
        ),
    ],
)
def test_the_calls_in_the_rules_of_stored_exams(solver, givens, answer, expected):
    assert zgrade.solve(solver, **givens).answers[answer] == expected
