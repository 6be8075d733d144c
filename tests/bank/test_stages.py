import math

import pytest

import zgrade
from tests.bank.files import write
from tests.solvers.board import at, samples
from zgrade.solvers.transforms.inverse_z import InverseZ

STAGES = """
title = "A chain"
statement = 'The plant $<< b/(s + 1) >>$, with $T = << T >>$.'
draw = { b = ["2"], T = ["0.5"] }

[[stage]]
name = "plant"
solver = "zoh"
given = { G = "b/(s + 1)", T = "T s" }

[[stage]]
name = "step"
solver = "inverse-z"
given = { X = "{plant.H}z/(z - 1)" }
"""
POLE = math.exp(-0.5)


def chain(tmp_path, *parts):
    asked = "".join(f"\n[[part]]\nask = 'Find it.'\npoints = 1\n{part}\n" for part in parts)
    return zgrade.draw(write(tmp_path, "chain.toml", STAGES + asked))


@pytest.fixture
def variant(tmp_path):
    return chain(
        tmp_path, 'answer = "plant.H"', 'answer = "step.x"', 'key = "1 - {plant.H} at z = 1"'
    )


def test_a_stage_goes_on_from_the_one_before(variant):
    assert samples(variant.key["b"], 5) == pytest.approx([2 - 2 * POLE**k for k in range(5)])


def test_an_authored_key_is_evaluated_and_simplified(variant):
    assert variant.key["c"] == "-1"


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("({plant.H} at z = 2) + ({step.x} at k = 1)", (2 - 2 * POLE) * (1 + 1 / (2 - POLE))),
        ("(z - 1)*{plant.H}*z/(z - 1) at z = 1", 2),
        ("abs({plant.H} at z = j)", (2 - 2 * POLE) / math.hypot(1, POLE)),
    ],
)
def test_at_reaches_to_its_brackets(tmp_path, key, value):
    assert at(chain(tmp_path, f'key = "{key}"').key["a"]) == pytest.approx(value)


def test_a_slip_is_followed_through_stages_and_formulas(variant):
    verdicts = variant.grade({"a": "0.5/(z-0.6)", "b": "1.25(1-0.6^k)", "c": "-0.25"})
    assert [verdicts[part].diagnosis for part in "bc"] == ["follow-through"] * 2
    verdicts = variant.grade({"a": "0.5/(z-0.6)", "b": "1.35(1-0.6^k)", "c": "-0.35"})
    assert [verdicts[part].score for part in "bc"] == [0, 0]


def test_parts_that_follow_one_slip_share_the_solving(tmp_path, monkeypatch):
    variant = chain(
        tmp_path, 'answer = "plant.H"', 'key = "{step.x} at k = 1"', 'key = "{step.x} at k = 2"'
    )
    inverted, invert = [], InverseZ.x.compute
    monkeypatch.setattr(InverseZ.x, "compute", lambda self: inverted.append(self) or invert(self))
    for slip, first, second in ("0.3/(z-0.6)", "0.3", "0.48"), ("0.3/(z-0.7)", "0.3", "0.51"):
        verdicts = variant.grade({"a": slip, "b": first, "c": second})
        assert [verdicts[part].diagnosis for part in "bc"] == ["follow-through"] * 2
    assert len(inverted) == 2


def test_what_follows_from_accepted_rounding_is_right(tmp_path):
    variant = chain(tmp_path, 'answer = "plant.H"', 'key = "2.01 - {plant.H} at z = 1"')
    answer = f"{2.01 - 0.787 / 0.393:.3g}"
    assert variant.grade({"b": answer})["b"].status != "correct"
    verdict = variant.grade({"a": "0.787/(z-0.607)", "b": answer})["b"]
    assert (verdict.status, verdict.score, verdict.diagnosis) == ("correct", 1, "")


def test_a_failure_in_follow_through_goes_to_review(variant, monkeypatch):
    monkeypatch.setattr(InverseZ.x, "compute", lambda self: 1 / 0)
    assert variant.grade({"a": "0.5/(z-0.6)", "b": "1.25(1-0.6^k)"})["b"].status == "review"


def test_nothing_follows_from_an_answer_that_cannot_be_carried_on(variant):
    assert variant.grade({"a": "0.5/(z-1)", "c": "7"})["c"].status == "incorrect"


def test_the_solution_is_continuous_and_has_only_what_is_asked(tmp_path, variant):
    texts = [step.text for step in variant.steps]
    assert any("$X(z)$ is made from the $H(z)$ found above" in text for text in texts)
    assert {"plant.H", "step.x"} <= {name for step in variant.steps for name in step.reaches}
    short = chain(tmp_path, 'answer = "plant.y"')
    assert not any("H(z)" in line for step in short.steps for line in step.math)


def test_an_authors_working_stands_where_its_part_does(tmp_path):
    variant = chain(
        tmp_path,
        'kind = "manual"\nsolution = "First."',
        'answer = "plant.H"',
        'kind = "manual"\nsolution = "Between."',
        'answer = "step.x"',
    )
    reached = [name for step in variant.steps for name in step.reaches]
    asked = [part.answer for part in variant.parts]
    assert [name for name in reached if name in asked] == asked


