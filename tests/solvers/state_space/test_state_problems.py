"""The bank's problems on state equations, as a student meets them."""

import pytest

from tests.bank.variants import bank_variant


@pytest.mark.parametrize(
    ("part", "typed"),
    [
        ("a", "[z+1,-1,0;0,z-0.2,1;0,0,z+0.2]^-1"),
        ("b", "[1 0 2]*[z+1,-1,0;0,z-0.2,1;0,0,z+0.2]^-1*[0 0;1 0;0 1]"),
    ],
)
def test_the_question_typed_back_earns_nothing(part, typed):
    verdict = bank_variant("realizations/transfer-matrix", 1).grade({part: typed})[part]
    assert (verdict.diagnosis, verdict.score) == ("unworked", 0)


@pytest.mark.parametrize("words", ["unstable", "not stable", "not asymptotically stable"])
def test_stability_may_be_denied_in_words(words):
    assert bank_variant("state-equations/lyapunov", 1).grade({"c": words})["c"].score == 1


def test_one_state_takes_plain_numbers():
    variant = bank_variant("state-equations/sampled-long-delay", 0)
    bare = {name: text.strip("[]") for name, text in variant.key.items()}
    assert {verdict.status for verdict in variant.grade(bare).values()} == {"correct"}


@pytest.mark.parametrize(
    ("problem", "part"),
    [
        ("controllable-and-observable", "b"),
        ("controllable-and-observable", "d"),
        ("observable-third-order", "c"),
        ("lyapunov", "c"),
    ],
)
def test_a_conclusion_cannot_be_guessed(problem, part):
    words = [bank_variant(f"state-equations/{problem}", seed).key[part] for seed in range(24)]
    assert 5 <= words.count("yes") <= 19
