import re

import pytest

import zgrade
from tests.bank.variants import bank_variant
from tests.web.pages import as_text, in_grid
from zgrade.render.html import blocks_html
from zgrade.render.pages import solution_blocks

PROBLEM = "inverse-z/double-pole"
LINK = f"/practice/{PROBLEM}/7"
HOSTILE = '"><script>alert(1)</script><img src=x onerror=alert(1)>{{ 7*7 }}'
OWN_PROBLEM = """
title = "A <b>choice</b>"
statement = "Is it stable?"
[[part]]
ask = "Say which."
kind = "choice"
choices = ["stable", "<i>not</i> stable"]
key = "stable"
points = 10
"""


@pytest.fixture(scope="module")
def variant():
    return bank_variant(PROBLEM, 7)


def test_a_topic_and_level_lead_to_a_variant_with_its_own_link(visitor):
    link = visitor.get("/practice").all('a[aria-label="Hard: Inverse z-transform"]')[0]["href"]
    page = visitor.get(link)
    problem, seed = re.fullmatch(r"/practice/(.+)/(\d+)", page.path).groups()
    entry = next(each for each in zgrade.problems() if each.id == problem)
    assert (entry.topic, entry.level) == ("inverse-z", 3)
    assert page.text(".eyebrow a") == f"Variant {seed}"
    assert visitor.get(page.path).html == page.html


@pytest.mark.parametrize(
    "path",
    [
        "/practice/new?topic=nothing",
        "/practice/new?level=9",
        "/practice/inverse-z/nothing/1",
        "/practice/problem_bank/inverse-z/double-pole.toml/1",
        f"/practice/{PROBLEM}/-1",
        f"/practice/{PROBLEM}/{'9' * 5000}",
    ],
    ids=lambda path: path[:50],
)
def test_only_the_problems_on_offer_can_be_opened(visitor, path):
    page = visitor.get(path)
    assert page.status == 404 and page.text("#notice")


@pytest.mark.slow
def test_the_keys_of_every_topic_are_correct_when_typed_into_the_page(visitor):
    for problem in {each.topic: each for each in zgrade.problems()}.values():
        parts = bank_variant(problem.id, 1).parts
        key = {x.name: x.result.key.text for x in parts if x.result.key.kind != "manual"}
        page = visitor.get(f"/practice/{problem.id}/1").press("Check", as_text(key))
        assert len(page.all(".verdict.correct")) == len(key), problem.id
        assert page.all("#status.solved")


def test_several_options_are_ticked_and_stay_ticked(visitor):
    letters = bank_variant("concepts/which-are-stable", 1).key["a"].split(", ")
    page = visitor.get("/practice/concepts/which-are-stable/1")
    assert len(page.all("input[type=checkbox]")) == len(page.all("#ask-a math")) == 5
    page = page.press("Check", {f"a-{letter}": letter for letter in letters})
    assert page.all(".verdict.correct")
    assert [box["value"] for box in page.all("input[checked]")] == letters


def test_a_manual_part_takes_prose_and_is_left_to_a_person(visitor):
    page = visitor.get("/practice/plots/sketch-a-sampled-loop/1").press("Check", {"a": "So <b>"})
    assert page.text("#answer-a") == "So <b>"
    assert "marked by a person" in page.text("#verdict-a")
    assert len(page.all(".statement svg")) == 1


def test_a_preview_typesets_the_answer_and_does_not_mark_it(visitor):
    page = visitor.get(LINK).press("Preview", {"a": "1/2z", "b": "2^k +"})
    assert page.all("#reading-a math mfrac")
    assert "Not readable yet" in page.text("#reading-b")
    assert not page.all(".verdict")


def test_a_typical_mistake_is_named_without_the_key(visitor, variant):
    mistake = variant.parts[1].result.key.mistakes[0]
    page = visitor.get(LINK).press("Check", {"b": mistake.answer})
    assert mistake.feedback in page.text("#verdict-b")
    assert "should be" not in page.html and variant.key["b"] not in page.html
    assert "Not answered" in page.text("#verdict-a")


def test_work_that_follows_from_a_slip_is_credited_but_not_called_solved(visitor):
    slip = {"a": "1/(z-1/2)^2 + 2/(z-1/2) + 3/(z+1/2)", "b": "(2k+2)(1/2)^k + 3(-1/2)^k"}
    page = visitor.get(LINK).press("Check", slip)
    assert "follows correctly from your answer to (a)" in page.text("#verdict-b")
    assert not page.all("#status.solved")
    assert page.press("Check", slip | {"b": "(k+2)(1/2)^k"}).all("#verdict-b .incorrect")


def test_a_wrong_sequence_gets_a_plot_of_its_own_samples(visitor, variant):
    page = visitor.get(LINK).press("Check", {"b": "3*2^k"})
    assert "3, 6, 12, 24" in page.all("#verdict-b svg")[0]["aria-label"]
    assert not page.press("Check", {"b": variant.key["b"]}).all("#verdict-b svg")


