"""Seeded properties, with answers that NumPy and SciPy derive from the keys."""

import random
import string
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from flint import ctx

from tests.equivalence.formulas import answer_shaped_for
from tests.equivalence.systems import (
    SEQUENCE_FORMS,
    TRANSFORM_FORMS,
    Pen,
    expanded,
    fractions,
    powers,
    random_system,
    with_a_common_factor,
)
from zgrade.equivalence.judge import compare
from zgrade.errors import InputError

SEEDS = range(25)
FORMS = [
    *(("sequence", form) for form in SEQUENCE_FORMS),
    *(("transfer-function", form) for form in TRANSFORM_FORMS),
    ("expression", expanded),
    ("partial-fractions", fractions),
]
KEYS = {
    "expression": "x/(x+1)",
    "transfer-function": "z/(z-a)",
    "partial-fractions": "1+a/(z-a)",
    "sequence": "a^k*u(k-1)",
    "set": "{1,a}",
    "realization": "A=[[a]]; B=[[1]]; C=[[1]]; D=[[0]]",
    "eigenvectors": "[[1,1],[a,2]]",
    "difference-equation": "y(k)=a*y(k-1)+r(k)",
    "angle": "atan(a)",
}


def key_of(system, kind):
    return system.sequence if kind == "sequence" else system.transform


@pytest.mark.parametrize("digits", [3, 15])
@pytest.mark.parametrize(("kind", "form"), FORMS)
def test_a_rounded_key_passes_in_any_form(kind, form, digits):
    for system in map(random_system, SEEDS):
        answer = form(system, Pen(digits))
        assert compare(key_of(system, kind), answer, kind).status == "correct", answer


# Through a common factor, the other decimals can make up for a small coefficient.
@pytest.mark.parametrize(("kind", "form"), [f for f in FORMS if f[1] is not with_a_common_factor])
def test_one_number_off_by_five_percent_fails(kind, form):
    for seed in SEEDS:
        system, pen = random_system(seed), Pen(4)
        form(system, pen)
        answer = form(system, Pen(4, spoil=random.Random(seed).randrange(pen.count)))
        assert compare(key_of(system, kind), answer, kind).status == "incorrect", answer


@pytest.mark.parametrize("kind", ["sequence", "transfer-function", "expression"])
def test_exact_terms_pass_in_any_order_but_none_may_be_dropped(kind):
    for system in map(random_system, SEEDS):
        terms = system.sequence_terms if kind == "sequence" else system.transform_terms
        key = "+".join(terms)
        assert compare(key, "+".join(["0", *reversed(terms)]), kind, 0).status == "correct"
        assert compare(key, "+".join(["0", *terms[1:]]), kind).status == "incorrect"
        assert compare(key, f"{key}+{terms[0]}/10^70", kind).status == "incorrect"


def test_an_exact_answer_passes_against_a_key_printed_to_fifteen_digits():
    for system in map(random_system, SEEDS):
        pen = Pen(15)
        key = powers(system, pen)
        # Floating point leaves the last digit in doubt, so the answer is given some freedom.
        assert compare(key, f"1.0*({system.sequence})", "sequence", 1e-9).status == "correct", key
        assert compare(key, f"1.00001*({system.sequence})", "sequence", 1e-9).status != "correct"


def matrix(rows, pen):
    return "[" + ",".join("[" + ",".join(map(pen, row)) + "]" for row in rows) + "]"


@pytest.mark.parametrize("seed", range(10))
def test_a_rounded_change_of_state_is_still_a_realization(seed):
    draw = np.random.default_rng(seed)
    a, b, c = (draw.integers(1, 6, shape) for shape in ((3, 3), (3, 1), (1, 3)))
    key = f"A={matrix(a, str)}/7; B={matrix(b, str)}; C={matrix(c, str)}; D=[[0]]"
    turn, pen = np.linalg.qr(draw.normal(size=(3, 3)))[0], Pen(3)
    model = f"A={matrix(turn.T @ a @ turn / 7, pen)}; B={matrix(turn.T @ b, pen)}; C="
    assert compare(key, model + matrix(c @ turn, pen), "realization").status == "correct"
    assert compare(key, model + matrix(c @ turn * 1.05, pen), "realization").status == "incorrect"


@pytest.mark.parametrize("kind", KEYS)
def test_arbitrary_formulas_are_judged_without_a_fault(kind):
    judged = 0
    for seed in range(35):
        draw = random.Random(seed)
        answer, other = answer_shaped_for(draw, kind), answer_shaped_for(draw, kind)
        assert compare(KEYS[kind], answer, kind).diagnosis != "internal-error", answer
        try:
            verdict = compare(other, answer, kind)
        except InputError:
            continue
        judged += 1
        assert verdict.diagnosis != "internal-error", (other, answer)
    assert judged > 10


@pytest.mark.parametrize("kind", KEYS)
def test_arbitrary_text_is_judged_without_a_fault(kind):
    draw = random.Random(kind)
    alphabet = string.printable + "zk()[]^*/+-.01" * 6 + "πδ√²⁻±°\x00\ud800"
    for _ in range(200):
        answer = "".join(draw.choices(alphabet, k=draw.randrange(12)))
        verdict = compare(KEYS[kind], answer, kind)
        assert verdict.diagnosis != "internal-error", answer
        assert verdict.feedback


def test_threads_give_the_same_verdicts_and_leave_the_precision_alone():
    cases = [("1", "1+10^-900"), ("1", "sqrt(2)^2/2+10^900-10^900")] * 10
    for system in map(random_system, range(15)):
        cases.append((system.sequence, powers(system, Pen(3)), "sequence"))
        cases.append((system.transform, expanded(system, Pen(3, spoil=0)), "transfer-function"))
    random.Random(0).shuffle(cases)
    before, alone = ctx.prec, [compare(*case) for case in cases]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda case: compare(*case), cases)) == alone
    assert ctx.prec == before
