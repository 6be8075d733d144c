import pytest

import zgrade
from tests.bank.files import GAIN, write


def test_a_problem_with_no_solver_is_drawn_and_marked(tmp_path):
    variant = zgrade.draw(write(tmp_path, "gain.toml", GAIN), 3)
    at_one = variant.givens["H"].replace("z", "(1)")
    assert variant.grade({"b": at_one})["b"].status == "correct"
    assert variant.grade({"b": at_one})["a"].status == "blank"


def test_a_seed_gives_the_same_variant_everywhere(tmp_path):
    path = write(tmp_path, "gain.toml", GAIN)
    assert [zgrade.draw(path, seed).givens["H"] for seed in (0, 7)] == [
        "(7*z+2)/(z+0.1)",
        "(8*z+3)/(z+0.1)",
    ]


def test_neighbouring_seeds_give_distinct_variants(tmp_path):
    path = write(tmp_path, "gain.toml", GAIN)
    assert len({zgrade.draw(path, seed).statement for seed in range(60)}) == 60


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_open(tmp_path, encoding):
    path = tmp_path / "windows.toml"
    path.write_bytes(GAIN.replace("\n", "\r\n").encode(encoding))
    assert zgrade.draw(path, 1).key == zgrade.draw(write(tmp_path, "plain.toml", GAIN), 1).key


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("title =", "titel =", "titel: unknown field; did you mean 'title'"),
        ('"Static gain"', '"Static gain', "not valid TOML.*line 2"),
        ('"Static gain"', "“Static gain”", "straight quotes"),
        ("points = 6", 'points = "six"', "part 2, points: should be a valid number"),
        ("points = 6", "points = -1", "part 2, points: should be greater than 0"),
        ('"1..9"', '"9..1"', "draw, a: '9..1' must run upwards"),
        ('"1..9"', '"0.1..0.5"', "draw, a: .*needs a step"),
        ('"1..9"', "[]", "draw, a: there is nothing"),
        ('b = "1..3"', 'b = "1..3"\nrequire = ["a > 10"]', "no usable variant.*'a > 10'"),
        ('b = "1..3"', 'b = "1..3"\nrequire = ["w > 1"]', "w is not drawn"),
        ('b = "1..3"', 'b = "1..3"\nrequire = ["a + 1"]', "not a condition"),
        ('b = "1..3"', 'b = "1..3"\n[let]\na = "2"', "a is defined twice"),
        ("(a*z + b)", "(a*z + b", "given, H: cannot read"),
        ("<< H >>", "<< G >>", "statement: << G >> names nothing"),
        ("<< H >>", "<< H", "statement: a << has no closing"),
        ('key = "a + b"', "", "part 1: with no `solver`"),
        ('"1..9"', '"1-9"', 'draw, a: write a range as "1..9"'),
        ('"1..9"', '"1 to 9"', 'draw, a: write a range as "1..9"'),
        ('"1..9"', '"1...9"', "draw, a: .*is not a range"),
        ('"1..9"', '"1, 2, 3"', "draw, a: write a list as"),
        ('"1..9"', "1..9", "put the value in quotes"),
        ('a = "1', 'a =\xa0"1', "no-break space"),
        ('b = "1..3"', 'b = "1..3"\nb = "2"', "given twice"),
        ('b = "1..3"', 'b = "1..3"\nrequires = ["a != b"]', "draw, requires: .*under `require`"),
        ('b = "1..3"', 'b = "1..3"\nrequire = ["a <> b"]', "not a condition"),
        ('b = "1..3"', 'b = "1..3"\nrequire = ["a % 2 == 0"]', "write integer"),
        ("Find $H(1)$", "Use Mason's rule", "three single quotes"),
        ("[[part]]", "[part]", "double brackets"),
        ("points = 6", "points = 2,5", "decimal with a point"),
        ("points = 6", "points = 6\nlevel = 1", "part 2, level: move this line up"),
        ('"Static gain"', '""', "title: it is empty"),
        ("<< H >>", "{{ H }}", "statement: write << H >>"),
        ('"a + b"', '"a + B"', "part 1: key: B is neither drawn nor shown.*did you mean b"),
        ("{N}/", "{M}/", "part 2: key: M is neither drawn nor shown"),
        ("{N}/", "N/", "part 2: key: N is .*an earlier answer is written"),
        ("[draw]", 'solver = "inverse-z"\n[draw]\nz = "1..2"', "z is the variable"),
        ("title =", 'solver = "inverse"\ntitle =', "solver: there is no solver 'inverse'"),
        ("title =", 'solver = "zoh"\ntitle =', "given, H: zoh takes G"),
        ("'Find $H(1)$.'", r'"Find $\frac{1}{2}$."', "part 2, ask: a backslash was read"),
        ("'Find $H(1)$.'", r"'Find $\input{x}$.'", "part 2, ask: .*input"),
    ],
)
def test_a_faulty_file_is_named_with_field_and_cause(tmp_path, cli, old, new, message):
    import re

    assert old in GAIN
    run = cli("show", write(tmp_path, "faulty.toml", GAIN.replace(old, new, 1)))
    assert run.code == 2
    assert re.search(f"faulty.toml: .*{message}", run.err), run.err


