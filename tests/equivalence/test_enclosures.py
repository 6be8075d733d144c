from random import Random

import pytest

from zgrade.equivalence.expected import prepare
from zgrade.equivalence.feedback.enclosures import are_apart, enclose
from zgrade.equivalence.judge import judge, passes, read_answer
from zgrade.equivalence.key import Key, Mistake, Policy


def apart(key, answer, tolerance=0.005):
    own = enclose(read_answer(key, answer).tree, key.kind, tolerance)
    return are_apart(own, enclose(prepare(key).tree, key.kind), key.kind)


@pytest.mark.parametrize(
    ("kind", "key", "answer"),
    [
        ("transfer-function", "z/(z-0.5)", "z/(z-0.6)"),
        ("sequence", "2^k*u(k-1)", "2^(k-1)*u(k-1)"),
        ("expression", "[[1,exp(-a*T)],[0,1]]", "[[1,exp(a*T)],[0,1]]"),
        ("set", "{1,2}", "{2,3}"),
        ("set", "{1,2}", "{1,2,2}"),
    ],
)
def test_plainly_different_values_are_told_apart(kind, key, answer):
    assert apart(Key(key, kind), answer)


@pytest.mark.parametrize(
    ("kind", "key", "answer"),
    [
        ("expression", "2^(1003/1000)", "2^1.00"),
        ("expression", "sqrt(x-5)", "sqrt(abs(x-5))"),
        ("expression", "1/(1/3-333/1000)", "1/(0.333-333/1000+1/10^9)"),
        ("expression", "sqrt(1/1000)", "sqrt(1.00-1)"),
        ("sequence", "u(k-N)", "1-u(N-k-1)"),
        ("sequence", "u(k-1)", "1-delta(k)"),
        ("set", "{1/3,2}", "{2,0.333}"),
        ("eigenvectors", "[[1,1],[0,2]]", "[[2,1],[0,2]]"),
    ],
)
def test_what_one_point_cannot_settle_is_left_open(kind, key, answer):
    assert not apart(Key(key, kind), answer)


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        ("transfer-function", "{}*z/((z-{})*(z+{}))"),
        ("sequence", "{}*{}^k*cos({}*k)"),
        ("expression", "{}*exp(-{}*t)-sqrt({})"),
    ],
)
def test_an_answer_that_passes_is_never_apart(kind, shape):
    chance = Random(0)
    for _ in range(20):
        values = [round(chance.uniform(0.2, 2), 3) for _ in range(3)]
        moved = [f"{value * (1 + chance.choice((-1, 1)) * 0.0048):.6f}" for value in values]
        key, answer = Key(shape.format(*values), kind), shape.format(*moved)
        assert passes(key, answer)
        assert not apart(key, answer)


@pytest.mark.parametrize("hint", [False, True])
def test_a_rounded_mistake_keeps_its_name_and_its_right_entries(hint):
    mistakes = (Mistake("far", "[[7,3,4]]", "Far."), Mistake("near", "[[1/3,3,4]]", "Near."))
    verdict = judge(Key("[[2,3,4]]", mistakes=mistakes), "[[0.333,3,4]]", Policy(hint=hint))
    assert (verdict.diagnosis, verdict.score) == ("near", pytest.approx(2 / 3))


@pytest.mark.parametrize("answer", ["1/0", "0*(1/0)", "u(-1)/0", "10^(-30000)", "9^9^9^9"])
@pytest.mark.parametrize(("kind", "shape"), [("expression", "{}"), ("set", "{{1,{}}}")])
def test_a_number_without_a_value_is_refused_and_not_told_apart(kind, shape, answer):
    assert judge(Key(shape.format("pi"), kind), shape.format(answer)).status == "unreadable"


@pytest.mark.parametrize(
    ("kind", "key", "shape"),
    [
        ("expression", "atan(1/3)", "atan({})"),
        ("set", "{1,j/3}", "{{{}*j,1}}"),
        ("sequence", "[[1,(1/3)^k]]", "[[1,{}^k]]"),
        ("difference-equation", "y(k)=y(k-1)/3+r(k)", "y(k+1)-{}*y(k)=r(k+1)"),
    ],
)
def test_each_decimal_keeps_its_whole_allowance(kind, key, shape):
    within, short, beyond = (
        judge(Key(key, kind), shape.format(third)) for third in ("0.3350", "0.3", "0.3351")
    )
    assert (within.status, short.diagnosis) == ("correct", "too-few-digits")
    assert beyond.status != "correct"