def test_the_working_has_the_letter_that_the_part_gives(tmp_path):
    steps = chain(tmp_path, 'answer = "plant.H"\nlabel = "G(z)"', 'answer = "step.x"').steps
    working = " ".join(x for step in steps for x in (step.text, *step.math))
    assert "made from the $G(z)$ found above" in working
    assert "H(z)" not in working


def test_a_stage_opens_with_an_earlier_answer_in_decimals():
    steps = zgrade.draw("plants/two-tanks").steps
    opening = next(step for step in steps if step.text.startswith("Deadbeat"))
    assert opening.math[0].startswith(r"G(z) \approx")


def test_a_designed_controller_may_cancel_a_pole_in_a_later_stage():
    assert "ramp.ramp_error" in [part.answer for part in zgrade.draw("plants/dc-motor").parts]


def test_a_small_slip_is_followed_through_a_difference_of_nearly_equal_numbers(tmp_path):
    text = """
        title = "A levitator"
        statement = "It is sampled."
        stage = [{ name = "plant", solver = "zoh", given = { G = "{G}", T = "0.012" } }]
        part = [
            { ask = "Model it.", answer = "G", key = "50/(s^2 - 625)", points = 1 },
            { ask = "Sample it.", answer = "plant.H", points = 1 },
        ]
    """
    variant = zgrade.draw(write(tmp_path, "levitator.toml", text))
    own = "0.0416(exp(-0.3) - 2 + exp(0.3))(z + 1)/((z - exp(0.3))(z - exp(-0.3)))"
    assert variant.grade({"b": own})["b"].status == "review"
    assert variant.grade({"a": "52/(s^2 - 625)", "b": own})["b"].status == "correct"


def test_every_stage_has_its_typical_mistakes(variant):
    assert all(part.result.key.mistakes for part in variant.parts[:2])


def test_the_chain_is_frozen_with_the_exam(tmp_path):
    chain(tmp_path, 'answer = "plant.H"', 'answer = "step.x"')
    exam_file = write(tmp_path, "exam.toml", 'title = "E"\nproblem = [{ id = "chain.toml" }]')
    zgrade.generate(exam_file, variants=1, output=tmp_path / "out", pdf=False)
    (tmp_path / "chain.toml").unlink()
    answers = {"1a": "0.5/(z-0.6)", "1b": "1.25(1-0.6^k)"}
    assert zgrade.Exam.load(tmp_path / "out").grade("1", answers)["1b"].score == 1


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ('answer = "plnt.H"', "did you mean 'plant.H'"),
        ('key = "{loop.H}"', "{loop.H} is no answer of a stage"),
        ('key = "{plant.H}/(z - 1) at z = 1"', "pole at z = 1"),
    ],
)
def test_a_faulty_reference_is_named(tmp_path, part, message):
    with pytest.raises(zgrade.InputError, match=f"part 1: .*{message}"):
        chain(tmp_path, part)


def test_drawn_names_split_off_in_a_given(tmp_path):
    text = """
    title = "Terse"
    solver = "zoh"
    statement = '$<< G >>$'
    draw = { a = ["3"], gain = ["2"] }
    given = { G = "gain K_s e^(-sT)/(as^2)", T = "500 ms" }
    part = [{ ask = "H?", answer = "H", points = 1 }]
    """
    variant = zgrade.draw(write(tmp_path, "terse.toml", text))
    assert at(variant.key["a"], z=2, Ks=1) == pytest.approx(2 / 3 * 0.125 * 3 / 2)


@pytest.mark.parametrize(
    ("key", "lazy", "worked"),
    [
        ("abs(b/(exp(j*pi/2) - 1))", "abs(2/(j-1))", "1.414"),
        ("[[1, b], [0, 1]]^-1", "inv([1 2;0 1])", "[1 -2;0 1]"),
    ],
)
def test_an_authored_key_is_worked_out_and_so_must_the_answer_be(tmp_path, key, lazy, worked):
    variant = chain(tmp_path, f'key = "{key}"')
    assert variant.grade({"a": lazy})["a"].diagnosis == "unworked"
    assert variant.grade({"a": worked})["a"].status == "correct"


def test_an_authored_range_may_end_at_another_answer(tmp_path):
    limit = 'key = "0 < K < b/({plant.H} at z = 1)"\nkind = "interval"\nlabel = "K"'
    variant = chain(tmp_path, 'answer = "plant.H"', limit)
    assert variant.grade({"b": "K in (0, 1)"})["b"].status == "correct"
    assert variant.grade({"a": "0.5/(z-0.6)", "b": "0<K<1.6"})["b"].diagnosis == "follow-through"


def test_a_root_in_a_key_makes_its_parameters_positive(tmp_path):
    text = """
    title = "Spring"
    statement = 'A spring $K$ holds an inertia $J$.'
    part = [{ ask = "Find its frequency.", key = "sqrt(K/J)", points = 1 }]
    """
    variant = zgrade.draw(write(tmp_path, "spring.toml", text))
    assert variant.grade({"a": "sqrt(K*J)/J"})["a"].status == "correct"
