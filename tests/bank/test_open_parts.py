"""Designs and free choices within a problem, and the parts that go on from them."""

import math

import pytest

import zgrade
from tests.bank.files import exam_file, roster, write
from zgrade.equivalence.key import Policy

PROBLEM = """
title = "An oven"
statement = 'The plant is $<< plant.G >>$.'
[[stage]]
name = "period"
solver = "sampling-period"
given = { rise_time = "4/3" }
[[stage]]
name = "plant"
solver = "zoh"
given = { G = "1/(s + 1)", T = "{T}" }
[[stage]]
name = "loop"
solver = "closed-loop"
given = { G = "{plant.H}", controller = "{K}" }
[[part]]
ask = 'The longest period?'
answer = "period.longest"
points = 1
[[part]]
ask = 'Choose one.'
kind = "free-choice"
answer = "T"
range = "{period.shortest} <= T <= {period.longest}"
key = "0.23"
points = 1
[[part]]
ask = 'Sample it.'
answer = "plant.H"
points = 1
[[part]]
ask = 'Choose a gain. << specifications >> Good luck.'
kind = "design"
answer = "K"
key = "3.1"
design = { find = "gain", G = "{plant.H}", step_error = 0.3, gain_margin = 1.5 }
points = 1
[[part]]
ask = 'Close the loop.'
answer = "loop.H"
points = 1
[[part]]
ask = 'The first sample?'
key = "z*{loop.H} at z = 1"
mistakes = [{ name = "gain", key = "{K}", feedback = "That is the gain." }]
points = 1
"""


def drawn(folder, text=PROBLEM):
    write(folder, "own/one.toml", text)
    return zgrade.draw("own/one", 0, [folder])


@pytest.fixture(scope="module")
def variant(tmp_path_factory):
    return drawn(tmp_path_factory.mktemp("bank"))


def working(period, gain=3):
    pole = math.exp(-period)
    return {
        "c": f"{1 - pole:.4f}/(z - {pole:.4f})",
        "d": str(gain),
        "e": f"{gain * (1 - pole):.4f}/(z + {gain * (1 - pole) - pole:.4f})",
    }


def outcomes(variant, answers):
    verdicts = variant.grade(answers)
    return [verdicts[name].diagnosis or verdicts[name].status for name in sorted(answers)]


def test_later_parts_are_right_for_the_students_own_choices(variant):
    assert outcomes(variant, {"b": "0.15", **working(0.15, 5), "f": "5/6"}) == ["correct"] * 5


def test_they_are_wrong_for_the_model_value_once_another_is_chosen(variant):
    verdict = variant.grade({"b": "0.15", "c": variant.key["c"]})["c"]
    assert verdict.status == "incorrect"
    assert "your own answer to (b)" in verdict.feedback


def test_a_design_is_judged_for_the_students_own_period(variant):
    # The limits of stability are 13.4 and 6.72.
    assert outcomes(variant, {"b": "0.15", "d": "7"}) == ["correct", "correct"]
    assert outcomes(variant, {"b": "0.3", "d": "7"}) == ["correct", "unstable"]


def test_going_on_from_a_rounded_plant_is_right(variant):
    # The pole of the loop is a small difference, which the rounding moves by a third.
    answers = {"b": "0.29", "c": "0.252/(z-0.748)", "d": "2.96", "e": "0.7459/(z-0.00208)"}
    assert outcomes(variant, answers) == ["correct"] * 4


def test_a_rounded_end_may_stand_for_the_end(variant):
    answers = {"b": "0.333", "c": "(1-exp(-1/3))/(z-exp(-1/3))"}
    assert outcomes(variant, answers) == ["correct"] * 2


def test_typical_mistakes_are_those_of_the_students_own_choice(variant):
    assert outcomes(variant, {"b": "0.15", "d": "5", "f": "5"})[-1] == "gain"
    mistake = variant.parts[2].result.key.mistakes[0]
    own = mistake.answer.replace("0.23", "0.15")
    assert own != mistake.answer
    assert outcomes(variant, {"b": "0.15", "c": own})[-1] == mistake.name


def test_a_choice_out_of_range_is_followed_through(variant):
    assert outcomes(variant, {"b": "0.1", **working(0.1, 10)}) == ["out-of-range"] + 3 * [
        "follow-through"
    ]