def test_an_own_bank_stands_beside_ours(tmp_path):
    write(tmp_path, "own/gain.toml", GAIN)
    ours = {problem.id for problem in zgrade.problems()}
    assert {problem.id for problem in zgrade.problems([tmp_path])} == ours | {"own/gain"}


def test_a_draw_whose_mistake_passes_for_the_key_is_redrawn(tmp_path):
    slip = 'points = 4\nmistakes = [{key = "a*b", feedback = "You multiplied."}]'
    text = GAIN.replace("points = 4", slip).replace('"1..9"', '"2..3"').replace('"1..3"', "2")
    path = write(tmp_path, "slip.toml", text)
    variants = [zgrade.draw(path, seed) for seed in range(10)]
    assert {variant.key["a"] for variant in variants} == {"5"}
    assert "You multiplied." in variants[0].grade({"a": "6"})["a"].feedback


def test_a_choice_can_depend_on_the_draw(tmp_path):
    text = """
    title = "Stable?"
    statement = 'The pole is at $<< p >>$.'
    [draw]
    case = [{p = "2", verdict = "unstable"}, {p = "1/2", verdict = "stable"}]
    [[part]]
    ask = "Is it stable?"
    kind = "choice"
    choices = ["stable", "unstable"]
    key = "verdict"
    points = 1
    """
    for seed in range(2):
        variant = zgrade.draw(write(tmp_path, "choice.toml", text), seed)
        expected = "correct" if "frac" in variant.statement else "incorrect"
        assert variant.grade({"a": "Stable"})["a"].status == expected


@pytest.mark.parametrize(
    ("shown", "symbol"),
    [("$K_p$", "Kp"), (r"$\tau$", "tau"), ("a gain K", "K"), ("no symbol", "z"), ("$2KT$", "T")],
)
def test_a_key_may_have_the_symbols_of_its_question(tmp_path, shown, symbol):
    text = GAIN.replace('"a + b"', f'"a + {symbol}"').replace("A system", f"With {shown}, a system")
    assert symbol in zgrade.draw(write(tmp_path, "symbol.toml", text)).key["b"]


def test_latex_habits_are_understood(tmp_path):
    text = GAIN.replace("$$H(z) = << H >>.$$", r"\[H(z) = << H >>.\]")
    text = text.replace("$H(1)$", r"\(H(1)\)").replace('label = "H(1)"', 'label = "$H(1) =$"')
    usual = zgrade.draw(write(tmp_path, "gain.toml", GAIN))
    assert zgrade.draw(write(tmp_path, "gain.toml", text)) == usual


def test_a_copy_with_fixed_givens_is_not_held_to_the_size_of_drawn_numbers(tmp_path):
    text = (
        'title = "Old"\nlargest = 9\nstatement = "12"\n'
        '[[part]]\nask = "Twice?"\nkey = 24\npoints = 1'
    )
    assert zgrade.draw(write(tmp_path, "old.toml", text)).key == {"a": "24"}


def test_a_mistake_that_would_go_to_review_counts_as_passing(tmp_path):
    slip = 'points = 4\nmistakes = [{key = "5*(sin(1000.0) + 0.2)", feedback = "No."}]'
    text = GAIN.replace("points = 4", slip).replace('"1..9"', "3").replace('"1..3"', "2")
    assert zgrade.compare("5", "5*(sin(1000.0) + 0.2)").status == "review"
    with pytest.raises(zgrade.InputError, match="passes for the key"):
        zgrade.draw(write(tmp_path, "near.toml", text))