def test_an_unreadable_answer_shows_the_place(visitor):
    page = visitor.get(LINK).press("Check", {"b": "2^k + foo*k"})
    assert page.text("#verdict-b mark") == "foo"
    assert "At character 7" in page.text("#verdict-b")


def test_hints_come_one_step_at_a_time_and_end_in_the_solution(visitor, variant):
    steps = [blocks_html([block]) for block in solution_blocks(variant)]
    page = visitor.get(LINK)
    for count in range(len(steps)):
        assert [step in page.html for step in steps] == [at < count for at in range(len(steps))]
        warned = bool(page.all("#warning"))
        boxes = len(page.all(".zg-answer"))
        page = page.press("hint")
        assert warned == (len(page.all(".zg-answer")) > boxes)
    assert page.text("#help h2") == "Solution" and not page.all("#help button")


def test_hints_go_on_from_the_last_part_solved(visitor, variant):
    reached = next(at for at, step in enumerate(variant.steps) if "expansion" in step.reaches)
    page = visitor.get(LINK).press("hint", {"a": variant.key["a"]})
    assert len(page.all(".step")) == reached + 2
    assert page.all(".step")[-1].has_attr("autofocus")


def test_feedback_quotes_the_key_only_once_the_solution_is_shown(visitor):
    page = visitor.get(LINK).press("hint", {"b": "3*2^k"})
    assert "should be" not in page.text("#verdict-b")
    assert "should be" in page.press("whole solution").text("#verdict-b")


def test_a_grid_is_the_same_whatever_the_size_of_the_key(visitor):
    sizes = set()
    for problem in ("third-order", "distinct-eigenvalues"):
        page = visitor.get(f"/practice/transition-matrix/{problem}/1")
        grid = page.all(".matrix")[-1]
        chosen = tuple(option["value"] for option in grid.select("[selected]"))
        sizes.add((chosen, len(grid.select("input"))))
    assert sizes == {(("2", "2"), 25)}


def test_a_matrix_can_be_entered_in_the_grid_or_as_text(visitor):
    key = bank_variant("transition-matrix/third-order", 1).key["b"]
    page = visitor.get("/practice/transition-matrix/third-order/1")
    filled = page.press("Check", in_grid("b-M", key) | {"b": "[1 2]"})
    assert filled.all("#verdict-b .correct")
    assert filled.press("Check").all("#verdict-b .correct"), "the grid keeps what was typed"
    assert "wrong size" in filled.press("Check", {"b-mode": "text"}).text("#verdict-b")
    assert "entry is missing" in filled.press("Check", {"b-M-2-2": ""}).text("#verdict-b")


def test_a_choice_is_a_group_of_radio_buttons(visit, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "choice.toml").write_text(OWN_PROBLEM, encoding="utf-8")
    page = visit(banks=[tmp_path]).get("/practice/new?topic=mine")
    assert page.text("h1") == "A <b>choice</b>"
    assert [each["value"] for each in page.all("[type=radio]")] == ["stable", "<i>not</i> stable"]
    assert page.press("Check", {"a": "stable"}).all(".verdict.correct")
    wrong = page.press("Check", {"a": "<i>not</i> stable"})
    assert wrong.text("#verdict-a").startswith("✗ Incorrect Go back") and not wrong.all("main i")


def test_typed_text_stays_text(visitor):
    pages = [
        visitor.get(LINK).press("Check", {"a": HOSTILE}),
        visitor.get(LINK).press("Preview", {"a": HOSTILE}),
        visitor.get("/practice/transition-matrix/third-order/1").press(
            "Check", {"b-M-1-1": HOSTILE}
        ),
        visitor.get("/own/inverse-z", {"X": HOSTILE}),
        visitor.get("/own/mason", {"edges": f"</textarea>{HOSTILE}", "source": "R", "sink": "C"}),
        visitor.post("/working", {"lines": f"1\n</textarea>{HOSTILE}"}),
    ]
    for page in pages:
        assert not page.all("main script, main img")
        assert "&lt;script&gt;" in page.html and "{{ 7*7 }}" in page.html


@pytest.mark.parametrize(
    "fields",
    [
        {"action": "nothing"},
        {"action": "check 9"},
        {"action": "hint", "shown": "-3"},
        {"action": "hint", "shown": "9" * 5000},
        {"action": "preview", "part": "z"},
        {"action": "check", "a": "(" * 3000, "b": "9^9^9^9^k"},
        {"action": "check", "a": "\0\u202e", "b": "10^(300k)"},
        {"action": "check", "b": "j^k"},
    ],
    ids=range(8),
)
def test_odd_forms_get_a_page(visitor, fields):
    assert visitor.post(LINK, fields).status == 200


def test_a_design_is_shown_its_own_step_response(visitor):
    link = "/practice/classical-design/gain-to-specifications/1"
    page = visitor.post(link, {"action": "check", "b": "3"})
    assert "the gain margin is 10" in page.text("#verdict-b")
    assert "step response: 0, 0, 0.06, 0.144" in page.text("#verdict-b")
