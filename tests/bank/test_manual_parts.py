import csv
import re

import pytest

import zgrade
from tests.bank.files import exam_file, write
from zgrade.errors import InputError
from zgrade.render.pages import variant_document
from zgrade.render.terminal import to_terminal

TANK_SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 100">'
    '<rect x="50" y="20" width="100" height="70" fill="#08f" stroke="black"/>'
    '<text x="70" y="15" font-family="sans-serif">inlet é</text></svg>'
)
TANK = r"""
title = "A tank under digital control"
statement = 'The tank below has $G(s) = << b/(s + a) >>$. ![A tank with an inlet valve](tank.svg)'

[draw]
a = "1..3"
b = "1..4"
K = ["0.2", "0.4"]
T = ["0.2", "0.5"]

[[stage]]
name = "plant"
solver = "zoh"
given = { G = "b/(s + a)", T = "T" }

[[stage]]
name = "loop"
solver = "closed-loop"
given = { G = "{plant.H}", controller = "K" }

[[part]]
ask = 'Show that the sampled plant is $<< {plant.H} >>$.'
answer = "plant.H"
kind = "manual"
points = 3

[[part]]
ask = 'Find the closed-loop transfer function.'
answer = "loop.H"
points = 4
"""
PLAIN = """
title = "Why"
statement = 'Let $a = << a >>$.'
[draw]
a = "2..9"
[[part]]
ask = 'Explain.'
kind = "manual"
points = 2
"""


@pytest.fixture
def tank(tmp_path):
    write(tmp_path, "tank.svg", TANK_SVG)
    return zgrade.draw(write(tmp_path, "tank.toml", TANK), 1)


def test_any_answer_waits_for_a_person_and_a_blank_does_not(tank):
    for typed in (tank.key["a"], "((", "see my sheet", "x" * 100_000):
        verdict = tank.grade({"a": typed})["a"]
        assert (verdict.status, verdict.diagnosis, verdict.score) == ("review", "manual", 0)
    assert tank.grade({"a": " \u200b"})["a"].status == "blank"


def test_a_later_part_goes_on_from_the_right_value(tank):
    assert tank.parts[1].basis is None
    assert tank.grade({"a": "1/(z - 0.5)", "b": tank.key["b"]})["b"].status == "correct"


@pytest.mark.parametrize(
    ("model", "key", "printed"),
    [
        ('key = "a*z"\nlabel = "F"', r"\d\*z", r"F = \d"),
        ('key = "0 < K < a"', r"0 ?< ?K ?< ?\d", r"0 < K < \d"),
        ('key = "Its pole is at << a >>."', r"Its pole is at \$\d\$\.", r"Its pole is at \d"),
        ('solution = "It grows."', "see the solution", "It grows"),
    ],
)
def test_the_model_answer_is_in_the_solution_alone(tmp_path, model, key, printed):
    variant = zgrade.draw(write(tmp_path, "why.toml", PLAIN + model))
    assert re.fullmatch(key, variant.key["a"])
    assert re.search(printed, to_terminal(variant_document(variant, solution=True)))
    assert not re.search(printed, to_terminal(variant_document(variant, solution=False)))


@pytest.mark.parametrize(
    ("grid", "description"),
    [("lines", "Lines"), ("axes", "Empty axes"), ("unit-circle", "An empty"), ("bode", "An empty")],
)
def test_the_paper_has_something_to_write_on(tmp_path, grid, description):
    text = f'{PLAIN}solution = "So."\ngrid = "{grid}"'
    (part,) = zgrade.draw(write(tmp_path, "why.toml", text)).parts
    assert part.grid.description.startswith(description)


@pytest.mark.parametrize(
    ("lines", "message"),
    [("", "needs `answer`, `key` or `solution`"), ('key = "a"\ngrid = "polar"', "part 1: grid")],
)
def test_a_faulty_part_is_named(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        zgrade.draw(write(tmp_path, "why.toml", PLAIN + lines))


def test_grading_the_answer_key_leaves_the_manual_part_pending(tmp_path):
    write(tmp_path, "bank/own/tank.svg", TANK_SVG)
    out = tmp_path / "out"
    exam = zgrade.generate(exam_file(tmp_path, TANK), variants=2, output=out, pdf=False)
    rows = list(csv.DictReader((out / "answer-key.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0]["1a"] == exam.key("1")["1a"]
    zgrade.grade(out, out / "answer-key.csv")
    (review,) = out.rglob("review.csv")
    assert review.read_text("utf-8-sig").count("marked by a person") == 2
