"""Follow-through, against later answers worked out on paper."""

import pytest

from tests.bank.variants import bank_variant
from tests.solvers.difference_equations.test_equation_givens import draw, part

FREE, STEP = "z(z+13)/((z-3)(z+1))", "z(z^2-4z+7)/((z-1)(z-2)(z+1))"
DOUBLE = "z(4z^2+7z+5)/((z+1)^2(z+2))"
# A problem at seed 1, a part and a slip in it, a later part, what follows and what does not.
SLIPS = f"""
discretize-pi | a | (3z-1.4)/(z-1) | b | m[k]=m[k-1]+3e[k]-1.4e[k-1] | m[k]=m[k-1]+3e[k]+1.4e[k-1]
discretize-lead | a | (2z-1)/(z-0.3) | b | m[k]=0.3m[k-1]+2e[k]-e[k-1] | m[k]=2e[k]-e[k-1]
discretize-filtered-pid | a | (8z^2-z)/(z^2-1) | b | m[k]=m[k-2]+8e[k]-e[k-1] | m[k]=m[k-1]+8e[k]
discretize-pid | a | (18z^2-25z)/(z^2-z) | b | m[k]-m[k-1]=18e[k]-25e[k-1] | m[k]=18e[k]-25e[k-1]
pulse-transfer-operator | a | (3q+2)/(q^2-0.7q+0.1) | b | 0.5, 0.2 | 0.5, -0.2
pulse-transfer-operator | a | (3z+2)/(z^2-0.7z+0.1) | b | 0.5, 0.2 | 0.7, 0.1
recursion | a | 2 | b | 8 | 7
recursion | a | 2 | c | 7 | 6
recursion | a | 2 | d | 9.5 | 10
recursion | b | 10 | c | 6 | 7
recursion | b | 10 | d | 10 | 11
recursion | c | 4 | d | 11 | 12
backward-shifts | a | 2z^2/((z-1/2)(z+2)) | b | 0.4(0.5)^k+1.6(-2)^k | 1.6(0.5)^k+0.4(-2)^k
free-response | a | {FREE} | b | 4/(z-3)-3/(z+1) | 4/(z-3)+3/(z+1)
free-response | a | {FREE} | c | 4*3^k-3(-1)^k | 4*3^k+3(-1)^k
free-response | b | 5/(z-3)+4/(z+1) | c | 5*3^k+4(-1)^k | 4*3^k+5(-1)^k
step-input | a | {STEP} | b | -2/(z-1)+1/(z-2)+2/(z+1) | 2/(z-1)+1/(z-2)+2/(z+1)
step-input | a | {STEP} | c | -2+2^k+2(-1)^k | 2+2^k+2(-1)^k
step-input | b | 3/(z-1)-1/(z-2)+1/(z+1) | c | 3-2^k+(-1)^k | 3+2^k+(-1)^k
input-at-a-pole | a | {DOUBLE} | b | 2/(z+1)^2-3/(z+1)+7/(z+2) | 2/(z+1)^2+3/(z+1)+7/(z+2)
input-at-a-pole | a | {DOUBLE} | c | -(3+2k)(-1)^k+7(-2)^k | (2k-3)(-1)^k+7(-2)^k
input-at-a-pole | b | -2/(z+1)^2+2/(z+1)+3/(z+2) | c | (2+2k)(-1)^k+3(-2)^k | 2(-1)^k+3(-2)^k
"""


def assert_follows(variant, earlier, later, follows, other):
    assert variant.grade(earlier | {later: follows})[later].diagnosis == "follow-through"
    verdict = variant.grade(earlier | {later: other})[later]
    assert verdict.status in ("incorrect", "partial") and verdict.diagnosis != "follow-through"


@pytest.mark.parametrize("row", SLIPS.strip().splitlines())
def test_a_slip_in_a_bank_problem(row):
    problem, first, slip, *later = row.split(" | ")
    assert_follows(bank_variant(f"difference-equations/{problem}", 1), {first: slip}, *later)


@pytest.mark.parametrize(
    ("earlier", "is_causal"),
    [
        ({"a": "(12z^2-20z+8)/(z-1)"}, False),
        ({"a": "(12z^2-20z+8)/(z^2-z)"}, True),
        ({"b": "m[k]=m[k-1]+18e[k+1]-30e[k]+12e[k-1]"}, False),
        ({"b": "m[k+1]=m[k]+18e[k+1]-20e[k]+12e[k-1]"}, True),
    ],
)
def test_causality_follows_from_the_controller_or_its_equation(earlier, is_causal):
    verdict = bank_variant("difference-equations/discretize-pid", 1).grade(earlier | {"c": "no"})
    assert verdict["c"].status == ("incorrect" if is_causal else "correct")


EQUATION = 'equation = "y(k+1) - 0.5y(k) = 2r(k)"'


@pytest.mark.parametrize(
    ("solver", "givens", "answers", "texts"),
    [
        ("pulse-transfer-operator", EQUATION, "A H", ("q+0.5", "2/(q+0.5)", "3/(q+0.5)")),
        ("pulse-transfer-operator", EQUATION, "A poles", ("q-0.3", "0.3", "0.4")),
        (
            "operator-to-equation",
            'H = "2/(q-0.5)"',
            "A equation",
            ("q-0.3", "y[k]=0.3y[k-1]+2r[k-1]", "y[k]=0.4y[k-1]+2r[k-1]"),
        ),
        ("difference-equation", f'{EQUATION}\nr = "1"', "y y2", ("8-8*0.5^k", "6", "7")),
        ("difference-equation", f'{EQUATION}\nr = "1"', "y1 y2", ("6", "5", "7")),
        (
            "difference-equation",
            'equation = "y(k+1) = 2y(k)"\ninitial = "y(2) = 12"',
            "y0 y",
            ("6", "6*2^k", "5*2^k"),
        ),
    ],
)
def test_a_slip_in_an_authored_problem(tmp_path, solver, givens, answers, texts):
    parts = "".join(map(part, answers.split()))
    variant = draw(tmp_path, f'solver = "{solver}"\n[given]\n{givens}\n{parts}')
    assert_follows(variant, {"a": texts[0]}, "b", *texts[1:])