def test_a_choice_within_a_wrong_range_is_followed_through(variant):
    assert outcomes(variant, {"a": "0.7", "b": "0.5"})[-1] == "follow-through"


def test_a_design_for_a_wrong_plant_is_followed_through(variant):
    answers = {"b": "0.23", "c": "0.1/(z-0.8)", "d": "10", "e": "1/(z+0.2)"}
    assert outcomes(variant, answers)[2:] == ["follow-through"] * 2
    assert variant.grade(answers)["d"].response[:3] == (0, 1, 0.8)
    assert variant.grade(answers | {"d": "15"})["d"].score == 0.5


def test_after_a_blank_choice_the_model_is_right_and_the_rest_is_reviewed(variant):
    assert variant.grade({"c": variant.key["c"]})["c"].status == "correct"
    assert variant.grade({"c": working(0.15)["c"]})["c"].status == "review"


def test_no_model_answer_is_on_the_paper_or_in_a_hint(variant):
    asks = " ".join([variant.statement, *(part.ask for part in variant.parts)])
    hints = variant.grade({"b": "5", "c": "1/z", "d": "1"}, Policy(hint=True))
    shown = asks + " ".join(verdict.feedback for verdict in hints.values())
    assert not any(secret in shown for secret in ("0.23", "3.1", "1/3"))
    assert "gain. The closed loop must be stable, with a steady-state error of at most" in asks
    assert asks.count("Good luck.") == 1


def test_the_solution_makes_each_choice_before_it_uses_it(variant):
    reached = [name for step in variant.steps for name in step.reaches]
    asked = [part.answer for part in variant.parts]
    assert [name for name in reached if name in asked] == asked


def test_a_plant_in_s_and_a_solvers_model_answer(tmp_path):
    variant = drawn(
        tmp_path,
        """
        title = "Deadbeat"
        solver = "deadbeat"
        statement = 'A plant.'
        given = { G = "1/(s*(s + 1))", T = "1" }
        [[part]]
        ask = 'Design.'
        kind = "design"
        answer = "controller"
        design = { find = "controller", G = "1/(s*(s+1))", T = 1, settling = 2, band = 0 }
        points = 1
        """,
    )
    assert "stays at its final value from $t = 2$ s on" in variant.parts[0].ask
    assert outcomes(variant, {"a": "(1.58z-0.582)/(z+0.418)"}) == ["correct"]
    assert outcomes(variant, {"a": "1"}) == ["specifications"]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('key = "0.23"', 'key = "0.4"', "outside its range"),
        ('key = "3.1"', 'key = "1"', r"does not meet its specifications \(step_error"),
        ('key = "0.23"', 'key = "{plant.H}"', "does not come before it"),
        ("Sample it.", "Sample it with $<< {T} >>$.", "would show the model answer"),
        ("Sample it.", "Sample it with $<< plant.T >>$.", "would show the model answer"),
        ("Close the loop.", "Close $<< {plant.H} >>$.", "would show the model answer"),
        ('G = "{plant.H}", step', 'G = "1/(s+1)", step', "needs the period"),
        ('G = "{plant.H}", step', 'G = "w/z", step', "w in G has no value"),
        ("step_error = 0.3", "order = 1", "does not go with"),
        ("step_error = 0.3", "step_error = -1", "not negative"),
        ('kind = "free-choice"', "", "go together"),
        ("<= {period.longest}", "<= w", "must be numbers"),
    ],
)
def test_an_authors_fault_is_named(tmp_path, old, new, said):
    with pytest.raises(zgrade.InputError, match=said):
        drawn(tmp_path, PROBLEM.replace(old, new))


def test_a_frozen_exam_grades_and_plots_the_students_own_loop(tmp_path):
    zgrade.generate(
        exam_file(tmp_path, PROBLEM), roster(tmp_path, 1), output=tmp_path / "out", pdf=False
    )
    (tmp_path / "bank/own/one.toml").unlink()
    responses = write(tmp_path, "responses.csv", "id,1b,1d\ns1,0.15,7\n")
    assert zgrade.grade(tmp_path / "out", responses).totals == {"s1": 2}
    feedback = next((tmp_path / "out").rglob("*s1*.html")).read_text(encoding="utf-8")
    assert "step response" in feedback
    assert "0.975" in feedback  # 7(1 - exp(-0.15)), in the description of the plot
